"""Reads Pajek networks: arcs, edges, their list forms, and matrices."""

import re
from array import array
from collections.abc import Callable

import numpy as np

from adapters.files.graph import Draft
from adapters.files.readers.integers import is_whole_number
from adapters.files.readers.nodes import NodeTexts, check_declared_nodes, prefer_names
from adapters.files.tables.preamble import is_content
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines

OPENING = re.compile(r"\s*\*\s*(?:vertices\s+\d|network\s)", re.IGNORECASE)

_SECTION = re.compile(r"\*\s*(?P<name>\w*)(?P<rest>.*)")
_VERTEX = re.compile(r'(?P<number>\S+)\s*(?:"(?P<quoted>.*?)"(?=\s|$)|(?P<bare>\S*))')
_RELATION_NUMBER = re.compile(r"^\d+:\s*")

_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_IGNORED_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
"""The other things that a project file may hold beside its network."""

_SIZE_DIGITS = 30
_VERTEX_DIGITS = 19


def read_pajek(lines: Lines, notes: list[str]) -> Draft:
    reader = _PajekReader(lines)
    reader.read()
    return prefer_names(reader.draft(), reader.names, notes)


class _PajekReader:
    """Reads a Pajek file line by line. A line such as `*Arcs` opens a section and says what it holds."""

    def __init__(self, lines: Lines) -> None:
        self.names: NodeTexts = {}
        self._lines = lines

        self._size = 0
        self._size_line = 0  # stays 0 until *Vertices is read
        self._first_side_size = 0  # stays 0 unless the network is bipartite

        self._section = ""
        self._sections_seen: set[str] = set()
        self._matrix_values_read = 0

        self._ends = array("i")
        self._is_mutual = bytearray()

    def read(self) -> None:
        line_readers: dict[str, Callable[[str], None]] = {
            "vertices": self._read_vertex,
            "arcs": self._read_pair,
            "edges": self._read_pair,
            "arcslist": self._read_neighbours,
            "edgeslist": self._read_neighbours,
            "matrix": self._read_matrix_row,
        }
        for line in filter(is_content, self._lines):
            text = line.strip(BLANKS)
            section = _SECTION.match(text)
            if section:
                self._close_section()
                self._open_section(section["name"].lower(), section["rest"].split())
            elif self._section in line_readers:
                line_readers[self._section](text)
        self._close_section()

    def draft(self) -> Draft:
        ends = np.frombuffer(self._ends, np.int32).reshape(-1, 2)
        check_declared_nodes(self._size, self._size_line, named=ends.size + len(self.names))
        labels = [str(number) for number in range(1, self._size + 1)]

        if not len(ends):
            directed = "arcs" in self._sections_seen and "edges" not in self._sections_seen
            return Draft("Pajek", labels, ends, directed)

        is_mutual = np.frombuffer(self._is_mutual, np.bool_)
        if is_mutual.all():
            return Draft("Pajek", labels, ends, directed=False)
        return Draft("Pajek", labels, ends, directed=True, mutual=is_mutual)

    def _open_section(self, name: str, words: list[str]) -> None:
        if name == "vertices":
            if self._section in _IGNORED_SECTIONS:
                return  # each partition or vector states the size again
            self._read_size(words)
        elif name in _LINK_SECTIONS:
            if not self._size_line:
                raise self._fault("*Vertices must come before the links.")
        elif name != "network" and name not in _IGNORED_SECTIONS:
            raise self._fault(f"the section {quoted('*' + name)} is not known.")

        self._section = name
        self._sections_seen.add(name)

    def _close_section(self) -> None:
        if self._section != "matrix":
            return

        rows, columns = self._matrix_shape()
        if self._matrix_values_read != rows * columns:
            raise self._fault(f"the matrix has {self._matrix_values_read:,} values, not {rows} by {columns}.")
        self._matrix_values_read = 0

    def _read_size(self, words: list[str]) -> None:
        """Reads what follows `*Vertices`: their number, and perhaps how many are on the first side."""
        if self._size_line:
            raise Malformed("a second network begins. Save each in a file of its own.", self._lines.number)

        sizes = [int(word) for word in words[:2] if is_whole_number(word, _SIZE_DIGITS)]
        if not sizes or sizes[-1] > sizes[0]:
            raise self._fault("*Vertices must be followed by the number of vertices.")
        check_declared_nodes(sizes[0], self._lines.number)

        self._size = sizes[0]
        self._size_line = self._lines.number
        if len(sizes) > 1:
            self._first_side_size = sizes[1]

    def _read_vertex(self, text: str) -> None:
        vertex = _VERTEX.match(text)
        if vertex:
            label = str(self._index(vertex["number"]) + 1)
            self.names[label] = vertex["bare"] if vertex["quoted"] is None else vertex["quoted"]

    def _read_pair(self, text: str) -> None:
        words = _RELATION_NUMBER.sub("", text).split(None, 2)
        if len(words) < 2:
            raise self._fault(f"a link needs two vertices, but the line is {quoted(text)}.")
        self._add_link(self._index(words[0]), self._index(words[1]), mutual=self._section == "edges")

    def _read_neighbours(self, text: str) -> None:
        words = text.split() or [text]
        source, *targets = [self._index(word.removeprefix("-")) for word in words]
        for target in targets:
            self._add_link(source, target, mutual=self._section == "edgeslist")

    def _read_matrix_row(self, text: str) -> None:
        rows, columns = self._matrix_shape()
        is_bipartite = self._first_side_size > 0

        for word in text.split():
            if self._matrix_values_read >= rows * columns:
                raise self._fault(f"the matrix has more values than {rows} by {columns}.")
            try:
                weight = float(word)
            except ValueError:
                raise self._fault(f"{quoted(word)} is not a number.") from None

            if weight != 0:
                row, column = divmod(self._matrix_values_read, columns)
                self._add_link(row, self._first_side_size + column, mutual=is_bipartite)
            self._matrix_values_read += 1

    def _matrix_shape(self) -> tuple[int, int]:
        """Returns the numbers of rows and columns. In a bipartite network, each stands for one side."""
        if self._first_side_size:
            return self._first_side_size, self._size - self._first_side_size
        return self._size, self._size

    def _add_link(self, source: int, target: int, *, mutual: bool) -> None:
        self._ends.extend((source, target))
        self._is_mutual.append(mutual)

    def _index(self, word: str) -> int:
        """Turns a vertex's number, which counts from 1, into its index."""
        is_number = word.isdecimal() and len(word) <= _VERTEX_DIGITS
        if is_number and 1 <= int(word) <= self._size:
            return int(word) - 1
        raise self._fault(f"{quoted(word)} is not a vertex number from 1 to {self._size:,}.")

    def _fault(self, message: str) -> Malformed:
        return Malformed(f"{message} Correct the file.", self._lines.number)
