"""Works out from a table's first rows where its data begin and which columns hold the ids."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import mode

from adapters.files.tables import headers, shapes, values, words
from adapters.files.tables.cells import SPACES
from adapters.files.tables.columns import Columns
from adapters.files.tables.delimiters import Row, cells_of, find_delimiter, sample_rows
from adapters.files.tables.ends import choose_ends
from adapters.files.tables.headers import Pair
from adapters.files.tables.neighbours import find_neighbour_columns
from adapters.files.tables.start import find_start
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS

FORMATS = ("edgelist", "adjlist")
"""How a table's rows can be taken: as one edge each, or as a node and all its neighbours."""

_FIRST_TWO = (0, 1)
_AFTER_ROW_NUMBERS = (1, 2)


@dataclass(frozen=True)
class Asked:
    """What the user said of the file."""

    columns: tuple[str, str] | None = None
    """The source's column and the target's, by name or by number from 1."""
    format: str | None = None
    """One of `FORMATS`."""
    live: bool = False
    """The nodes are to be accounts of a live source."""
    timed: bool = False
    """Each edge's time is wanted."""
    time_column: str | None = None
    """The column that holds it, by name or by number from 1."""


@dataclass(frozen=True)
class NeighbourColumn:
    """A column that holds neighbours of the row's node."""

    mark: str | None
    """What parts the neighbours, if a cell may hold several."""
    follow_it: bool = False
    """The neighbours follow the row's node. Otherwise it follows them."""


@dataclass(frozen=True)
class Layout:
    """How to read one table's rows as edges. The defaults describe a plain edge list."""

    delimiter: str = SPACES
    columns: Pair = _FIRST_TWO
    """The source's column and the target's. With `lists`, the first is that of the row's node."""
    first_line: int = 1
    """The number of the first line of data."""
    width: int = 2
    """The number of cells in the header, or else in most rows."""
    header: str | None = None
    """The header's line as written, which is empty if the names came apart from the lines."""
    names: Sequence[str] = ()
    """The columns' names, from the header or from a comment above the data."""
    rows: values.Grid = field(default_factory=list)
    """The first rows of data."""
    asked: bool = False
    """The user picked the columns."""
    lists: dict[int, NeighbourColumn] = field(default_factory=dict)
    """The columns of neighbours, in a table whose rows hold more than one edge."""
    adjacency: bool = False
    """All cells after the first are neighbours."""

    @property
    def directed(self) -> bool | None:
        """True if the name of a column in use declares a direction. No name declares the opposite."""
        used = {*self.columns, *self.lists}
        names = [name for at, name in enumerate(self.names) if at in used]
        return True if any(map(words.is_role, names)) else None

    @property
    def names_both_ends(self) -> bool:
        """Whether the two columns in use have a known pair of names, such as `source, target`."""
        pair = headers.known_pair(self.names)
        return pair is not None and set(pair) == set(self.columns)

    def name(self, at: int) -> str:
        """What a message calls the column."""
        if at < len(self.names) and self.names[at]:
            return quoted(self.names[at])
        return f"column {at + 1}"


def find_layout(head: Sequence[str], table: Table, asked: Asked, notes: list[str]) -> Layout:
    """The layout of a table whose first lines are `head`. What it assumes is added to `notes`."""
    delimiter = table.delimiter or find_delimiter(head, table.suffix)
    rows = sample_rows(head, delimiter)
    finder = _LayoutFinder(head, delimiter, asked, notes)

    if table.names is not None:
        return finder.from_names(table.names, rows)
    if rows:
        return finder.from_rows(rows)
    return Layout(delimiter)


