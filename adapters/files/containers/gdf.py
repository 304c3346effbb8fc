"""Reads GDF, which Gephi reads and writes: a table of nodes and then one of edges."""

import re
from collections.abc import Iterator

from adapters.files.tables.cells import split_cells
from adapters.files.tables.table import Bundle, Table, table_of
from adapters.files.text.lines import BLANKS, Lines

OPENING = re.compile(r'\s*"?(node|edge)def>', re.IGNORECASE)
"""How the header of either table begins."""

_PLAIN_EDGE_HEADER = "edgedef>node1,node2"

# Cells may be in either kind of quotes. An apostrophe inside a name closes nothing.
_CELL = re.compile(r"""\s*+(?:'(.*?)'|"((?:[^"]|"")*+)"|([^,]*+))\s*+(?:,|\Z)""")
_CELL_AFTER_OPEN_QUOTE = re.compile(r"""\s*+()(?:"((?:[^"]|"")*+)"|([^,]*+))\s*+(?:,|\Z)""")


def read_gdf(lines: Lines) -> Bundle:
    """The table of edges, and that of nodes if the file has one."""
    header = next(filter(OPENING.match, lines), "")
    nodes = None
    if "nodedef" in header.lower():
        nodes, header = _read_nodes(header, lines)

    further_names = _names(header, lines)[2:]
    rows = (_cells(line, lines) for line in lines)
    edges = table_of("GDF", ["source", "target", *further_names], rows)
    edges.lines.number = lines.number
    return Bundle([edges], nodes)


def _read_nodes(header: str, lines: Lines) -> tuple[Table, str]:
    """The table of nodes, and the header of the edges, which ends it."""
    names = _names(header, lines)
    rows = []
    edge_header = _PLAIN_EDGE_HEADER
    for line in lines:
        if OPENING.match(line):
            edge_header = line
            break
        rows.append(_cells(line, lines))
    return table_of("GDF", names, rows), edge_header


def _names(header: str, lines: Lines) -> list[str]:
    """The columns' names, without the types that follow them, as in `label VARCHAR`."""
    _, _, definitions = header.replace('"', "").partition(">")
    return [_first_word(cell) for cell in _cells(definitions, lines)]


def _first_word(text: str) -> str:
    words = text.split()
    return words[0] if words else ""


def _cells(line: str, lines: Lines) -> list[str]:
    text = line.strip(BLANKS)
    if text.startswith(("# ", "```")):
        return []
    if "'" not in text:
        return split_cells(line, _delimiter(text), lines)
    return [_cell_text(*cell.groups("")) for cell in _find_cells(text)]


def _find_cells(text: str) -> Iterator[re.Match[str]]:
    """Finds each cell. Once an apostrophe stays open, no later one closes, so none is searched for again."""
    for cell in _CELL.finditer(text):
        bare = cell[3] or ""
        if bare.startswith("'"):
            yield from _CELL_AFTER_OPEN_QUOTE.finditer(text, cell.start())
            return
        yield cell


def _delimiter(text: str) -> str:
    """GDF has commas, but a spreadsheet may have saved the file with another mark."""
    if "," in text:
        return ","
    if "\t" in text:
        return "\t"
    return ";"


def _cell_text(single_quoted: str, double_quoted: str, bare: str) -> str:
    if single_quoted:
        return single_quoted
    if double_quoted:
        return double_quoted.replace('""', '"')
    return bare.strip(BLANKS)
