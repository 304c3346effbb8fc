"""Knows the tables that are not one edge a row from the first column on, and would give the wrong graph."""

import re
from collections.abc import Sequence

from adapters.files.tables import values
from adapters.files.tables.delimiters import TITLE_ROWS, Row, cells_of
from adapters.files.tables.values import Grid
from adapters.files.text.faults import Malformed

_BIT = re.compile(r"[01](?:\.0*)?(?:e\+00)?")  # also as numpy writes it: 1.000e+00
_NUMBER_OR_BLANK = re.compile(r"[-+.,\deE]*\d|NA|")

_ARROWS = {"->", "--", "=>"}
_DIMACS_LINE_TYPES = ({"p", "e"}, {"p", "a"})  # the problem, and its edges or arcs
_DIMACS_COMMENT = "c"

_LEAST_MATRIX_SIDE = 4
_LEAST_LABELLED_WIDTH = 3
_MOST_EDGE_WIDTHS = 3  # an edge, one with a weight, and one with a weight and a time
_LEAST_KNOWN_NEIGHBOURS = 0.7


def refuse_other_shapes(rows: list[Row]) -> None:
    """Refuses a table without a header that has a known shape other than an edge list's."""
    grid = cells_of(rows)
    for fits, description in _OTHER_SHAPES.items():
        if fits(grid):
            raise Malformed(f"this looks like {description}", rows[0].line)


def refuse_labelled_matrix(rows: list[Row]) -> None:
    """Refuses an adjacency matrix with the nodes' names along its top and side, also below a title."""
    grid = cells_of(rows)
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if _heads_matrix(row.cells, grid[at + 1 :]):
            raise Malformed(
                "this is an adjacency matrix, with the same nodes along its top and side. "
                "Save it as one edge a line, or as GraphML.",
                row.line,
            )


def _heads_matrix(top: list[str], below: Grid) -> bool:
    widest = max(map(len, below), default=0)
    if widest < _LEAST_LABELLED_WIDTH:
        return False

    nodes = top
    has_corner = widest <= len(top)  # R leaves out the cell above the row names
    if has_corner:
        corner, *nodes = top
        if corner and _is_numeric(corner):
            return False

    least_rows = 3 if any(map(_is_numeric, nodes)) else 2  # numbers agree by chance more easily
    if len(below) < least_rows:
        return False
    if _first_cells(below) != nodes[: len(below)]:
        return False
    return all(_is_numeric(cell) for row in below for cell in row[1:])


def lacks_name_for_row_numbers(rows: list[Row]) -> bool:
    """Whether the first row may be a header one cell short, above rows that begin with their number."""
    header, *below = cells_of(rows)
    if len(header) < 2 or any(map(_is_numeric, header)):
        return False
    if _widths(below) != {len(header) + 1}:
        return False
    if any(row[-1].startswith(("#", "{")) for row in below):
        return False  # the further cell is a comment, or networkx's dictionary

    numbers = _first_cells(below)
    return all(map(str.isdigit, numbers)) and values.is_distinct(numbers)


def has_row_names(head: Sequence[str], rows: list[Row]) -> bool:
    """Whether the first column surely numbers the rows, under a header that has no name for it.

    The numbers could also be ids, in a table whose last column is an unnamed weight. But R's `write.table`
    quotes them, and a printed DataFrame sets them beside ids that are no numbers.
    """
    if not lacks_name_for_row_numbers(rows):
        return False

    are_quoted = all(head[row.line - 1].startswith('"') for row in rows)
    return are_quoted or _counts_rows(cells_of(rows[1:]))


def is_indexed(grid: Grid) -> bool:
    """Whether, with no header to say so, the ends of the edges stand behind the rows' numbers."""
    if not _counts_rows(grid):
        return False

    sources = values.column(grid, 1)
    targets = values.column(grid, 2)
    return sources != targets and values.may_be_one_set(sources, targets)


def _counts_rows(grid: Grid) -> bool:
    """Whether the first column counts the rows, before two columns that hold no numbers."""
    if len(grid) < 2 or min(_widths(grid)) < 3:
        return False
    if any(_is_numeric(cell) for row in grid for cell in row[1:3]):
        return False

    numbers = _first_cells(grid)
    return values.count_up(numbers, start=0) or values.count_up(numbers, start=1)


