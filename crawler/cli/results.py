"""The files that `plan`, `sample` and `replay` read and write."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from crawler.cli.output import log

if TYPE_CHECKING:
    from adapters.files import GraphFile
    from crawler.settings import Settings

TABLE_SUFFIXES = (".csv", ".json")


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
