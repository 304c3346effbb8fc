"""Chooses from a table's header the two columns that hold its edges' ends, and which follows which."""

from itertools import permutations

from adapters.files.tables import headers, node_tables, values, words
from adapters.files.tables.columns import Columns
from adapters.files.tables.headers import Pair
from adapters.files.text.faults import Malformed, quoted

_PANDAS_NAMES = ["0", "1", "2"]
_ROW_ID_NAMES = ("id", "uri")  # these often identify the row itself, and not an account


def choose_ends(columns: Columns, *, live: bool) -> Pair:
    """The source's column and the target's. A `live` source needs accounts, so those beat numbers."""
    pair = headers.sure_pair(columns.names)

    is_settled = pair is not None and columns.forms[pair[0]] != "number"
    if live and not is_settled:
        pair = _twins_of_accounts(columns) or pair

    if pair is None:
        pair = _guess_ends(columns)
        columns.check_direction(pair)

    node_tables.refuse_counts(columns.samples(), pair, columns.line)
    return pair


def _guess_ends(columns: Columns) -> Pair:
    """The ends in a table whose header has no sure pair of names."""
    if words.is_mastodon_export(columns.names):
        raise Malformed("this is a list of accounts, not of edges. Give it as --seeds-file.", columns.line)

    twins = _twins(columns)
    likely = headers.likely_pair(columns.names)
    if twins:
        both_have_sides = all(columns.sides[at] for at in twins[0])
        if both_have_sides or likely is None:
            return twins[0]

    pair = likely or _only_two_candidates(columns) or _role_and_partner(columns)
    if pair is None:
        node_tables.refuse_by_header(columns.samples(), columns.candidates, columns.line)
        raise Malformed(
            f"cannot tell the source and the target among {quoted(', '.join(columns.names))}. "
            "Pick them with --columns A,B, where A follows B.",
            columns.line,
        )

    first, second = pair
    if columns.sides[second] > columns.sides[first]:
        return second, first
    return first, second


def _only_two_candidates(columns: Columns) -> Pair | None:
    """The two columns that are left without a row's own `id`, or the first two that pandas numbered."""
    found = columns.candidates
    if len(found) > 2:
        found = [at for at in found if words.plain(columns.names[at]) != "id"]

    first_names = [columns.names[at] for at in found[: len(_PANDAS_NAMES)]]
    if len(found) == 2 or first_names == _PANDAS_NAMES:
        return found[0], found[1]
    return None


def _role_and_partner(columns: Columns) -> Pair | None:
    """Where the names give only one side of a follow, pairs that side with the column most like it."""
    named_sides = {columns.sides[at] for at in columns.roles}
    if len(named_sides) != 1:
        return None

    role = min(columns.roles, key=lambda at: _id_rank(columns.names[at]))
    partner = columns.partner([role], besides=columns.roles)
    if partner is None:
        return None
    if len(columns.roles) > 1 and columns.forms[partner] != columns.forms[role]:
        return None
    return partner, role


def _id_rank(name: str) -> int:
    """How surely the column's kind of id names one account, from 0 for the surest."""
    kinds = words.kind_of_id(name) or ("id",)
    for rank, identifier in enumerate(words.IDENTIFIERS):
        if identifier in kinds:
            return rank
    return len(words.IDENTIFIERS)


def _twins_of_accounts(columns: Columns) -> Pair | None:
    for pair in _twins(columns):
        if all(columns.forms[at] in values.ACCOUNT_FORMS for at in pair):
            return pair
    return None


def _twins(columns: Columns) -> list[Pair]:
    """The pairs whose names differ only in their side, like `follower_did` and `did`.

    The best pair comes first. If two tie for best, none is given.
    """
    pairs = [pair for pair in permutations(columns.candidates, 2) if _are_twins(columns, *pair)]
    pairs.sort(key=lambda pair: _twin_rank(columns, *pair))

    is_tie = len(pairs) > 1 and _twin_rank(columns, *pairs[0]) == _twin_rank(columns, *pairs[1])
    return [] if is_tie else pairs


def _are_twins(columns: Columns, source: int, target: int) -> bool:
    distance = columns.sides[source] - columns.sides[target]
    if distance <= 0:
        return False

    stem = words.stem(columns.names[source])
    if stem != words.stem(columns.names[target]):
        return False
    if stem:
        return bool(words.kind_of_id(columns.names[source]))
    return distance > 1  # `follower` and `user` are twins, but `source` and `user` say too little


def _twin_rank(columns: Columns, source: int, target: int) -> tuple[int, ...]:
    """A key that sorts the better twins first."""
    distance = columns.sides[source] - columns.sides[target]
    differ_in_form = columns.forms[source] != columns.forms[target]
    stem_length = len(words.stem(columns.names[source]))
    row_ids = [at for at in (source, target) if words.plain(columns.names[at]) in _ROW_ID_NAMES]
    return (
        -distance,
        differ_in_form,
        stem_length > 1,
        _id_rank(columns.names[source]),
        stem_length,
        len(row_ids),
    )
