"""Reads adjacency lists, which give each node with all its neighbours, and settles who follows whom."""

import re
from collections.abc import Sequence

import numpy as np

from adapters.files.graph import Draft
from adapters.files.readers.adjacency_rows import is_keyed, is_multiline, neighbour_rows
from adapters.files.readers.list_cells import follow_verb
from adapters.files.readers.records import NeighbourRecords
from adapters.files.readers.sample import sample_lines
from adapters.files.tables import headers, words
from adapters.files.tables.delimiters import Row, mark_in_most, sample_rows
from adapters.files.tables.layout import Asked
from adapters.files.tables.preamble import is_content
from adapters.files.tables.start import find_start
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import BLANKS, Lines

_SUFFIXES = (".adjlist", ".adj", ".multiline_adjlist")
_NETWORKX_DATE = re.compile(r'"?# GMT \w{3} \w{3} ')
_NETWORKX_DATE_LINES = 10
_ANY_SEPARATOR = re.compile(r"[\s,;|]")
_BETWEEN_NAMES = re.compile(r"[\s,;:]+")


def is_declared(head: Sequence[str], table: Table, asked: Asked) -> bool:
    """Tells whether the user, the suffix, or a syntax that no edge list has, marks an adjacency list."""
    if asked.format:
        return asked.format == "adjlist"
    if table.suffix in _SUFFIXES or _is_from_networkx(head):
        return True
    if table.delimiter or asked.columns:
        return False
    if table.suffix == ".sif":
        return True
    return is_keyed(head) or is_multiline(head, _find_delimiter(head))


def read_adjacency(head: Sequence[str], table: Table, asked: Asked, notes: list[str]) -> Draft:
    delimiter = table.delimiter or _find_delimiter(head)
    names = table.names or _skip_header(head, delimiter, table.lines, notes)
    are_followers = _neighbours_are_followers(names, asked)

    records = NeighbourRecords()
    for node, neighbours in neighbour_rows(sample_lines(table.lines), table, delimiter):
        records.add(node, neighbours, are_followers=are_followers)

    header_speaks_of_following = any(map(words.is_role, names[:2]))
    draft = records.draft("adjacency list", directed=True if header_speaks_of_following else None)
    draft.follows = f"a line's first id was taken to {follow_verb(are_followers)} the others"
    return draft


def networkx_wrote_directed(head: Sequence[str], draft: Draft) -> bool:
    """Tells whether networkx wrote some edge both ways, which it does only for a directed graph."""
    if not _is_from_networkx(head):
        return False

    is_loop = draft.ends[:, 0] == draft.ends[:, 1]
    sources, targets = draft.ends[~is_loop].T.astype(np.int64)
    forwards = sources << 32 | targets
    backwards = targets << 32 | sources
    return bool(np.isin(forwards, backwards).any())


def _is_from_networkx(head: Sequence[str]) -> bool:
    return any(map(_NETWORKX_DATE.match, head[:_NETWORKX_DATE_LINES]))


def _neighbours_are_followers(names: list[str], asked: Asked) -> bool:
    if asked.columns:
        columns = headers.asked_columns(asked.columns, names, 2, None)
        if set(columns) != {0, 1}:
            raise Malformed("for an adjacency list give --columns 1,2 if the first id follows, or else 2,1.")
        return columns == (1, 0)

    if len(names) < 2:
        return False
    return words.side(names[1]) > words.side(names[0])


def _find_delimiter(head: Sequence[str]) -> str:
    """Returns the delimiter that most lines have. A node without neighbours has none, so it has no vote."""
    lines = [line.strip(BLANKS) for line in head if is_content(line)]
    lines = [line for line in lines if _ANY_SEPARATOR.search(line)]
    lines = [line.partition("{")[0] for line in lines]  # an edge's attributes have commas of their own
    return mark_in_most(lines)


def _skip_header(head: Sequence[str], delimiter: str, lines: Lines, notes: list[str]) -> list[str]:
    """Moves `lines` past any title and header, and returns the names of the columns, if there are any."""
    rows = sample_rows(head, delimiter)
    if not rows or _is_from_networkx(head):
        return []

    start, has_header = find_start(rows, None)
    top = rows[start]
    if not has_header:
        has_header = _names_numbered_neighbours(top.cells, rows[start + 1 :])

    first_line = top.line + 1 if has_header else top.line
    lines.skip_to(first_line)
    if start or has_header:
        notes.append(f"skipped the title or header above line {first_line}")

    if has_header:
        return top.cells
    if top.line == 1:
        return []
    line_above = head[top.line - 2]
    return _names_in_comment(line_above)


def _names_numbered_neighbours(names: list[str], rows_below: list[Row]) -> bool:
    """Tells whether a row is a header such as `name, friend1, friend2`."""
    is_a_node = any(names[0] in row.cells for row in rows_below)
    if is_a_node or not words.is_column_word(names[0]):
        return False
    return any(words.names_other_node(words.unnumbered(name)) for name in names[1:])


def _names_in_comment(line: str) -> list[str]:
    """Returns the two names in a comment such as `# user followers`, and nothing for any other line."""
    names = _BETWEEN_NAMES.split(line.strip("#%" + BLANKS))
    if len(names) == 2 and words.are_column_words(names):
        return names
    return []
