"""The parts of members' profiles that `--profile` asks for, on their way to the database."""

from collections.abc import Collection, Iterable

from adapters.types import Profile
from crawler.attributes import (
    PROFILE_ATTRIBUTES,
    AttributeUpdate,
    AttributeValue,
    Origin,
    ProfileField,
)

LONGEST_TEXT = 5_000


class Profiles:
    """Turns members' profiles into attributes, and knows whose are still to be fetched."""

    def __init__(self, fields: Collection[ProfileField]) -> None:
        self.attributes = tuple(each for each in PROFILE_ATTRIBUTES if each.name in fields)
        self._is_whole: dict[int, bool] = {}
        """For each node with profile attributes, whether it has all that are wanted now."""
        self._unsaved = AttributeUpdate(Origin.PROFILE, self.attributes)

    def load(self, nodes: Iterable[int], counts: Iterable[int]) -> None:
        """Takes in the nodes with a stored profile, and how many of the wanted attributes each has."""
        wanted = len(self.attributes)
        self._is_whole = {node: count == wanted for node, count in zip(nodes, counts, strict=True)}

    def stored_nodes(self) -> Collection[int]:
        return self._is_whole.keys()

    def lacks(self, node: int) -> bool:
        """Whether a field is wanted that was never asked of this node's profile."""
        return bool(self.attributes) and not self._is_whole.get(node)

    def keep(self, node: int, profile: Profile) -> None:
        values = [_storable(getattr(profile, each.name)) for each in self.attributes]
        self._unsaved.put(node, tuple(values))
        self._is_whole[node] = True

    def drop(self, node: int) -> None:
        if node in self._is_whole:
            del self._is_whole[node]
            self._unsaved.erase(node)

    def take_update(self) -> AttributeUpdate:
        """What was kept and dropped since the last call."""
        update = self._unsaved
        self._unsaved = AttributeUpdate(Origin.PROFILE, self.attributes)
        return update


def _storable(value: AttributeValue) -> AttributeValue:
    """Cuts a long text, and replaces half a surrogate pair, which JSON can hold and SQLite cannot."""
    if isinstance(value, str):
        return value[:LONGEST_TEXT].encode(errors="replace").decode()
    return value
