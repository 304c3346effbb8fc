"""Results go to standard output; logs and progress go to standard error."""

import json
import logging
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from adapters.text import printable

log = logging.getLogger("outprobe")

LONGEST_MESSAGE = 2000
_LONGEST_CELL = 200


class _LineHandler(logging.Handler):
    """Writes each log record as one line of text or of JSON.

    It looks up standard error for each line, so that a progress display can redirect it.
    """

    def __init__(self, *, as_json: bool, timed: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._timed = timed

    def emit(self, record: logging.LogRecord) -> None:
        line = self._json_line(record) if self._as_json else self._text_line(record)
        with suppress(OSError):  # a closed terminal or a full log file must not stop a crawl
            print(line, file=sys.stderr, flush=True)

    def _json_line(self, record: logging.LogRecord) -> str:
        entry = {"time": _time(record), "level": record.levelname.lower(), "message": record.getMessage()}
        return json.dumps(entry | getattr(record, "fields", {}))

    def _text_line(self, record: logging.LogRecord) -> str:
        line = printable(record.getMessage(), LONGEST_MESSAGE)
        if record.levelno >= logging.WARNING:
            line = f"Warning: {line}"
        if self._timed:
            line = f"{_time(record)} {line}"
        return line


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def start_logging(*, as_json: bool = False, timed: bool = False) -> None:
    """Sends the log to standard error, in place of wherever it went before."""
    log.handlers = [_LineHandler(as_json=as_json, timed=timed)]
    log.setLevel(logging.INFO)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints plain aligned text, which is never cut to the terminal's width."""
    columns = [_aligned(heading, values) for heading, *values in zip(headings, *rows, strict=True)]
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _aligned(heading: object, values: Sequence[object]) -> list[str]:
    """One column's cells, padded to the same width. A column of numbers is set to the right."""
    from rich.cells import cell_len

    texts = [str(heading), *map(_cell, values)]
    width = max(map(cell_len, texts))
    gaps = [" " * (width - cell_len(text)) for text in texts]
    if any(isinstance(value, int | float) for value in values):
        return [gap + text for gap, text in zip(gaps, texts, strict=True)]
    return [text + gap for gap, text in zip(gaps, texts, strict=True)]


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.2f}"
    return printable(value, _LONGEST_CELL)
