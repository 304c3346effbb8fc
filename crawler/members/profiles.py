"""The parts of members' profiles that `--profile` asks for, on their way to the database."""

from collections.abc import Collection
from typing import Any, get_args

from adapters.types import Profile
from crawler.members.rule import ProfileField
from crawler.store.rows import ProfileRow
from crawler.store.transaction import Transaction

_LONGEST_TEXT = 5_000


def _storable(value: Any) -> Any:
    """JSON can hold half a surrogate pair, and SQLite cannot."""
    return value[:_LONGEST_TEXT].encode(errors="replace").decode() if isinstance(value, str) else value


class Profiles:
    def __init__(self, fields: Collection[ProfileField]) -> None:
        self._fields = fields
        self._wanted = sum(1 << bit for bit, name in enumerate(get_args(ProfileField)) if name in fields)
        self.asked: dict[int, int] = {}
        """For each node that has a row, its `asked` column."""
        self._rows: dict[int, ProfileRow] = {}
        self._dropped: set[int] = set()

    def lacks(self, node: int) -> bool:
        return bool(self._wanted & ~self.asked.get(node, 0))

    def keep(self, node: int, profile: Profile) -> None:
        if self._wanted:
            values = {name: _storable(getattr(profile, name)) for name in self._fields}
            self._rows[node] = ProfileRow(node, self._wanted, **values)
            self.asked[node] = self.asked.get(node, 0) | self._wanted
            self._dropped.discard(node)

    def drop(self, node: int) -> None:
        if self.asked.pop(node, None) is not None:
            self._rows.pop(node, None)
            self._dropped.add(node)

    def write_to(self, changes: Transaction) -> None:
        changes.profiles, changes.dropped_profiles = list(self._rows.values()), list(self._dropped)
        self._rows, self._dropped = {}, set()
