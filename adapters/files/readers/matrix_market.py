"""Reads Matrix Market files, including the loose ones of Network Repository."""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from adapters.files.graph import Draft
from adapters.files.readers.bipartite import side_label
from adapters.files.readers.id_codes import MOST_DIGITS, CodedEdges, Codes
from adapters.files.readers.integers import integer_pairs, is_whole_number
from adapters.files.readers.nodes import check_declared_nodes
from adapters.files.tables.cells import SPACES
from adapters.files.tables.preamble import is_content
from adapters.files.text import limits
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines

BANNER = re.compile(r"\s*%+\s*MatrixMarket\b", re.IGNORECASE)

_FORMAT = "Matrix Market"
_BANNER_WORD = re.compile(r"[a-z-]+")
_COMMENTED_SIZE = re.compile(r"\s*%+\s*\d+\s+\d+\s+\d+\s*")


class _Banner(NamedTuple):
    """The words of the first line, which say how the matrix is stored. There may be none."""

    words: list[str]

    @property
    def is_dense(self) -> bool:
        return "array" in self.words

    @property
    def is_symmetric(self) -> bool:
        return any(word in ("symmetric", "skew-symmetric", "hermitian") for word in self.words)

    @property
    def directed(self) -> bool | None:
        if self.is_symmetric:
            return False
        if "general" in self.words:
            return True
        return None

    def first_stored_row(self, column: int) -> int:
        """Returns where a column of a dense matrix begins. A symmetric one stores its lower triangle."""
        if "skew-symmetric" in self.words:
            return column + 1
        if self.is_symmetric:
            return column
        return 1


class _MatrixSize(NamedTuple):
    """What the size line declares, and where it stands."""

    rows: int
    columns: int
    entries: int | None
    """None for a dense matrix, which does not count its entries."""
    line: int


def read_matrix_market(lines: Lines, notes: list[str]) -> Draft:
    head = lines.head(2, is_content)
    banner_line = next(filter(BANNER.match, head), "")
    banner = _Banner(_BANNER_WORD.findall(banner_line.lower()))

    if banner.is_dense:
        size = _read_size(lines, numbers=2)
        batches = _dense_entries(lines, size, banner)
    elif _has_size_line(head, banner):
        size = _read_size(lines, numbers=3)
        batches = _sparse_entries(lines, lowest=1, rows=size.rows, columns=size.columns)
    else:
        notes.append("no size line, so nodes without edges are unknown")
        return _read_without_size(lines, banner)

    if size.rows == size.columns or banner.is_symmetric:
        edges = _collect(batches, size, column_offset=0)
        return _draft(edges, banner)

    notes.append("not square, so read as bipartite with ids left:N and right:N")
    edges = _collect(batches, size, column_offset=size.rows)
    labels = [_bipartite_label(number, size) for number in edges.codes().data]
    return Draft(_FORMAT, labels, edges.ends(), directed=False)


def _read_without_size(lines: Lines, banner: _Banner) -> Draft:
    edges = CodedEdges()
    for pairs in _sparse_entries(lines, lowest=0, rows=limits.DECLARED_NODES, columns=limits.DECLARED_NODES):
        edges.add(pairs)
    return _draft(edges, banner)


def _collect(batches: Iterator[Codes], size: _MatrixSize, *, column_offset: int) -> CodedEdges:
    """Gathers the entries, checks their count, and adds the nodes that have none.

    `column_offset` is added to the number of each column, to keep a bipartite graph's sides apart.
    """
    edges = CodedEdges()
    offsets = np.array([0, column_offset], np.uint64)
    for pairs in batches:
        edges.add(pairs + offsets)

    found = len(edges.ends())
    if size.entries is not None and found != size.entries:
        raise Malformed(
            f"the size line promises {size.entries:,} entries and the file has {found:,}. "
            "Fetch it again, or correct that line.",
            size.line,
        )

    node_count = max(size.rows, column_offset + size.columns)
    check_declared_nodes(node_count, size.line, named=2 * found)
    edges.number(np.arange(1, node_count + 1, dtype=np.uint64))
    return edges


def _draft(edges: CodedEdges, banner: _Banner) -> Draft:
    labels = list(map(str, edges.codes().data))
    return Draft(_FORMAT, labels, edges.ends(), banner.directed)


