"""Results go to standard output; logs and progress go to standard error."""

import json
import logging
import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from adapters.text import printable

log = logging.getLogger("outprobe")


class _Lines(logging.Handler):
    """Looks up standard error for each line, so that a progress display can redirect it."""

    def __init__(self, *, as_json: bool, timed: bool) -> None:
        super().__init__()
        self._as_json, self._timed = as_json, timed

    def emit(self, record: logging.LogRecord) -> None:
        time = datetime.fromtimestamp(record.created, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        message, level = record.getMessage(), record.levelname.lower()
        if self._as_json:
            line = json.dumps(
                {"time": time, "level": level, "message": message, **getattr(record, "fields", {})}
            )
        else:
            warning = "Warning: " if record.levelno >= logging.WARNING else ""
            line = f"{time + ' ' if self._timed else ''}{warning}{printable(message, 2000)}"
        try:
            print(line, file=sys.stderr, flush=True)
        except OSError:  # a closed terminal or a full log file must not stop a crawl
            return


def start_logging(*, as_json: bool = False, timed: bool = False) -> None:
    log.handlers = [_Lines(as_json=as_json, timed=timed)]
    log.setLevel(logging.INFO)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Plain aligned text, never cut to the terminal's width. Numbers are set to the right."""
    from rich.cells import cell_len

    values = [list(row) for row in rows]
    texts = [list(headings), *([_cell(value) for value in row] for row in values)]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    numeric = [any(isinstance(row[index], int | float) for row in values) for index in range(len(headings))]
    for row in texts:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True))
        cells = (
            gap + text if right else text + gap for text, gap, right in zip(row, gaps, numeric, strict=True)
        )
        print("  ".join(cells).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.2f}"
    return "-" if value is None else printable(value, 200)
