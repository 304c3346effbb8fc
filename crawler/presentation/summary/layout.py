"""What the terminal and the map's page can show of a summary."""

from collections.abc import Sequence
from typing import NamedTuple

from crawler.presentation.summary.wording import percent


class Percentage(float):
    """A share that a table writes as a percentage."""

    def __format__(self, _: str) -> str:
        return percent(float(self))


Cells = Sequence[str | int | float | None]


class Section(NamedTuple):
    """A titled table, or a titled list of points."""

    id: str
    title: str
    note: str = ""
    headings: Sequence[str] = ()
    rows: Sequence[Cells] = ()
    points: Sequence[str] = ()
