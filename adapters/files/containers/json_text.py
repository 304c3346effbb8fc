"""Parses JSON, JSON Lines, and the lists and dictionaries that Python prints."""

import ast
import io
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from adapters.files.containers.documents import from_document
from adapters.files.containers.records import from_sequence
from adapters.files.tables.preamble import COMMENT_MARKS, is_content
from adapters.files.tables.table import Bundle
from adapters.files.text import limits
from adapters.files.text.decoding import whole_text
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import BLANKS, Lines

_COMMENT_LINES = re.compile(rf"(?:\s*+(?:{'|'.join(COMMENT_MARKS)})[^\r\n]*+)*+\s*+")

# Ids such as [deleted], {6f9a} and (0, 1) begin edge lists too, so a bracket is not enough.
_OPENING = re.compile(
    r"""\{\s*(?:"[^"]*"|'[^']*'|\d+)\s*:"""  # an object's first key
    r"""|\[\s*(?:["']|\d+\s*,|[\[{(]\s*["'\d\]])"""  # a list of texts, numbers, rows or records
    r"""|\(['"\d][^(),\n]*,[^()\n]*\),?\s*\n"""  # a tuple alone on its line
    r"""|(?:\[\s*\]|\{\s*\})\s*\Z"""  # an empty document
)
# All but the brackets that stand outside texts.
_NOT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^][{}"]++)++', re.DOTALL)

_AROUND_LINE = BLANKS + ","
_AFTER_DOCUMENT = BLANKS + "`;"  # the end of a code fence, or of a statement

_NOT_JSON = (ValueError, RecursionError)
_NOT_PYTHON = (SyntaxError, ValueError, TypeError, MemoryError, RecursionError)

# Numbers stay as written, so that 19 digits are not rounded.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


def begins_json(start: str) -> bool:
    """Whether a text that begins with `start` is one for `read_json`."""
    return bool(_OPENING.match(start, _end_of_comments(start)))


def read_json(start: bytes, rest: Iterator[bytes], notes: list[str]) -> Bundle:
    """The tables in a text of one document, or of one value a line."""
    # The first line tells the two apart, so enough is fetched to hold it.
    while len(start) <= limits.LINE_BYTES:
        more = next(rest, None)
        if more is None:
            break
        start += more

    chunks = chain([start], rest)
    if _is_line_by_line(start.decode(errors="ignore")):
        return from_sequence("JSON Lines", _parse_lines(Lines(chunks)))
    return from_document("JSON", _parse_document(whole_text(chunks)), notes)


def _end_of_comments(text: str) -> int:
    comments = _COMMENT_LINES.match(text)
    return comments.end() if comments else 0


def _is_line_by_line(text: str) -> bool:
    """Whether the first line is a whole value, and another line follows it."""
    content = filter(is_content, io.StringIO(text, newline=""))
    first_two = list(islice(content, 2))
    if len(first_two) < 2:
        return False

    try:
        _parse(first_two[0].strip(_AROUND_LINE))
    except _NOT_JSON:
        return False
    return True


def _parse_lines(lines: Lines) -> Iterator[Any]:
    """The value of each line. A line without one gives None, so that a row's number is its line's."""
    for line in lines:
        has_value = line[0] == "{" or is_content(line)  # the first test is only quicker
        if not has_value:
            yield None
            continue

        opening_brackets = line.count("{") + line.count("[")
        if opening_brackets > limits.NESTING:
            _check_nesting(line, lines.number)

        try:
            yield _parse(line.strip(_AROUND_LINE))
        except _NOT_JSON:
            raise Malformed("this line is not JSON like those above. Correct it.", lines.number) from None


def _parse_document(text: str) -> Any:
    _check_nesting(text)

    start = _end_of_comments(text)
    try:
        return _parse(text[start:].rstrip(_AFTER_DOCUMENT))
    except json.JSONDecodeError as error:
        line = error.lineno + text.count("\n", 0, start)
        raise Malformed(f"the JSON is broken or cut short ({error.msg}). Export it again.", line) from None


def _check_nesting(text: str, line: int | None = None) -> None:
    depth = 0
    for bracket in _NOT_BRACKETS.sub("", text):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.NESTING:
            raise Malformed(f"lists are nested past the limit of {limits.NESTING} levels.", line)


def _parse(text: str) -> Any:
    """Parses JSON, or else a short Python literal. If both fail, the fault raised is JSON's."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError:
        if len(text) <= limits.LINE_BYTES:  # Python's parser takes hundreds of bytes for each one
            with suppress(*_NOT_PYTHON), warnings.catch_warnings(action="ignore"):
                return _as_json(ast.literal_eval(text))
        raise


def _as_json(value: Any) -> Any:
    """A Python value as JSON would hold it: with texts for keys, and lists for tuples and sets."""
    if isinstance(value, dict):
        return {str(key): _as_json(inner) for key, inner in value.items()}
    if isinstance(value, set):
        return sorted(map(str, value))
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    return value
