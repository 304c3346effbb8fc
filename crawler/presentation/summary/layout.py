"""What the terminal and the map's page can show of a summary."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from crawler.presentation.summary.wording import Facts, percent

_DECIMALS = 3


class Percentage(float):
    """A share that a table writes as a percentage."""

    def __format__(self, _: str) -> str:
        return percent(float(self))


class Measure(float):
    """A number from 0 to 1. A table writes three decimals, or more if it takes more to show `digits`."""

    digits = 2

    def __format__(self, _: str) -> str:
        number = float(self)
        if not number:
            return "0"
        leading_zeros = -math.floor(math.log10(number)) - 1
        return f"{number:.{max(_DECIMALS, leading_zeros + self.digits)}f}"


Cells = Sequence[str | int | float | None]


class Section(NamedTuple):
    """A titled table, or a titled list of points."""

    id: str
    title: str
    note: str = ""
    headings: Sequence[str] = ()
    rows: Sequence[Cells] = ()
    points: Sequence[str] = ()


def name_of(account: Facts) -> str:
    """What people call an account: its handle, or else its key."""
    return str(account["handle"] or account["key"])
