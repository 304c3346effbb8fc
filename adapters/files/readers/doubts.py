"""Signs that a file which reads without a fault may not say what its author meant.

The functions named `about_...` return notes for the user.
"""

import re
import unicodedata
from itertools import filterfalse

import numpy as np

from adapters.files.graph import Indices
from adapters.files.tables import values, words
from adapters.files.tables.cells import SPACES
from adapters.files.tables.layout import Layout
from adapters.files.text.faults import Malformed, quoted

_SERVER_COLUMN = re.compile("instance|server|domain|host", re.IGNORECASE)
_ROUNDED_NUMBER = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_PLAIN_WORDS = re.compile(r"[^\W\d][^\d@:/.]*")
_LIST_OF_IDS = re.compile(
    r"""
      \[['"].*\]                                # ['ann', 'bob']
    | [^\s@]++@ [^\s@]                          # ann@a.example, bob@b.example
      (?: [^\s@]*+ \ [,;|\ ]*+                  # with a space between them
        | [^\s@,;|]*+ [,;|]                     # or with none
      ) [^\s@]*+@.*
    """,
    re.VERBOSE,
)

_MOST_COLUMNS = 50

# A further column seems to hold ids if this share of its cells are ends of edges.
_ID_SHARE_WITH_HEADER = 0.5
_ID_SHARE_WITHOUT_HEADER = 0.01

# Two nodes linked only to each other are no surprise in a file this short, or with this share of such pairs.
_FEW_EDGES = 4
_COMMON_PAIR_SHARE = 0.05


def about_ids(text_ids: list[str], node_count: int) -> list[str]:
    """Points out an id that seems damaged. `text_ids` are those that are not plain integers."""
    rounded = next(filter(_ROUNDED_NUMBER.fullmatch, text_ids), None)
    if rounded:
        return [f"a spreadsheet may have rounded ids such as {quoted(rounded)}"]

    several = next(filter(_LIST_OF_IDS.fullmatch, text_ids), None)
    if several:
        return [f"took {quoted(several)} for one id, though it looks like a list"]

    most_are_integers = 2 * len(text_ids) <= node_count
    strays = list(filterfalse(str.isdigit, text_ids)) if most_are_integers else []
    if strays:
        return [f"most ids are integers, but not {quoted(strays[0])}"]
    return []


def about_lookalikes(labels: list[str]) -> list[str]:
    """Points out two ids that differ only in how an accent, a space or a digit is encoded."""
    normal_forms = set()
    for label in filterfalse(str.isascii, labels):
        normal_form = unicodedata.normalize("NFKC", label)
        if normal_form != label:
            normal_forms.add(normal_form)
    if not normal_forms:
        return []

    for label in labels:
        if label in normal_forms:
            return [f"{quoted(label)} is encoded in two ways, which count as two nodes"]
    return []


def about_further_integers(layout: Layout) -> str:
    """Explains how lines of three or more integers were read, and how to have them read otherwise."""
    other_ways = "--format adjlist takes them for more neighbours"
    row_numbers = [str(number) for number in range(len(layout.rows))]
    if values.column(layout.rows, 0) == row_numbers:
        other_ways += ", and --columns 2,3 the first for the row"
    return f"took the first two numbers of a line for an edge and the rest for weights ({other_ways})"


def about_columns(layout: Layout) -> list[str]:
    """Points out unread columns that seem to matter, and two ends that hold different kinds of id."""
    sources = values.column(layout.rows, layout.columns[0])
    targets = values.column(layout.rows, layout.columns[1])
    forms = {values.common_form(sources), values.common_form(targets)}

    width = min(max(map(len, layout.rows), default=0), _MOST_COLUMNS)
    unread = [column for column in range(width) if column not in layout.columns]
    notes = []

    for column in unread:
        if _holds_ids(layout, column, sources, targets):
            notes.append(_left_out_ids(layout, column))
            break

    servers = [name for name in map(layout.name, unread) if _SERVER_COLUMN.search(name)]
    ids_name_no_server = forms <= {"word", "number"}
    if servers and ids_name_no_server:
        notes.append(f"the ids do not include {servers[0]}, so the same id on two servers is one node")

    name_forms = forms - {"number", None}
    mixes_numbers_and_names = "number" in forms and name_forms
    if mixes_numbers_and_names and len(sources) > 1:
        notes.append("one column holds numbers and the other names, so no node is in both")
    return notes


