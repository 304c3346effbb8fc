"""Tells runs apart by any of their settings, so that no sentence says of all what is true of some."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from crawler.presentation.summary.wording import listed
from crawler.store.runs import PastRun

_MOST_RANGES = 4

_Value = TypeVar("_Value", bound=Hashable)


class Stage(NamedTuple):
    """The runs that agree in some respect."""

    runs: Sequence[PastRun]
    is_whole: bool
    """Whether it is the only stage, so that what is true of it is true of the crawl."""

    @property
    def requests(self) -> int:
        return sum(run.row.requests for run in self.runs)

    @property
    def name(self) -> str:
        """Its runs under the numbers of the summary's table, such as "run 1" or "runs 1 and 3 to 5"."""
        numbers = [run.row.number for run in self.runs]
        if len(numbers) == 1:
            return f"run {numbers[0]}"

        ranges = _ranges(numbers)
        if len(ranges) > _MOST_RANGES:
            return f"{len(numbers):,} of the runs from {numbers[0]} to {numbers[-1]}"
        return f"runs {listed(ranges)}"

    def tell(self, clause: str) -> str:
        """Makes a sentence of a clause such as "we read dates". It names the runs unless they are all."""
        if self.is_whole:
            return f"{clause[0].upper()}{clause[1:]}."
        return f"In {self.name}, {clause}."


def stages(runs: Sequence[PastRun], aspect: Callable[[PastRun], _Value]) -> dict[_Value, Stage]:
    """Groups runs by what `aspect` gives, the earliest first. Runs that read nothing are in no stage."""
    groups: dict[_Value, list[PastRun]] = {}
    for run in runs:
        if run.row.requests or run.row.rounds:
            groups.setdefault(aspect(run), []).append(run)
    return {value: Stage(group, is_whole=len(groups) == 1) for value, group in groups.items()}


def _ranges(numbers: Sequence[int]) -> list[str]:
    """Rising numbers as words, with three or more in a row written as "3 to 5"."""
    rows: list[list[int]] = []
    for number in numbers:
        if rows and rows[-1][-1] == number - 1:
            rows[-1].append(number)
        else:
            rows.append([number])

    words = []
    for row in rows:
        if len(row) > 2:
            words.append(f"{row[0]} to {row[-1]}")
        else:
            words.extend(map(str, row))
    return words
