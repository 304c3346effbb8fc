"""Where one account stands under the rule for members."""

from enum import IntEnum, StrEnum
from typing import NamedTuple


class Verdict(IntEnum):
    """Whether an account's profile passes the rule's terms, and whether only hearsay says so."""

    UNDECIDED = 0
    HEARD_NO = 1
    HEARD_YES = 2
    NO = 3
    YES = 4


PASSED = (Verdict.HEARD_YES, Verdict.YES)


class Decision(StrEnum):
    """The user's own word on an account, which outranks every rule."""

    INCLUDE = "include"
    EXCLUDE = "exclude"


class Standing(NamedTuple):
    """All that is saved of one node's membership. `depth` is None where no path or no limit is known."""

    node: int
    member: int
    seed: int
    verdict: int
    depth: int | None
    evidence: int
