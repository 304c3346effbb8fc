"""Reads files that give each node its labels, such as its class or its topics."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from adapters.files.containers.opening import first_table
from adapters.files.lists.reading import cell_at, open_list
from adapters.files.tables import values, words
from adapters.files.tables.cells import SPACES, split_cells
from adapters.files.tables.delimiters import EXCEL_HINT, TITLE_ROWS, Row, mark_in_most, sample_rows
from adapters.files.tables.preamble import is_content
from adapters.files.tables.table import Table
from adapters.files.text import escapes
from adapters.files.text.faults import Malformed, listed, quoted
from adapters.files.text.lines import BLANKS, Lines

LabelPairs = Iterator[tuple[str, str]]
"""Yields a node with one of its labels."""

_SAMPLE_ROWS = 100
_LABEL_COLUMN = re.compile(
    r"(?:label|class|categor|group|communit|cluster|topic|tag|type|target|field)(?:e?s|y|ies)?"
)
# A number, a handle or a quoted text is surely a whole id, so a space after it begins the label.
_ID_THEN_SPACE = re.compile(r'(?:\d+|[^\s,;|][^\s,;|@]*+@[^\s,;|]++|"[^"]*") +[^\s,;|]')


def read_labels(path: Path | str, *, encoding: str | None = None) -> dict[str, tuple[str, ...]]:
    """Reads lines of `node label`, or a table with a header. A node may appear on several lines."""
    with open_list(path) as source:
        table = first_table(source, encoding)
        labels = _group_by_node(_label_pairs(table, source.notes))
        if not labels:
            raise Malformed("the file holds no labels. Write a node and its label on each line.")

    if table.exact:
        return labels
    nodes = escapes.SPREADSHEET.restore_all(list(labels))
    return dict(zip(nodes, labels.values(), strict=True))


def _group_by_node(pairs: LabelPairs) -> dict[str, tuple[str, ...]]:
    labels: dict[str, tuple[str, ...]] = {}
    further: defaultdict[str, list[str]] = defaultdict(list)  # most nodes have one label, and need no list
    one_copy: dict[str, str] = {}  # a million nodes have only a few labels between them
    for node, label in pairs:
        shared_label = one_copy.setdefault(label, label)
        if node in labels:
            further[node].append(shared_label)
        else:
            labels[node] = (shared_label,)

    for node, more in further.items():
        labels[node] = tuple(dict.fromkeys([*labels[node], *more]))
    return labels


def _label_pairs(table: Table, notes: list[str]) -> LabelPairs:
    head = table.lines.head(_SAMPLE_ROWS, is_content)
    delimiter = table.delimiter or _find_delimiter(head)
    names = table.names or _skip_header(table.lines, sample_rows(head, delimiter), notes)

    if delimiter == SPACES and len(names) <= 2:
        return _pairs_in_lines(table.lines)
    return _pairs_in_table(table, delimiter, names, notes)


def _pairs_in_lines(lines: Lines) -> LabelPairs:
    for line in lines:
        cells = line.split()
        is_plain_pair = len(cells) == 2 and line[0].isalnum() and '"' not in line
        if is_plain_pair:
            yield cells[0], cells[1]
        elif is_content(line) and not EXCEL_HINT.fullmatch(line):
            yield from _pairs_in_line(line, lines)


def _pairs_in_line(line: str, lines: Lines) -> LabelPairs:
    """Takes the rest of the line for one label, unless it holds quoted texts or only numbers."""
    without_comment = line.partition(" # ")[0]
    node, *rest = split_cells(without_comment, SPACES, lines)

    after_node = line.lstrip(BLANKS)[len(node) + len('""') :]  # the node may have quotes of its own
    holds_several = '"' in after_node or all(map(str.isdigit, rest))
    labels = rest if holds_several else [" ".join(rest)]
    for label in labels:
        yield node, label


def _pairs_in_table(table: Table, delimiter: str, names: list[str], notes: list[str]) -> LabelPairs:
    node_column, label_columns = _choose_columns(names, notes)
    for row in table.rows(delimiter):
        node = cell_at(row, node_column)
        if not node or row == names:
            continue

        for column in label_columns or range(1, len(row)):
            for label in _labels_in_cell(cell_at(row, column)):
                yield node, label


def _choose_columns(names: list[str], notes: list[str]) -> tuple[int, list[int]]:
    """Returns the column of the nodes and those of the labels. Without names, no label column is known."""
    node_column = next((column for column, name in enumerate(names) if words.names_own_node(name)), 0)
    others = [column for column, name in enumerate(names) if name and column != node_column]
    if len(others) <= 1:
        return node_column, others

    label_columns = [column for column in others if _speaks_of_labels(names[column])] or others
    label_names = listed(names[column] for column in label_columns)
    notes.append(f"took the nodes from {quoted(names[node_column])} and labels from {label_names}")
    return node_column, label_columns


def _speaks_of_labels(name: str) -> bool:
    return any(map(_LABEL_COLUMN.fullmatch, words.words_of(name)))


def _labels_in_cell(cell: str) -> list[str]:
    is_list = cell.startswith("[") and cell.endswith("]")
    return values.entries(cell, values.BRACKETS if is_list else None)


def _find_delimiter(head: list[str]) -> str:
    """Returns what parts most lines. In `7 drama, comedy` it is the space, in `Ann Lee,drama` the comma."""
    lines = [line.strip(BLANKS) for line in head if is_content(line)]
    half = len(lines) / 2
    if len(list(filter(_ID_THEN_SPACE.match, lines))) > half:
        return SPACES
    return mark_in_most(lines)


def _skip_header(lines: Lines, rows: list[Row], notes: list[str]) -> list[str]:
    """Moves `lines` past any title and header, and returns the names of the columns, if there are any."""
    for position, row in enumerate(rows[:TITLE_ROWS]):
        rows_below = rows[position + 1 :]
        if _is_data(row.cells, rows_below):
            break
        if not _is_as_wide_as_table(row.cells, rows_below):
            continue

        has_known_names = _has_known_names(row.cells)
        stands_above_ids = bool(rows_below) and values.kind(rows_below[0].cells[0])
        if has_known_names or stands_above_ids:
            if not has_known_names:
                notes.append(f"took line {row.line} for a header")
            lines.skip_to(row.line + 1)
            return row.cells
    return []


def _is_data(cells: list[str], rows_below: list[Row]) -> bool:
    """Tells whether a row begins with what can only be an id, or has a label that another row has too."""
    if values.kind(cells[0]):
        return True
    labels = set(cells[1:]) - {""}
    return any(labels.intersection(row.cells[1:]) for row in rows_below)


def _is_as_wide_as_table(cells: list[str], rows_below: list[Row]) -> bool:
    """Tells a header from a title, which has one cell, or more words than any row has cells."""
    if len(cells) <= 2:
        return len(cells) == 2
    return any(len(row.cells) >= len(cells) for row in rows_below)


def _has_known_names(cells: list[str]) -> bool:
    if any(map(words.names_own_node, cells)):
        return True
    return any(_LABEL_COLUMN.fullmatch(words.plain(cell)) for cell in cells[1:])