@dataclass(frozen=True)
class _LayoutFinder:
    """Finds one table's header, if it has one, and then the columns to read."""

    head: Sequence[str]
    delimiter: str
    asked: Asked
    notes: list[str]

    def from_names(self, names: list[str], rows: list[Row]) -> Layout:
        """The layout of a table whose container, such as JSON or Parquet, names its columns."""
        if not self.asked.columns:
            shapes.refuse_labelled_matrix([Row(1, names), *rows])

        layout = Layout(self.delimiter, header="", names=names, rows=cells_of(rows))
        return self._choose_by_header(layout, None)

    def from_rows(self, rows: list[Row]) -> Layout:
        """The layout of a table whose rows may begin with a title, a header, or the data."""
        if not self.asked.columns:
            shapes.refuse_labelled_matrix(rows)

        if shapes.has_row_names(self.head, rows):
            self.notes.append("took the first column for the rows' names")
            header = Row(rows[0].line, ["", *rows[0].cells])
            return self._with_header(header, rows[1:])

        start, has_header = find_start(rows, self.asked.columns)
        rows = rows[start:]
        if start:
            self.notes.append(f"skipped the title above line {rows[0].line}")

        if not has_header:
            return self._without_header(rows)
        if not self.asked.columns:
            self._check_header(rows)
        return self._with_header(rows[0], rows[1:])

    def _check_header(self, rows: list[Row]) -> None:
        """Refuses a header that does not fit its rows, and notes one whose names are unknown."""
        line, names = rows[0]
        if shapes.lacks_name_for_row_numbers(rows):
            raise Malformed(
                "the header is one cell shorter than the rows. Add the missing name; "
                "if the first column holds R's row names, call it 'row'.",
                line,
            )
        if not headers.known_pair(names):
            self.notes.append(f"took {quoted(','.join(names))} on line {line} for a header")

    def _with_header(self, header: Row, below: list[Row]) -> Layout:
        line_breaks = sum(name.count("\n") for name in header.cells)
        layout = Layout(
            self.delimiter,
            first_line=header.line + line_breaks + 1,
            header=self.head[header.line - 1].strip(BLANKS),
            names=header.cells,
            rows=cells_of(below),
        )
        return self._choose_by_header(layout, header.line)

    def _choose_by_header(self, layout: Layout, line: int | None) -> Layout:
        layout = replace(layout, width=len(layout.names))
        if self.asked.columns:
            pair = headers.asked_columns(self.asked.columns, layout.names, layout.width, line)
            return _with_ends(replace(layout, asked=True), pair)

        columns = Columns(layout.names, layout.rows, line)
        found = find_neighbour_columns(columns)
        if found is None:
            return _with_ends(layout, choose_ends(columns, live=self.asked.live))

        owner, others = found
        lists = {
            at: NeighbourColumn(_list_mark(layout, at, owner), follow_it=columns.sides[at] > words.NO_SIDE)
            for at in others
        }
        return replace(layout, columns=(owner, others[0]), lists=lists)

    def _without_header(self, rows: list[Row]) -> Layout:
        line = rows[0].line
        grid = cells_of(rows)
        width = mode(map(len, grid))
        names = self._names_in_comment(line, width)
        layout = Layout(self.delimiter, first_line=line, width=max(width, 2), names=names, rows=grid)

        if self.asked.columns:
            pair = headers.asked_columns(self.asked.columns, names, max(map(len, grid)), line)
            return _with_ends(replace(layout, asked=True), pair)

        sure = headers.sure_pair(names)
        if sure is not None:
            return _with_ends(layout, sure)

        if not words.are_column_words(names[:2]):  # "# Twitter followers" is a title
            layout = replace(layout, names=())
        return self._choose_by_shape(layout, rows)

    def _choose_by_shape(self, layout: Layout, rows: list[Row]) -> Layout:
        if shapes.is_indexed(layout.rows):
            self.notes.append("took the first column for the rows' numbers")
            return _with_ends(layout, _AFTER_ROW_NUMBERS)

        if not self.asked.format:
            if shapes.is_adjacency_list(layout.rows):
                return replace(layout, adjacency=True)
            shapes.refuse_other_shapes(rows)

        if not layout.names:
            return _with_ends(layout, _FIRST_TWO)
        columns = Columns(layout.names[:2], layout.rows, layout.first_line - 1)
        return _with_ends(layout, choose_ends(columns, live=False))

    def _names_in_comment(self, first_line: int, width: int) -> list[str]:
        """The names in a comment just above the data, such as SNAP's `# FromNodeId  ToNodeId`."""
        if first_line == 1:
            return []

        comment = self.head[first_line - 2].lstrip("#%/" + BLANKS)
        rows = sample_rows([comment], self.delimiter)
        if rows and len(rows[0].cells) == width:
            return rows[0].cells
        return []


def _with_ends(layout: Layout, pair: Pair) -> Layout:
    """The layout with the source's and the target's column set. Either may turn out to hold lists."""
    source, target = pair
    for owner, other in ((source, target), (target, source)):
        mark = _list_mark(layout, other, owner)
        if mark:
            neighbours = NeighbourColumn(mark, follow_it=other == source)
            return replace(layout, columns=(owner, other), lists={other: neighbours})

    ends = [values.column(layout.rows, at) for at in pair]
    if all(any(map(values.opens_quoted_list, cells)) for cells in ends):
        raise Malformed("both ends of the edges are lists. Add a column that names each row's own node.")
    return replace(layout, columns=pair)


def _list_mark(layout: Layout, at: int, owner: int) -> str | None:
    cells = values.column(layout.rows, at)
    owners = values.column(layout.rows, owner)
    plural = at < len(layout.names) and words.names_several(layout.names[at])
    return values.list_mark(cells, owners, plural=plural)
