"""Reads a TOML file that a person wrote, and finds the line of a key in it."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from adapters.errors import BadInput

_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_MOST_BYTES = 16 * 2**20
_MOST_LINES_SEARCHED = 500

_LINE_IN_ERROR = re.compile(r"at line ([0-9]+)")
_PASTED_IN = {
    "```": "Remove the lines of backticks",
    "\N{NO-BREAK SPACE}": "That line has a no-break space. Type it again",
    "\N{LEFT DOUBLE QUOTATION MARK}": "That line has curly quotes. Use straight ones",
}
"""What comes along when text is copied from a page, with the advice for each."""


class TomlFile(NamedTuple):
    """A TOML file's text, and the values in it."""

    text: str
    values: dict[str, Any]

    def line_of(self, keys: Sequence[str]) -> int | None:
        """The number of the line that sets the nested key, or else the nearest table above it."""
        lines = self.text.split("\n")[:_MOST_LINES_SEARCHED]
        found = None
        most_keys = 0
        statement_start = 1
        for number in range(1, len(lines) + 1):
            try:
                so_far = tomllib.loads("\n".join([*lines[:number], ""]))
            except tomllib.TOMLDecodeError:  # the line is within a value of several lines
                continue
            depth = _depth_reached(so_far, keys)
            if depth > most_keys:
                found = statement_start
                most_keys = depth
            statement_start = number + 1
        return found


def _depth_reached(values: Any, keys: Sequence[str]) -> int:
    """How many of the nested keys exist."""
    for depth, key in enumerate(keys):
        if not isinstance(values, dict) or key not in values:
            return depth
        values = values[key]
    return len(keys)


def read_toml(path: Path, noun: str) -> TomlFile:
    """Raises `BadInput`, whose message calls the file by `noun`, such as "config file"."""
    text = _read_text(path, noun)
    try:
        return TomlFile(text, tomllib.loads(text))
    except RecursionError:
        raise BadInput(f"The {noun} {path} is nested too deeply.") from None
    except ValueError as error:
        raise BadInput(f"The {noun} {path} is not valid TOML: {error}.{_advice(text, error)}") from None


def _read_text(path: Path, noun: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"Cannot read the {noun} {path} ({error.strerror}). Check the name.") from error
    if len(data) > _MOST_BYTES:
        raise BadInput(f"The {noun} {path} is far too large. Check the name.")

    try:
        text = data.decode("utf-16" if data.startswith(_UTF16_MARKS) else "utf-8-sig")
    except UnicodeDecodeError:
        raise BadInput(f"The {noun} {path} is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _advice(text: str, error: ValueError) -> str:
    """A sentence on what is hard to see in the line at fault, or nothing."""
    place = _LINE_IN_ERROR.search(str(error))
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    for sign, advice in _PASTED_IN.items():
        if sign in line:
            return f" {advice}."
    return ""
