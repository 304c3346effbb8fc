"""The files that a crawl was given, and the guard that keeps commands from overwriting them."""

import os
from collections.abc import Iterable
from pathlib import Path

from adapters.errors import BadInput
from adapters.text import printable
from crawler.store.file import open_readonly
from crawler.store.header import read_header
from crawler.store.rows import InputRow
from crawler.store.stored import Stored


def _spelling(path: Path) -> str:
    """The path made absolute, and with no byte that SQLite would refuse."""
    return os.fsencode(os.path.realpath(path)).decode(errors="backslashreplace")


def input_rows(paths: Iterable[Path | None]) -> list[InputRow]:
    """A row for each of the paths that is a regular file."""
    return [InputRow(_spelling(path)) for path in paths if path and path.is_file()]


def inputs_of(database: Path) -> list[Path]:
    """The source's file, if it has one, and every file that a run or an import has read."""
    with open_readonly(database) as connection:
        source_file = read_header(connection).source_spec.file
        paths = [Path(row.path) for row in Stored(connection).rows(InputRow)]
    if source_file:  # an older database has no row for it
        paths.append(source_file)
    return paths


def same_file(path: Path, other: Path) -> bool:
    """Whether two paths name one file, which need not exist yet."""
    try:
        return path.samefile(other)
    except OSError:
        return _spelling(path) == _spelling(other)


def protect_inputs(out: Path, inputs: Iterable[Path | None], *, force: bool) -> None:
    """Refuses an output that would replace one of the inputs, unless `force` is set."""
    if force or not out.exists():
        return
    if any(same_file(out, path) for path in inputs if path):
        raise BadInput(
            f"{printable(out)} is an input, such as the seed file or the dataset, and all that it holds now"
            " would be lost. Write to another name, or give --force to replace it."
        )
