"""Tells a graph file's format from its content, and hands the file to that format's reader."""

import re
from dataclasses import replace
from pathlib import Path

from adapters.errors import BadInput
from adapters.files.containers import gdf, markdown
from adapters.files.containers.opening import first_table, open_content
from adapters.files.graph import Draft, GraphFile
from adapters.files.readers import doubts, gml, markup, matrix_market, pajek
from adapters.files.readers.bundles import add_node_table, read_bundle
from adapters.files.readers.sample import sample_lines
from adapters.files.tables.layout import FORMATS, Asked
from adapters.files.tables.preamble import is_content, read_preamble
from adapters.files.tables.table import Bundle, Table
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import Lines
from adapters.files.text.source import Source, open_source

_OPENING_LINES = 10
"""Within this many lines of content, a file shows its format."""

# Each group is named after its format.
_UNSUPPORTED_OPENING = re.compile(
    r"""\s*(?:
        (?P<Graphviz> (?:strict\ )? (?:di)?graph\b [\w"\ ]*+ \s*+ \{ )
      | (?P<UCINET> (?i: dl [\s,]+ n \s* = ) )
    )""",
    re.VERBOSE,
)


def read_graph(
    path: Path | str,
    *,
    directed: bool | None = None,
    default_directed: bool = False,
    columns: tuple[str, str] | None = None,
    encoding: str | None = None,
    format: str | None = None,
    live: bool = False,
    timed: bool = False,
    time_column: str | None = None,
) -> GraphFile:
    """Reads a graph in any supported format, or raises `BadInput`.

    - `directed` overrides the file, and `default_directed` applies when neither says.
    - `columns` are the source's and the target's, by name or by number from 1.
    - `format` is one of `FORMATS`, and says how to take a table's rows.
    - `live` says that the nodes are accounts, so their labels replace ids that are only numbers.
    - `timed` also reads a table's times, from `time_column` or else from the column that seems to hold them.
    """
    if format not in (None, *FORMATS):
        raise BadInput(
            f"--format {quoted(format)} is unknown. Give {' or '.join(FORMATS)}, "
            "or leave it out: other formats are told by their content."
        )

    with open_source(path) as source:
        draft = _read_draft(source, Asked(columns, format, live, timed, time_column), encoding)
        if not draft.labels:
            raise Malformed("the file holds no nodes. Is it the right one, and complete?")
    return finish_with_notes(draft, source.notes, directed, default_directed)


def finish_with_notes(
    draft: Draft, notes: list[str], directed: bool | None, default_directed: bool
) -> GraphFile:
    """Makes the graph from a draft, and attaches all the notes for the user."""
    graph = draft.finish(directed, default_directed)
    return replace(graph, notes=(*notes, *graph.notes, *doubts.about_lookalikes(draft.labels)))


def _read_draft(source: Source, asked: Asked, encoding: str | None) -> Draft:
    content = _read_content(source, asked, encoding)
    if isinstance(content, Draft):
        _note_unused_option(asked, source.notes)
        return content

    draft = read_bundle(content, asked, source.notes)
    if not source.nodes:
        return draft

    node_table = replace(first_table(source.nodes, encoding), title=source.nodes.name)
    return add_node_table(draft, node_table, asked, source.notes)


def _note_unused_option(asked: Asked, notes: list[str]) -> None:
    if asked.columns:
        notes.append("it is no table, so --columns does not apply")
    elif asked.format:
        notes.append("it is no table, so --format does not apply")


def _read_content(source: Source, asked: Asked, encoding: str | None) -> Draft | Bundle:
    """Returns the graph if the file is in a format made for graphs, and otherwise the file's tables."""
    opened = open_content(source, encoding)
    if isinstance(opened, Bundle):
        return opened

    first_bytes, chunks = opened
    if markup.OPENING.match(first_bytes) and source.suffix != ".md":
        return markup.read_markup(chunks, source.notes, live=asked.live)
    return _read_text(Lines(chunks), source, asked)


def _read_text(lines: Lines, source: Source, asked: Asked) -> Draft | Bundle:
    head = lines.head(_OPENING_LINES, is_content)
    one_table = Bundle([Table(lines, source.suffix)])
    if _may_be_our_output(head, source.suffix):
        return one_table

    opening = "".join(filter(is_content, head))
    has_more_lines = len(lines.waiting) > len(head)
    if not opening and has_more_lines:
        raise Malformed(f"the first {len(head):,} lines are blank or comments, past the limit. Remove them.")

    if source.suffix == ".mtx" or any(map(matrix_market.BANNER.match, head)):
        return matrix_market.read_matrix_market(lines, source.notes)
    if any(map(pajek.OPENING.match, head)):
        return pajek.read_pajek(lines, source.notes)
    if source.suffix == ".gml" or gml.OPENING.match(opening):
        return gml.read_gml(lines, source.notes, live=asked.live)

    _refuse_unsupported(opening)
    if any(map(gdf.OPENING.match, head)):
        return gdf.read_gdf(lines)
    if markdown.has_table(sample_lines(lines)):
        tables, _ = markdown.split_tables(lines, links=False)
        return Bundle(tables)
    return one_table


def _may_be_our_output(head: list[str], suffix: str) -> bool:
    """Spots the tables that we write, so that an odd id in one never passes for another format's opening."""
    if suffix == ".ncol" or read_preamble(head).own:
        return True
    return bool(head) and head[0].startswith(("source,", "source\t"))


def _refuse_unsupported(opening: str) -> None:
    match = _UNSUPPORTED_OPENING.match(opening)
    if match:
        raise Malformed(f"this is a {match.lastgroup} file, which is not read. Save it as GraphML or CSV.")
