"""Reads the rows of a table that has one edge in each."""

import re
from array import array
from collections.abc import Sequence

import numpy as np

from adapters.files.graph import Draft, Indices
from adapters.files.readers.id_codes import CodedEdges, Codes, IdCodes
from adapters.files.readers.integers import integer_pairs
from adapters.files.tables.cells import SPACES, split_cells
from adapters.files.tables.edge_times import EdgeTimes
from adapters.files.tables.edge_types import DIRECTED, TURNED, UNDIRECTED, EdgeTypes
from adapters.files.tables.layout import Layout
from adapters.files.tables.preamble import COMMENT_MARKS, LONE_NODE, is_quoted_comment
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS

_COMMENT_OPENINGS = (*COMMENT_MARKS, '"')  # a spreadsheet puts quotes round a comment that holds a comma
_MARK_GLUED_TO_TEXT = re.compile(r"(?:[#%]|//)[^\s#%]")
_LONE_NODE_TYPES = ("directed node", "undirected node")

# What may follow an edge on its line without being taken for a third id.
_EDGE_VALUE = re.compile(
    r"""
      [-+.:\deE]+$ | [-+.]?\d                          # a weight or a time
    | [{\#%]                                           # networkx's attributes, or a comment
    | (?:nan?|-?inf(?:inity)?|none|null|true|false)$
    """,
    re.IGNORECASE | re.VERBOSE,
)


