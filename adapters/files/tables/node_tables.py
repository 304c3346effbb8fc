"""Tells tables of nodes or of counts from tables of edges.

Read as edges, such a table would join each id to its class or to its number of followers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from adapters.files.tables import values, words
from adapters.files.text.faults import Malformed, quoted

_LARGEST_COUNT = 10**7  # larger numbers are likelier to be ids
_SAMPLED_ROWS = 1000
_SAMPLED_COUNTS = 100
_LEAST_NAMED_ROWS = 2
_LEAST_UNNAMED_ROWS = 3
_LEAST_ROWS_TO_DOUBT = 20
_LEAST_LINKED_SHARE = 0.5

_KEY_NAMES = ("node", "user", "account")
_FOLLOW_WORDS = ("follower", "following", "follows")
_INSTEAD = "Give the table of edges, with a column for each end. A list of accounts goes in --seeds-file."


@dataclass(frozen=True)
class ColumnSample:
    """A column's name and its first cells."""

    name: str
    cells: Sequence[str]

    @cached_property
    def form(self) -> str | None:
        return values.common_form(self.cells)


def refuse_counts(columns: Sequence[ColumnSample], pair: tuple[int, int], line: int | None) -> None:
    """Refuses a table whose chosen columns, such as `followers`, say how many and not who."""
    counts = [at for at in pair if _may_count(columns[at])]
    if not counts:
        return

    if len(counts) == 1:
        (other,) = set(pair) - set(counts)
        # Numbers cannot be the neighbours of nodes that are not numbered.
        are_counts = words.names_several(columns[counts[0]].name) and columns[other].form != "number"
    else:
        are_counts = _are_both_counts(columns, pair)

    if are_counts:
        raise _table_of_counts(columns[counts[0]].name, line)


def _are_both_counts(columns: Sequence[ColumnSample], pair: tuple[int, int]) -> bool:
    """Whether another column names each row's node, which two columns of small numbers then describe."""
    rest = [column for at, column in enumerate(columns) if at not in pair]
    keys = [column for column in rest if words.names_own_node(column.name)]
    if not keys:
        return False
    if any(words.plain(columns[at].name).endswith(("ers", "ends")) for at in pair):  # followers, friends
        return True

    has_named_nodes = any(key.form != "number" for key in keys if key.cells)
    return has_named_nodes and all(values.is_distinct(key.cells) for key in keys)


def _may_count(column: ColumnSample) -> bool:
    """Whether the column is named for other nodes, but holds only small whole numbers."""
    if not words.names_other_node(column.name) or words.kind_of_id(column.name):
        return False

    cells = [cell for cell in column.cells if not values.is_missing(cell)]
    return bool(cells) and all(map(_is_count, cells))


def _is_count(cell: str) -> bool:
    digits = cell.replace(",", "").removesuffix(".0")
    return digits.isdecimal() and int(digits) < _LARGEST_COUNT


def refuse_by_header(columns: Sequence[ColumnSample], candidates: Sequence[int], line: int | None) -> None:
    """Refuses a table of nodes or of counts, given that no two of its names are the ends of an edge.

    `candidates` are the columns that may hold ids.
    """
    id_columns = [columns[at] for at in candidates]

    counts = [column.name for column in columns if _measures_follows(column.name)]
    if counts and not any(words.names_other_node(column.name) for column in id_columns):
        raise _table_of_counts(counts[0], line)

    keys = [column for column in id_columns if values.is_distinct(column.cells)]
    if len(id_columns) > 1:
        keys = [key for key in keys if _is_named_as_key(key.name)]
    if keys and not any(_may_be_ends(*pair) for pair in combinations(id_columns, 2)):
        raise _table_of_nodes(quoted(keys[0].name), line)


def _measures_follows(name: str) -> bool:
    return words.is_measure(name) and any(word in name.lower() for word in _FOLLOW_WORDS)


def _is_named_as_key(name: str) -> bool:
    return words.names_own_node(name) or bool(words.kind_of_id(name))


def _may_be_ends(first: ColumnSample, second: ColumnSample) -> bool:
    """Whether the two columns could hold the two ends of edges."""
    names = (first.name, second.name)
    if any(map(words.is_trait, names)):
        return False
    if all(map(words.names_own_node, names)) and words.stem(first.name) != words.stem(second.name):
        return False  # two names of one account, such as `url` and `uri`

    if first.form == second.form == "number":
        return "id" not in map(words.plain, names)
    return values.may_be_one_set(first.cells, second.cells)


