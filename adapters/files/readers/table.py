"""Reads a table as a graph. A row holds either one edge, or a node and all its neighbours."""

from dataclasses import replace

from adapters.files.graph import Draft
from adapters.files.readers import adjacency, doubts
from adapters.files.readers.bipartite import split_sides
from adapters.files.readers.edge_rows import EdgeRows
from adapters.files.readers.list_cells import read_list_columns
from adapters.files.readers.sample import sample_lines
from adapters.files.tables import node_tables, words
from adapters.files.tables.cells import SPACES
from adapters.files.tables.edge_times import EdgeTimes
from adapters.files.tables.edge_types import find_types
from adapters.files.tables.layout import Asked, Layout, find_layout
from adapters.files.tables.preamble import read_preamble
from adapters.files.tables.table import Table
from adapters.files.text import escapes

_FORMAT_NAMES = {SPACES: "edge list", "\t": "TSV"}


def read_table(table: Table, asked: Asked, notes: list[str]) -> Draft:
    return _TableReader(table, asked, notes).read()


class _TableReader:
    """Works out what the rows of one table mean, reads them, and notes what it had to guess."""

    def __init__(self, table: Table, asked: Asked, notes: list[str]) -> None:
        self._table = table
        self._notes = notes
        self._head = sample_lines(table.lines)
        self._preamble = read_preamble(self._head)

        if self._preamble.publisher and not asked.format:
            asked = replace(asked, format="edgelist")  # SNAP and KONECT publish nothing else
        self._asked = asked

    def read(self) -> Draft:
        draft = self._read_rows()

        if draft.directed is None:
            draft.directed = self._preamble.directed
        if draft.directed is None:
            draft.directed = self._table.directed

        if self._preamble.bipartite:
            return split_sides(draft, self._notes)
        return draft

    def _read_rows(self) -> Draft:
        if self._has_fixed_layout():
            layout = Layout()
            rows, labels = self._read_edges(layout)
            return self._draft(rows, labels, layout)

        if adjacency.is_declared(self._head, self._table, self._asked):
            draft = self._read_adjacency()
            if adjacency.networkx_wrote_directed(self._head, draft):
                draft.directed = True
            return draft

        layout = find_layout(self._head, self._table, self._asked, self._notes)
        if layout.adjacency:
            self._notes.append(
                "took each line for a node and all its neighbours (--format edgelist keeps only the first)"
            )
            return self._read_adjacency()
        if layout.lists:
            return read_list_columns(self._table, layout, self._format_name(layout))
        return self._read_with_checks(layout)

    def _has_fixed_layout(self) -> bool:
        """Tells whether this is NCOL or our own edge list, and the user has asked for no other reading."""
        is_overridden = self._asked.columns or self._asked.format == "adjlist"
        if is_overridden:
            return False
        return self._preamble.own or self._table.suffix == ".ncol"

    def _read_adjacency(self) -> Draft:
        return adjacency.read_adjacency(self._head, self._table, self._asked, self._notes)

    def _read_with_checks(self, layout: Layout) -> Draft:
        """Reads an edge from each row, and then looks for signs that the layout was guessed wrongly."""
        user_says_edges = self._asked.format == "edgelist" and not self._preamble.publisher
        if user_says_edges:
            layout = replace(layout, asked=True)
        rows, labels = self._read_edges(layout)

        if layout.header is None and not self._table.exact:
            doubts.check_first_row(labels, rows.ends(), layout, self._notes)
        surely_holds_edges = layout.asked or layout.names_both_ends or self._preamble.publisher
        if not surely_holds_edges:
            self._check_rows_are_edges(rows, labels, layout)

        draft = self._draft(rows, labels, layout)
        draft.follows = self._who_follows(layout)
        self._notes += doubts.about_columns(layout)
        return draft

    def _read_edges(self, layout: Layout) -> tuple[EdgeRows, list[str]]:
        """Returns the rows, read to the end, and the ids as they are written."""
        types = find_types(layout, self._notes)
        times = EdgeTimes(layout, self._asked.time_column) if self._asked.timed else None
        rows = EdgeRows(self._table, layout, types, times, is_our_output=self._preamble.own)
        rows.read(self._head)

        labels = rows.labels()
        self._notes += doubts.about_ids(rows.text_ids(), len(labels))
        if rows.doubtful_comment_line > layout.first_line:
            self._notes.append(f"took line {rows.doubtful_comment_line} for a comment")
        return rows, labels

    def _check_rows_are_edges(self, rows: EdgeRows, labels: list[str], layout: Layout) -> None:
        """Looks for signs that the table describes nodes, or lists their neighbours."""
        left, right = sorted(layout.columns)
        ends_as_written = rows.ends()
        if layout.columns[0] != left:
            ends_as_written = ends_as_written[:, ::-1]

        names = (layout.names[left], layout.names[right]) if layout.names else None
        node_tables.check_edges(names, labels, ends_as_written, self._notes)

        may_be_adjacency = not names and rows.has_further_integers
        if may_be_adjacency and node_tables.has_one_row_each(rows.ends()):
            self._notes.append(doubts.about_further_integers(layout))

    def _draft(self, rows: EdgeRows, labels: list[str], layout: Layout) -> Draft:
        may_be_escaped = rows.text_ids() and not self._table.exact
        if may_be_escaped:
            escape = escapes.EDGE_LIST if layout.delimiter == SPACES else escapes.SPREADSHEET
            labels = escape.restore_all(labels)

        directed = self._preamble.directed
        if directed is None:
            directed = layout.directed

        format = self._preamble.publisher or self._format_name(layout)
        draft = Draft(format, labels, rows.ends(), directed)
        rows.apply_directions(draft)
        if rows.times:
            draft.times = rows.times.finish(self._notes)
        return draft

    def _who_follows(self, layout: Layout) -> str:
        """Says which column was taken for the follower, unless that goes without saying."""
        if not layout.names and not self._asked.live:
            return ""

        source, target = map(layout.name, layout.columns)
        if words.plain(source) == "source" and words.plain(target) == "target":
            return ""
        return f"{source} was taken to follow {target}"

    def _format_name(self, layout: Layout) -> str:
        return self._table.format or _FORMAT_NAMES.get(layout.delimiter, "CSV")
