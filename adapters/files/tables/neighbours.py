"""Finds tables in which a row gives one node and, in other columns, several of its neighbours."""

from collections import defaultdict

from adapters.files.tables import headers, words
from adapters.files.tables.columns import Columns


def find_neighbour_columns(columns: Columns) -> tuple[int, list[int]] | None:
    """The column of each row's own node and the columns of its neighbours, if the table has that shape."""
    lists = _list_columns(columns)
    others = _numbered_columns(columns) or _either_side(columns)
    if not others:
        if len(lists) == 1 and headers.sure_pair(columns.names):
            return None  # the pair names the ends, of which one may still hold lists
        others = lists
    if not others:
        return None

    owner = columns.partner(others)
    if owner is None:
        return None
    if not lists and _are_ends_of_one_edge(columns, owner, others):
        return None

    for other in others:
        columns.check_direction((owner, other))
    return owner, others


def _list_columns(columns: Columns) -> list[int]:
    """The columns that are named for other nodes and hold lists, as `followers` may."""
    named = [at for at in columns.candidates if words.names_other_node(columns.names[at])]
    return [at for at in named if columns.holds_lists(at)]


def _numbered_columns(columns: Columns) -> list[int]:
    """The columns of a series such as `friend1, friend2, friend3`, after a column for the row's own node."""
    series = defaultdict(list)
    for at in columns.candidates:
        series[words.unnumbered(columns.names[at])].append(at)

    for name, found in series.items():
        if len(found) < 2 or not words.names_other_node(name):
            continue

        before = [words.plain(columns.names[at]) for at in columns.candidates if at < found[0]]
        is_one_edge = len(found) == 2 and before == ["id"]  # as in `id,friend1,friend2`
        if before and not is_one_edge:
            return found
    return []


def _either_side(columns: Columns) -> list[int]:
    """The last two columns of a table such as `user,follower,following`, where a row fills one of them."""
    sides = sorted(columns.sides[at] for at in columns.roles)
    if sides != [words.FOLLOWED, words.FOLLOWER]:
        return []

    filled = sum(len(columns.cells[at]) for at in columns.roles)
    return columns.roles if filled <= columns.row_count else []


def _are_ends_of_one_edge(columns: Columns, owner: int, others: list[int]) -> bool:
    """Whether `others` are just two columns, whose ids are unlike those of their supposed owner."""
    if len(others) != 2 or not columns.cells[others[0]]:
        return False
    return columns.forms[owner] != columns.forms[others[0]]