def check_edges(
    names: tuple[str, str] | None, labels: list[str], ends: NDArray[np.int32], notes: list[str]
) -> None:
    """Refuses a table that proves to be one of nodes once all of it is read, or notes a doubt.

    It is for tables whose header, if there is one, does not name both ends of an edge. `names` and `ends`
    are in the table's order.
    """
    least_rows = _LEAST_NAMED_ROWS if names else _LEAST_UNNAMED_ROWS
    if len(ends) < least_rows or not has_one_row_each(ends):
        return

    firsts, seconds = ends.T
    if seconds.min() == seconds.max():
        return  # a star: all rows lead to one node

    own_name, other_name = names or ("", "")
    own = ColumnSample(own_name, _first_labels(labels, firsts))
    other = ColumnSample(other_name, _first_labels(labels, seconds))
    linked_share = float(np.isin(seconds, firsts).mean())  # of the second column's ids that have a row
    if names:
        _refuse_named(own, other, linked_share)
    elif linked_share == 0 and _differ_in_form(own, other):
        raise _table_of_nodes("the first column", None)

    if len(ends) < _LEAST_ROWS_TO_DOUBT or words.is_role(other.name):
        return
    if len(np.unique(seconds)) <= len(ends) / 2:
        notes.append("each id of the first column has one row only, so this may be a table of nodes")


def has_one_row_each(ends: NDArray[np.int32]) -> bool:
    """Whether no id occurs twice in the first column, as in any table of nodes."""
    if len(ends) == 0:
        return False

    firsts = ends[:, 0]
    if not values.is_distinct(firsts[:_SAMPLED_ROWS].tolist()):
        return False  # most edge lists show it early, which spares counting them all
    return bool(np.bincount(firsts).max() == 1)


def _first_labels(labels: list[str], nodes: NDArray[np.int32]) -> list[str]:
    return [labels[node] for node in nodes[:_SAMPLED_ROWS].tolist()]


def _differ_in_form(own: ColumnSample, other: ColumnSample) -> bool:
    """Whether each column has a form of its own. Two ways to name accounts count as one form."""
    forms = {own.form, other.form}
    if None in forms or forms.issubset(values.ACCOUNT_FORMS):
        return False
    return len(forms) == 2


def _refuse_named(own: ColumnSample, other: ColumnSample, linked_share: float) -> None:
    if _holds_counts(other):
        if linked_share < _LEAST_LINKED_SHARE:
            raise _table_of_counts(other.name, None)
    elif _describes(own, other, linked_share):
        raise _table_of_nodes(quoted(own.name), None)


def _holds_counts(column: ColumnSample) -> bool:
    if column.form != "number" or not words.names_several(column.name):
        return False
    return _may_count(ColumnSample(column.name, column.cells[:_SAMPLED_COUNTS]))


def _describes(own: ColumnSample, other: ColumnSample, linked_share: float) -> bool:
    """Whether `other` says something of the node in `own`, and names no second node."""
    if words.is_trait(other.name):
        return True
    if words.plain(own.name) == "id" and words.plain(other.name) == "target":
        return True  # data sets for machine learning call a node's class its target

    is_named_as_edge = words.names_other_node(other.name) or words.is_role(own.name)
    if linked_share > 0 or is_named_as_edge:
        return False

    forms = {own.form, other.form}
    if None in forms:
        return False
    if len(forms) == 2:
        return True
    return forms == {"word"} and _is_only_key(own.name, other.name)


def _is_only_key(own: str, other: str) -> bool:
    """Whether `own` is named as the key of a table of nodes, and `other` is not named in the same way."""
    if not words.names_own_node(own):
        return False
    if words.names_own_node(other) and words.stem(own) == words.stem(other):
        return False
    return bool(words.kind_of_id(own)) or words.plain(own) in _KEY_NAMES


def _table_of_nodes(key: str, line: int | None) -> Malformed:
    return Malformed(f"this is a table of nodes, with one row for each id in {key}. {_INSTEAD}", line)


def _table_of_counts(name: str, line: int | None) -> Malformed:
    return Malformed(
        f"this is a table of counts for its nodes: {quoted(name)} says how many, and not who. {_INSTEAD}",
        line,
    )
