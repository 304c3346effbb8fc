"""Where one account stands under the rule for members."""

from enum import IntEnum
from typing import NamedTuple


class Verdict(IntEnum):
    """Whether an account's profile holds one of the terms.

    The highest verdict so far stands. So the home server's word outweighs hearsay, and a member stays
    one when its bio changes.
    """

    UNDECIDED = 0
    HEARD_NO = 1
    HEARD_YES = 2
    NO = 3
    YES = 4


class Standing(NamedTuple):
    """All that is saved of one node's membership. `depth` is None where no path or no limit is known."""

    node: int
    member: int
    seed: int
    verdict: int
    depth: int | None
