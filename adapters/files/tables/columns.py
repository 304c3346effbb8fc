"""What a table's header and first rows show of each of its columns."""

import re
from collections.abc import Sequence

from adapters.files.tables import node_tables, values, words
from adapters.files.tables.headers import Pair
from adapters.files.tables.node_tables import ColumnSample
from adapters.files.text.faults import Malformed, listed

_WIDEST = 200  # bounds the search among pairs of columns
_NEVER_IDS = ("flag", "date")
_ID_IN_LIST = re.compile(r"[^][\s,;|'\"]+")


class Columns:
    """The columns of a table with a header. Each is known by its index in the lists of this class."""

    def __init__(self, names: Sequence[str], rows: Sequence[Sequence[str]], line: int | None) -> None:
        self.names = names[:_WIDEST]
        self.line = line
        """The header's line, for messages."""
        self.row_count = len(rows)
        self.cells = [values.column(rows, at) for at in range(len(self.names))]
        self.forms = [values.common_form(cells) for cells in self.cells]
        self.sides = [self._side(at) for at in range(len(self.names))]
        self.candidates = self._candidates()
        """The columns that may hold ids."""
        self.roles = [at for at in self.candidates if self.sides[at] in words.ROLES]
        """The candidates that hold followers, or those who are followed."""

    def samples(self) -> list[ColumnSample]:
        return list(map(ColumnSample, self.names, self.cells))

    def holds_lists(self, at: int) -> bool:
        """Whether the column's cells list ids like those of another column."""
        plural = words.names_several(self.names[at])
        owners = [self.cells[other] for other in self.candidates if other != at]
        if not plural:
            owners = [ids for ids in owners if ids]
        return any(values.list_mark(self.cells[at], ids, plural=plural) for ids in owners)

    def partner(self, others: Sequence[int], besides: Sequence[int] = ()) -> int | None:
        """The column of single ids that are most like the ids in `others`, or None if two columns tie."""
        cells = [cell for at in others for cell in self.cells[at]]
        ids = _ID_IN_LIST.findall(" ".join(cells))
        form = values.common_form(ids)

        def likeness(at: int) -> tuple[bool, float, bool]:
            return (
                self.forms[at] == form,
                values.share_among(self.cells[at], ids),
                words.names_own_node(self.names[at]),
            )

        free = [at for at in self.candidates if at not in (*others, *besides)]
        scores = {at: likeness(at) for at in free if not self.holds_lists(at)}
        best = [at for at, score in scores.items() if score == max(scores.values())]
        return best[0] if len(best) == 1 else None

    def check_direction(self, pair: Pair) -> None:
        """Refuses two columns whose names speak of following, but do not say who follows whom."""
        first, second = (self.names[at] for at in pair)
        if self._are_on_one_side(pair):
            # `follower_id` and `follower_name` describe one account, so this may be a table of nodes.
            if words.kind_of_id(first) and words.stem(first) != words.stem(second):
                node_tables.refuse_by_header(self.samples(), pair, self.line)
        elif not _are_unclear([first, second]):
            return

        raise Malformed(
            f"the names {listed([first, second])} do not make clear who follows whom. "
            "Give --columns A,B, where A follows B.",
            self.line,
        )

    def _are_on_one_side(self, pair: Pair) -> bool:
        first, second = pair
        if "following" in self.names[first].lower():
            return False  # databases set `following_user` against `followed_user`
        return self.sides[first] in words.ROLES and self.sides[first] == self.sides[second]

    def _side(self, at: int) -> int:
        if self.forms[at] in _NEVER_IDS:
            return words.NO_SIDE

        side = words.side(self.names[at])
        if side == words.NO_SIDE and self._is_bluesky_subject(at):
            return words.FOLLOWED
        return side

    def _is_bluesky_subject(self, at: int) -> bool:
        """Whether it is the `subject` of Bluesky's follow records, which is the one who is followed."""
        if self.forms[at] != "DID" or "object" in self.names:
            return False
        return "subject" in words.words_of(self.names[at])

    def _candidates(self) -> list[int]:
        found = [at for at, name in enumerate(self.names) if not words.is_attribute(name)]
        if len(found) > 2:
            found = [at for at in found if self.forms[at] not in _NEVER_IDS]
        if len(found) < 2 and self._has_index_of_ids():
            found.insert(0, 0)
        return found

    def _has_index_of_ids(self) -> bool:
        """Whether the first column is pandas' unnamed index, and holds something else than row numbers."""
        if not self.names or self.names[0]:
            return False
        return self.forms[0] != "number"


def _are_unclear(names: list[str]) -> bool:
    """Whether a name could mean either side. A clear role in the other name makes up for a vague one."""
    unclear = [name for name in names if words.is_unclear(name)]
    if any(map(words.is_role, names)):
        return any(map(words.is_role, unclear))
    return bool(unclear)