def _bipartite_label(number: int, size: _MatrixSize) -> str:
    if number > size.rows:
        return side_label(number - size.rows, right=True)
    return side_label(number, right=False)


def _cells(line: str) -> list[str]:
    return line.strip(BLANKS).replace(",", " ").split()


def _has_size_line(head: list[str], banner: _Banner) -> bool:
    """Tells whether the size line is still there. People remove it, to read the file as an edge list."""
    widths = [len(_cells(line)) for line in head if is_content(line)]
    if widths[:1] != [3]:
        return False
    if widths[1:] != [3]:
        return True

    # The first two lines both hold three numbers, so the first may be a size or a weighted entry.
    line_above = head[-3:-2]
    is_commented_out = any(map(_COMMENTED_SIZE.fullmatch, line_above))
    return bool(banner.words) and not is_commented_out


def _read_size(lines: Lines, *, numbers: int) -> _MatrixSize:
    line = next(filter(is_content, lines), "")
    cells = _cells(line)
    if not _are_numbers(cells, numbers):
        raise Malformed(f"the size line must be {numbers} whole numbers, not {quoted(line)}.", lines.number)

    rows, columns, *entries = map(int, cells)
    check_declared_nodes(max(rows, columns), lines.number)
    return _MatrixSize(rows, columns, entries[0] if entries else None, lines.number)


def _are_numbers(cells: list[str], count: int) -> bool:
    return len(cells) == count and all(is_whole_number(cell, MOST_DIGITS) for cell in cells)


def _sparse_entries(lines: Lines, *, lowest: int, rows: int, columns: int) -> Iterator[Codes]:
    """Yields batches of rows and columns, from a matrix that has a line for each entry."""

    def parse_block(block: bytes) -> Codes | None:
        pairs = integer_pairs(block, SPACES, (0, 1), None)
        if pairs is None or pairs.min() < lowest:
            return None
        if pairs[:, 0].max() > rows or pairs[:, 1].max() > columns:
            return None  # reading line by line will find the line to blame
        return pairs

    def parse_line(line: str) -> tuple[int, int]:
        cells = _cells(line)[:2]
        if _are_numbers(cells, 2):
            row, column = map(int, cells)
            if lowest <= row <= rows and lowest <= column <= columns:
                return row, column
        raise Malformed(
            f"{quoted(line)} is not a row from {lowest} to {rows:,} and a column from {lowest} "
            f"to {columns:,}. Correct it or the size line.",
            lines.number,
        )

    def parse_waiting_lines() -> Codes:
        pairs = array("Q")
        while lines.waiting:
            line = next(lines)
            if is_content(line):
                pairs.extend(parse_line(line))
        return np.frombuffer(pairs, np.uint64).reshape(-1, 2)

    return lines.batches(parse_block, parse_waiting_lines)


def _dense_entries(lines: Lines, size: _MatrixSize, banner: _Banner) -> Iterator[Codes]:
    """Yields the rows and columns of the values other than zero, from a matrix that stores every value."""
    are_edges = _nonzero_flags(lines, numbers_per_value=2 if "complex" in banner.words else 1)
    pairs = array("Q")

    for position in _dense_positions(size, banner):
        is_edge = next(are_edges, None)
        if is_edge is None:
            raise Malformed("the file ends before the matrix does. Fetch it again.", lines.number)
        if is_edge:
            pairs.extend(position)

    if next(are_edges, None) is not None:
        raise Malformed("there are more values than the size line allows. Correct it.", lines.number)
    yield np.frombuffer(pairs, np.uint64).reshape(-1, 2)


def _dense_positions(size: _MatrixSize, banner: _Banner) -> Iterator[tuple[int, int]]:
    """Yields the row and column of each stored value. The values run down the columns."""
    if not size.rows:
        return  # so as not to count through millions of empty columns

    for column in range(1, size.columns + 1):
        for row in range(banner.first_stored_row(column), size.rows + 1):
            yield row, column


def _nonzero_flags(lines: Lines, *, numbers_per_value: int) -> Iterator[bool]:
    for line in filter(is_content, lines):
        try:
            numbers = list(map(float, _cells(line)))
        except ValueError:
            raise Malformed(f"{quoted(line)} is not a number. Correct it.", lines.number) from None

        for start in range(0, len(numbers), numbers_per_value):
            yield any(numbers[start : start + numbers_per_value])