class EdgeRows:
    """Reads an edge from each row of a table, and remembers what was odd about the rows.

    Blocks of plain integers are parsed all at once, and any other block line by line.
    """

    def __init__(
        self,
        table: Table,
        layout: Layout,
        types: EdgeTypes | None,
        times: EdgeTimes | None,
        *,
        is_our_output: bool,
    ) -> None:
        self.times = times
        self.has_further_integers = False
        """Whether some row goes on after its edge with an integer, which may be a weight or a neighbour."""
        self.doubtful_comment_line = 0
        """The last line that was skipped as a comment but has the shape of an edge, or 0."""

        self._table = table
        self._lines = table.lines
        self._layout = layout
        self._types = types
        self._is_our_output = is_our_output
        self._codes = IdCodes()
        self._edges = CodedEdges()
        self._lone_nodes = array("Q")
        self._lone_nodes_directed: bool | None = None

    def read(self, head: Sequence[str]) -> None:
        """Reads to the end of the table. `head` holds its first lines."""
        if self._layout.header is None:
            skipped_lines = head[: self._layout.first_line - 1]
            for number, line in enumerate(skipped_lines, 1):
                self._note_if_doubtful(line.strip(BLANKS), number)

        self._lines.skip_to(self._layout.first_line)
        for pairs in self._lines.batches(self._parse_block, self._parse_waiting_lines):
            self._edges.add(pairs)

        for node in self._table.lone_nodes:
            self._add_lone_node(node)
        self._edges.number(np.frombuffer(self._lone_nodes, np.uint64))

        self._refuse_ambiguous_comment()

    def labels(self) -> list[str]:
        return self._codes.labels(self._edges.codes())

    def ends(self) -> Indices:
        return self._edges.ends()

    def text_ids(self) -> list[str]:
        """Returns the ids that are not plain integers."""
        return list(self._codes)

    def apply_directions(self, draft: Draft) -> None:
        """Gives the draft the directions that the table's column of edge types states, if it has one."""
        if self._types is None:
            return

        is_turned = self._types.rows(TURNED)
        is_mutual = self._types.rows(UNDIRECTED)
        if is_turned.any():
            draft.ends = np.where(is_turned[:, None], draft.ends[:, ::-1], draft.ends)

        header_directs_some = self._layout.directed and not is_mutual.all()
        if self._types.rows(DIRECTED).any():
            draft.directed = True
            draft.mutual = is_mutual
        elif is_turned.any() or header_directs_some:
            draft.directed = draft.directed is not False  # a comment that says "undirected" still counts
            draft.mutual = is_mutual
        elif is_mutual.any():
            draft.directed = False
        elif self._lone_nodes_directed is not None:
            draft.directed = self._lone_nodes_directed

    def _parse_block(self, block: bytes) -> Codes | None:
        """Parses a whole block at once, or returns None if its lines need a closer look."""
        if self._types or self.times:
            return None

        layout = self._layout
        has_seen_wider_rows = layout.header is None and self.has_further_integers
        allows_any_width = layout.asked or has_seen_wider_rows
        widest = None if allows_any_width else layout.width
        return integer_pairs(block, layout.delimiter, layout.columns, widest)

    def _parse_waiting_lines(self) -> Codes:
        # This loop runs for every line of a big file, so it keeps to local names and makes few calls.
        lines = self._lines
        layout = self._layout
        types = self._types
        times = self.times
        codes = self._codes
        source, target = layout.columns
        last_column = max(source, target)
        pairs = array("Q")

        while lines.waiting:
            line = next(lines)
            text = line.strip(BLANKS)
            if not text or text == layout.header:
                continue
            if text.startswith(_COMMENT_OPENINGS) and self._read_comment(text):
                continue

            cells = split_cells(line, layout.delimiter, lines)
            if types and self._read_lone_node(cells, types.text(cells)):
                continue

            has_both_ends = len(cells) > last_column and cells[source] and cells[target]
            if not has_both_ends:
                self._refuse_unless_empty(cells, text)
                continue
            if len(cells) > 2 and not layout.asked:
                self._check_further_cells(cells)

            pairs.append(codes[cells[source]])
            pairs.append(codes[cells[target]])
            if types:
                types.add(cells)
            if times:
                times.add(cells, lines.number)
        return np.frombuffer(pairs, np.uint64)

    def _read_comment(self, text: str) -> bool:
        """Takes in a line that begins like a comment. Returns False if it is a row after all."""
        if text[0] == '"':
            return is_quoted_comment(text)

        if self._is_our_output and text.startswith(LONE_NODE):
            self._add_lone_node(text.removeprefix(LONE_NODE))

        if self._layout.header is not None:
            return not self._has_shape_of_row(text)  # `#python,#rust` is an edge between two hashtags
        self._note_if_doubtful(text, self._lines.number)
        return True

    def _note_if_doubtful(self, comment: str, line_number: int) -> None:
        if comment.startswith("#") and self._has_shape_of_row(comment):
            self.doubtful_comment_line = line_number

    def _has_shape_of_row(self, comment: str) -> bool:
        if not _MARK_GLUED_TO_TEXT.match(comment):
            return False

        delimiter = self._layout.delimiter
        cells = comment.split() if delimiter == SPACES else comment.split(delimiter)
        return len(cells) >= self._layout.width

    def _refuse_ambiguous_comment(self) -> None:
        if self.doubtful_comment_line and any(text.startswith("#") for text in self._codes):
            raise Malformed(
                "some ids begin with #, so this line may be an edge or a comment. "
                "Put a header naming source and target above the edges.",
                self.doubtful_comment_line,
            )

    def _read_lone_node(self, cells: list[str], row_type: str) -> bool:
        """Takes in a row such as `ann,,Directed node`. Returns False for any other row."""
        if row_type not in _LONE_NODE_TYPES or len(cells) != 3:
            return False
        node, target, _ = cells
        if target or not node:
            return False

        self._add_lone_node(node)
        self._lone_nodes_directed = row_type == "directed node"
        return True

    def _add_lone_node(self, label: str) -> None:
        self._lone_nodes.append(self._codes[label])

    def _refuse_unless_empty(self, cells: list[str], text: str) -> None:
        """Refuses a row that lacks one end of its edge, unless the row holds nothing at all."""
        if not any(cells) or not text.strip(",;"):
            return

        source, target = self._layout.columns
        raise Malformed(
            f"an edge needs ids in columns {source + 1} and {target + 1}, but the line is {quoted(text)}. "
            "Complete or remove it.",
            self._lines.number,
        )

    def _check_further_cells(self, cells: list[str]) -> None:
        """Refuses a row with a cell too many, which is what an unquoted id with a delimiter in it gives."""
        layout = self._layout
        if layout.header is not None:
            extra = next(filter(None, cells[layout.width :]), None)
            if extra and not extra.startswith(("#", "{")):
                raise self._too_many_cells(extra)
            return

        if cells[1].isdigit() and cells[2].isdigit():
            self.has_further_integers = True

        width = 2 if layout.delimiter == SPACES else layout.width
        extra = next(filter(None, cells[width:]), None)
        if not extra or _EDGE_VALUE.match(extra):
            return
        ends_are_integers = all(cells[column].isdigit() for column in layout.columns)
        if not ends_are_integers:
            raise self._too_many_cells(extra)

    def _too_many_cells(self, extra: str) -> Malformed:
        separator = "spaces" if self._layout.delimiter == SPACES else "the separator"
        return Malformed(
            f"{quoted(extra)} is one cell too many. Put quotes round ids that hold {separator}. "
            "If a line is a node and all its neighbours, give --format adjlist; "
            "if the further cells are no ids, give --format edgelist.",
            self._lines.number,
        )