def _left_out_ids(layout: Layout, column: int) -> str:
    note = f"left out {layout.name(column)}, which seems to hold ids too"
    if layout.names or layout.asked:
        return note
    return f"{note} (--format adjlist takes them for more neighbours)"


def _holds_ids(layout: Layout, column: int, sources: list[str], targets: list[str]) -> bool:
    """Tells whether an unread column seems to hold nodes, as the two that were read do."""
    cells = values.column(layout.rows, column)
    if not cells or cells in (sources, targets):
        return False
    form = values.common_form(cells)
    if form == "number":
        return False

    ids = sources + targets
    least_share = _ID_SHARE_WITH_HEADER if layout.names else _ID_SHARE_WITHOUT_HEADER
    if values.share_among(cells, ids) >= least_share:
        return True
    if form != values.common_form(ids):
        return False

    holds_accounts = form in values.ACCOUNT_FORMS
    if layout.names:
        # A column such as `follower_url` only spells one of the ends in another way.
        is_third_party = column < len(layout.names) and not words.side(layout.names[column])
        return holds_accounts and is_third_party
    if holds_accounts:
        return True

    # An adjacency list has each node first on one line, and its neighbours vary more than a label would.
    is_varied = len(cells) > 1 and 2 * len(set(cells)) > len(cells)
    return is_varied and values.is_distinct(sources)


def check_first_row(labels: list[str], ends: Indices, layout: Layout, notes: list[str]) -> None:
    """Notes a first edge that may be a header with names unknown to us, and refuses one that likely is."""
    begins_like_pandas = labels[:2] == ["0", "1"] and layout.delimiter == ","
    if begins_like_pandas and layout.first_line == 1:
        notes.append("took '0,1' on line 1 for an edge; if it is pandas' header, remove it")

    if not _first_edge_may_be_header(labels, ends):
        return

    names = quoted(",".join(labels[:2]))
    is_likely_edge = layout.asked or layout.delimiter == SPACES or _isolated_pairs_are_usual(ends)
    if is_likely_edge:
        notes.append(f"took {names} on line {layout.first_line} for an edge, not a header")
        return
    raise Malformed(
        f"{names} may be a header or an edge. "
        "For a header give --columns with its two names, the follower's first. For an edge give 1,2.",
        layout.first_line,
    )


def _first_edge_may_be_header(labels: list[str], ends: Indices) -> bool:
    """Tells whether the first edge joins two words that appear nowhere else."""
    if len(ends) < 2:
        return False

    # Nodes are numbered as they appear, so the first edge joins 0 and 1 unless it is a loop.
    is_loop = ends[0, 1] != 1
    if is_loop or not all(map(_PLAIN_WORDS.fullmatch, labels[:2])):
        return False

    appears_again = ends[1:].min() < 2
    if appears_again:
        return False

    nodes_are_letters = len(labels[0]) == 1 and any(len(label) == 1 for label in labels[2:])
    return not nodes_are_letters


def _isolated_pairs_are_usual(ends: Indices) -> bool:
    """Tells whether, in this graph, two nodes linked only to each other are nothing remarkable."""
    if len(ends) < _FEW_EDGES:
        return True

    degrees = np.bincount(ends.ravel())
    is_isolated_pair = (degrees[ends[1:]] == 1).all(axis=1)
    return bool(is_isolated_pair.mean() > _COMMON_PAIR_SHARE)
