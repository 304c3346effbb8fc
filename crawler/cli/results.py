"""The files that `plan`, `sample` and `replay` read and write."""

import csv
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from adapters.errors import BadInput
from adapters.text import printable
from crawler.cli.output import log

if TYPE_CHECKING:
    from adapters.files import GraphFile
    from crawler.settings import Settings

TABLE_SUFFIXES = (".csv", ".json")


class _AbandonWrite(Exception):
    """Raised to leave `atomic_output` before it replaces anything."""


def load_graph(path: Path, settings: "Settings") -> "GraphFile":
    """Reads a graph file as the settings describe it, and logs what was found."""
    from adapters.files import read_graph

    graph = read_graph(
        path,
        directed=settings.directed,
        columns=settings.columns,
        encoding=settings.encoding,
        format=settings.format,
    )
    log.info("%s: %s", path.name, graph.describe())
    return graph


def check_output(
    path: Path | None,
    inputs: Iterable[Path | None],
    suffixes: Sequence[str] = (),
    *,
    outputs: Iterable[Path | None] = (),
    force: bool = False,
) -> None:
    """Refuses, before any work, a file that cannot be written or that would replace something of value.

    A database among `inputs` brings the files that it was given. `outputs` are the command's others.
    """
    from crawler.store import is_database
    from crawler.store.inputs import inputs_of, protect_inputs, same_file

    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise BadInput(f"Cannot write {printable(path)} in that format. End it in {' or '.join(suffixes)}.")
    _check_writable(path)

    if any(same_file(path, other) for other in outputs if other):
        raise BadInput(f"{printable(path)} is named twice, and would be overwritten. Choose another name.")
    if is_database(path):
        raise BadInput(f"{printable(path)} is a crawl's database, and would be lost. Choose another name.")
    for each in filter(None, inputs):
        protected = inputs_of(each) if is_database(each) else [each]
        protect_inputs(path, protected, force=force)


def _check_writable(path: Path) -> None:
    """Begins to write the file and gives up, so that it fails now if it would fail later."""
    from adapters.files import atomic_output

    with suppress(_AbandonWrite), atomic_output(path):
        raise _AbandonWrite


def write_csv(out: TextIO, header: Iterable[str], lines: Iterable[Iterable[Any]]) -> None:
    """Writes a table in which no text can be taken for a spreadsheet's formula."""
    from adapters.files import spreadsheet_safe

    writer = csv.writer(out, lineterminator="\r\n")  # with these, a lone CR in a cell is quoted too
    for line in (header, *lines):
        writer.writerow([spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in line])


def save_table(path: Path, header: Iterable[str], lines: Iterable[Iterable[Any]], document: Any) -> None:
    """Writes the lines to a .csv file, or else `document` as JSON."""
    from adapters.files import atomic_output

    with (
        atomic_output(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as out,
    ):
        if path.suffix.lower() == ".csv":
            write_csv(out, header, lines)
        else:
            out.write(json.dumps(document, indent=2) + "\n")
    log.info("Wrote %s.", path)