def is_adjacency_list(grid: Grid) -> bool:
    """Whether each row is a node and all its neighbours."""
    if len(grid) < 2 or max(_widths(grid)) < 3:
        return False
    if not values.is_distinct(_first_cells(grid)):
        return False
    if _has_only_integers(grid):
        return _lists_numbered_neighbours(grid)

    if _has_relation_in_the_middle(grid) and _repeats_second_cell(grid):
        return False
    return _has_further_ids(grid) and all(map(_lists_each_once, grid))


def _lists_numbered_neighbours(grid: Grid) -> bool:
    if _is_metis(grid) or _is_matrix(grid):
        return False

    # With only two widths, the further numbers are likelier to be weights that some rows lack.
    widths = _widths(grid)
    return len(widths) > 2 or 1 in widths


def _repeats_second_cell(grid: Grid) -> bool:
    return len(set(values.column(grid, 1))) < len(grid)


def _has_further_ids(grid: Grid) -> bool:
    """Whether the cells after the second are ids like those in the first two."""
    ids = [cell for row in grid for cell in row[:2]]
    further = [cell for row in grid for cell in row[2:]]

    form = values.common_form(ids)
    further_form = values.common_form(further)
    if form in values.ACCOUNT_FORMS:
        return further_form == form
    if further_form == "number":
        return False
    return values.share_among(further, ids) >= _LEAST_KNOWN_NEIGHBOURS


def _lists_each_once(row: list[str]) -> bool:
    """Whether no neighbour is repeated, and none but the first is the row's own node."""
    node, *neighbours = row
    return values.is_distinct(neighbours) and node not in neighbours[1:]


def _is_metis(grid: Grid) -> bool:
    """Whether the first row counts the nodes and edges below it, as in METIS, whose rows name no node."""
    header, *rows = grid
    edges = sum(map(len, rows)) // 2
    return header[:2] == [str(len(rows)), str(edges)]


def _is_matrix(grid: Grid) -> bool:
    if min(len(grid), *_widths(grid)) < _LEAST_MATRIX_SIDE:
        return False
    return all(_BIT.fullmatch(cell) for row in grid for cell in row)


def _is_ragged(grid: Grid) -> bool:
    """Whether the rows look like lists of neighbours, by a colon after each node or by their many widths."""
    if all(cell.endswith(":") for cell in _first_cells(grid)):
        return True
    return len(_widths(grid)) > _MOST_EDGE_WIDTHS and _has_only_integers(grid)


def _has_relation_in_the_middle(grid: Grid) -> bool:
    """Whether the rows are like `a -> b` or `a,likes,b`."""
    if _widths(grid) != {3}:
        return False

    first, middle, last = (set(column) for column in zip(*grid, strict=True))
    if middle <= _ARROWS:
        return True
    if len(grid) < 3 or any(cell[:1].isdigit() for cell in middle):
        return False
    return first.isdisjoint(middle) and not first.isdisjoint(last)


def _is_dimacs(grid: Grid) -> bool:
    line_types = set(_first_cells(grid)) - {_DIMACS_COMMENT}
    return line_types in _DIMACS_LINE_TYPES and len(grid[-1]) > 2


def _first_cells(grid: Grid) -> list[str]:
    return [row[0] for row in grid]


def _widths(grid: Grid) -> set[int]:
    return set(map(len, grid))


def _has_only_integers(grid: Grid) -> bool:
    return all(cell.isdigit() for row in grid for cell in row)


def _is_numeric(cell: str) -> bool:
    """Whether the cell could be an entry of a matrix: a number, or a missing one."""
    return bool(_NUMBER_OR_BLANK.fullmatch(cell))


_OTHER_SHAPES = {
    _is_matrix: "an adjacency matrix. Save it as one edge a line, or as GraphML.",
    _is_ragged: (
        "an adjacency list, but some ids begin several lines. Give --format adjlist only if each line "
        "begins with its own node, which in a METIS file it does not."
    ),
    _has_relation_in_the_middle: "rows of source, relation and target. If so, give --columns 1,3.",
    _is_dimacs: "a DIMACS file. Keep only its edges, one a line.",
}
