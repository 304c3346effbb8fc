"""What the readers of all kinds of list share."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from adapters.files.text.source import Source, open_source
from adapters.text import printable

logger = logging.getLogger("outprobe")


@contextmanager
def open_list(path: Path | str) -> Iterator[Source]:
    """Opens a file as `open_source` does. If the reading succeeds, its notes are logged as warnings."""
    with open_source(path) as source:
        yield source

    for note in source.notes:
        logger.warning("%s: %s", printable(path), note)


def cell_at(cells: Sequence[str], column: int) -> str:
    """Returns a row's cell, which is empty if the row ends before it."""
    return cells[column] if column < len(cells) else ""
