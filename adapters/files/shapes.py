"""Tables without a header whose first two columns would read without a fault and give the wrong graph."""

import re

from adapters.files.delimiters import Row
from adapters.files.source import Malformed

_BIT = re.compile(r"[01](?:\.0*)?(?:e\+00)?")

Table = list[list[str]]


def refuse_other_shapes(rows: list[Row]) -> None:
    table = [row.cells for row in rows]
    for shape, fits in _SHAPES.items():
        if fits(table):
            raise Malformed(
                f"this looks like {shape}. Give one edge a line, or pick two columns with --columns A,B.",
                rows[0].line,
            )


def _is_adjacency_list(table: Table) -> bool:
    ragged = len(set(map(len, table))) > 3 and all(cell.isdigit() for row in table for cell in row)
    return ragged or all(row[0].endswith(":") for row in table)


def _is_matrix(table: Table) -> bool:
    return len(table) > 3 and all(len(row) > 3 and all(map(_BIT.fullmatch, row)) for row in table)


def _has_relation_in_the_middle(table: Table) -> bool:
    if any(len(row) != 3 for row in table):
        return False
    first, middle, last = (set(column) for column in zip(*table, strict=True))
    if middle <= {"->", "--", "=>"}:
        return True
    return (
        len(table) > 2
        and not first & middle
        and bool(first & last)
        and not any(c[:1].isdigit() for c in middle)
    )


def _is_dimacs(table: Table) -> bool:
    return {row[0] for row in table} - {"c"} in ({"p", "e"}, {"p", "a"}) and len(table[-1]) > 2


_SHAPES = {
    "an adjacency list": _is_adjacency_list,
    "an adjacency matrix": _is_matrix,
    "rows of source, relation and target": _has_relation_in_the_middle,
    "a DIMACS file": _is_dimacs,
}
