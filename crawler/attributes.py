"""An account's attributes: named, typed values, each with its origin.

Whoever learns values puts them in an `AttributeUpdate`. From there on one mechanism stores them, moves
them when nodes merge, erases them for an opt-out or `forget`, and exports them.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple, get_args, get_type_hints

from adapters.types import Profile

TableValue = str | int | float | bool
AttributeValue = TableValue | None

ProfileField = Literal["name", "bio", "created", "last_post", "posts", "bot", "locked"]
"""The fields of `Profile` that `--profile` can keep, in the order of an export's columns."""


class Origin(StrEnum):
    """Where an attribute's values come from."""

    TABLE = "table"
    """A column of the user's own table."""
    PROFILE = "profile"
    """What the account says of itself. It is kept for members only."""
    CRAWL = "crawl"
    """What the crawl found out. It is read from the crawl's own tables, and not stored a second time."""


class Attribute(NamedTuple):
    """One thing that can be said of accounts. `kind` is str, int, float or bool."""

    name: str
    kind: type
    origin: Origin


@dataclass
class AttributeUpdate:
    """The values that one origin has gained and lost since the last commit."""

    origin: Origin
    attributes: tuple[Attribute, ...]
    values: dict[int, tuple[AttributeValue, ...]] = field(default_factory=dict)
    """By node, one for each of `attributes`. None says that none was given, and keeps any stored value."""
    erased: set[int] = field(default_factory=set)
    """The nodes that lose all their attributes of this origin."""

    def put(self, node: int, values: tuple[AttributeValue, ...]) -> None:
        self.values[node] = values
        self.erased.discard(node)

    def erase(self, node: int) -> None:
        self.values.pop(node, None)
        self.erased.add(node)


def _profile_attribute(name: str) -> Attribute:
    kind, _none = get_args(get_type_hints(Profile)[name])
    return Attribute(name, kind, Origin.PROFILE)


PROFILE_ATTRIBUTES = tuple(map(_profile_attribute, get_args(ProfileField)))
