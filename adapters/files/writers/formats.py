"""The formats that can be written, and the choice of one by a file's suffix."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from adapters.errors import BadInput
from adapters.files.graph import GraphFile, Indices
from adapters.files.text.output import atomic_output, open_text
from adapters.files.text.source import split_suffixes
from adapters.files.writers import markup, parquet, tables, workbook
from adapters.files.writers.network import EDGE_BATCH, OutputNetwork, OutputTable
from adapters.text import printable

Content = TypeVar("Content", OutputNetwork, OutputTable)
Writer = Callable[[Content, Path, str], None]
"""Takes what to write, the temporary path to write it to, and the name that the file will have."""


@dataclass(frozen=True)
class Format(Generic[Content]):
    """A format's writer, and what the format can hold, so that the user can be told what is lost."""

    name: str
    write: Writer[Content]
    holds_lone_nodes: bool = True
    holds_direction: bool = True
    holds_spans: bool = False
    """Whether an edge can say from when until when it was there."""
    holds_edge_attributes: bool = True


def _text(pieces: Callable[[Content], Iterable[str]]) -> Writer[Content]:
    """Makes a writer out of a function that yields a file's text piece by piece."""

    def write(content: Content, path: Path, name: str) -> None:
        with open_text(path, name) as out:
            out.writelines(pieces(content))

    return write


def _bare_edges(name: str, pieces: Callable[[OutputNetwork], Iterable[str]]) -> Format[OutputNetwork]:
    """Makes a format that holds pairs of ids and nothing else."""
    return Format(name, _text(pieces), holds_lone_nodes=False, holds_direction=False)


def _bare_rows(name: str, pieces: Callable[[OutputTable], Iterable[str]]) -> Format[OutputTable]:
    """Makes a format that holds rows and has no place for the graph's direction."""
    return Format(name, _text(pieces), holds_direction=False)


_EDGE_LIST = Format("edge list", _text(tables.edge_list))
_JSON_EDGES = Format("JSON Lines", _text(tables.json_edges), holds_lone_nodes=False)

WORKBOOK = Format("Excel workbook", workbook.write_rows)
GEXF_IN_DAYS = Format("GEXF", _text(partial(markup.gexf, time_format="date")), holds_spans=True)

GRAPH_FORMATS = {
    ".csv": _bare_edges("CSV", partial(tables.delimited_edges, delimiter=",")),
    ".tsv": _bare_edges("TSV", partial(tables.delimited_edges, delimiter="\t")),
    ".jsonl": _JSON_EDGES,
    ".ndjson": _JSON_EDGES,
    ".txt": _EDGE_LIST,
    ".edges": _EDGE_LIST,
    ".edgelist": _EDGE_LIST,
    ".ncol": replace(_bare_edges("NCOL", tables.ncol), holds_edge_attributes=False),
    ".graphml": Format("GraphML", _text(markup.graphml)),
    ".gexf": Format("GEXF", _text(markup.gexf), holds_spans=True),
    ".parquet": Format("Parquet", parquet.write_edges, holds_lone_nodes=False),
}

TABLE_FORMATS = {
    ".csv": _bare_rows("CSV", partial(tables.delimited_rows, delimiter=",")),
    ".tsv": _bare_rows("TSV", partial(tables.delimited_rows, delimiter="\t")),
    ".jsonl": _bare_rows("JSON Lines", tables.json_rows),
    ".parquet": Format("Parquet", parquet.write_rows),
    ".xlsx": WORKBOOK,
}

GRAPH_FORMATS_FOR_R = {
    ".csv": _bare_edges("CSV", partial(tables.delimited_edges, delimiter=",", cell=tables.r_cell)),
    ".tsv": _bare_edges("TSV", partial(tables.delimited_edges, delimiter="\t", cell=tables.r_cell)),
}

TABLE_FORMATS_FOR_R = {
    ".csv": _bare_rows("CSV", partial(tables.delimited_rows, delimiter=",", cell=tables.r_cell)),
    ".tsv": _bare_rows("TSV", partial(tables.delimited_rows, delimiter="\t", cell=tables.r_cell)),
}

# A sample must keep its direction and its nodes without edges, so its tables say more than an export's.
_SAMPLE_FORMATS = {
    **{suffix: format for suffix, format in GRAPH_FORMATS.items() if format.holds_lone_nodes},
    ".csv": Format("CSV", _text(partial(tables.typed_edges, delimiter=","))),
    ".tsv": Format("TSV", _text(partial(tables.typed_edges, delimiter="\t"))),
    ".jsonl": Format("JSON Lines", _text(tables.json_edges_and_lone_nodes)),
}

# An edge list under one of these suffixes would mislead whoever opens it.
_MEANINGFUL_SUFFIXES = (".gml", ".json", ".mtx", ".net", ".xlsx", *GRAPH_FORMATS)


def format_for(path: Path, formats: Mapping[str, Format[Content]]) -> Format[Content]:
    """Returns the one of `formats` that the path's suffix names, or raises `BadInput`."""
    suffix, _ = split_suffixes(path.name)
    if suffix not in formats:
        choices = ", ".join(formats)
        raise BadInput(f"Cannot write {printable(path)} in that format. End its name in {choices}.")
    return formats[suffix]


def write_edge_list(graph: GraphFile, path: Path | str) -> None:
    """Writes a file that `read_graph` reads as the same graph. An unknown suffix gets a plain edge list."""
    path = Path(path)
    suffix, _ = split_suffixes(path.name)
    format = format_for(path, _SAMPLE_FORMATS) if suffix in _MEANINGFUL_SUFFIXES else _EDGE_LIST

    network = OutputNetwork(graph.directed, graph.labels, _edge_batches(graph))
    with atomic_output(path) as temporary:
        format.write(network, temporary, path.name)


def _edge_batches(graph: GraphFile) -> Iterator[Indices]:
    for start in range(0, len(graph.sources), EDGE_BATCH):
        batch = slice(start, start + EDGE_BATCH)
        yield np.column_stack([graph.sources[batch], graph.targets[batch]])
