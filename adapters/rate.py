"""Durations, as in `8h`, and amounts per period, as in `300/5m`."""

import re
from dataclasses import dataclass
from typing import Self

from adapters.errors import BadInput

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY

_SECONDS = {"w": WEEK, "d": DAY, "h": HOUR, "m": MINUTE, "s": 1}
_MAX_DURATION_LENGTH = 100
_RATE = re.compile(
    r"\s*(?P<amount>[0-9]{1,12})\s*/\s*(?P<periods>[0-9]{0,6})\s*(?P<unit>[wdhms])\s*", re.IGNORECASE
)
_DURATION_PART = re.compile(
    r"([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*(w|d|h|m|s)(?:eeks?|ays?|ours?|rs?|in(?:ute)?s?|ec(?:ond)?s?)?\s*"
)


def parse_duration(text: str) -> float:
    """The seconds in a duration such as 8h, 1.5d or 1h30m."""
    plain = text.strip().lower()
    if not _is_duration(plain):
        raise BadInput(f"{text[:40]!r} is not a duration. Write it like 8h or 1h30m (units: s, m, h, d, w).")
    return sum(float(amount) * _SECONDS[unit] for amount, unit in _DURATION_PART.findall(plain))


def _is_duration(text: str) -> bool:
    if not 0 < len(text) <= _MAX_DURATION_LENGTH:
        return False
    left_over = _DURATION_PART.sub("", text)
    return not left_over


@dataclass(frozen=True)
class Rate:
    """An amount for each period of so many seconds, such as 300 requests in five minutes."""

    amount: int
    seconds: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """The rate in a text such as 300/5m. Raises `BadInput`."""
        match = _RATE.fullmatch(text)
        if match:
            amount = int(match["amount"])
            periods = int(match["periods"] or 1)
            if amount and periods:
                return cls(amount, periods * _SECONDS[match["unit"].casefold()])
        raise BadInput(f"{text!r} is not a rate. Write it like 300/5m or 50000/1d (units: s, m, h, d, w).")

    @property
    def interval(self) -> float:
        """Seconds between two requests at an even pace."""
        return self.seconds / self.amount

    def __str__(self) -> str:
        largest_unit = next(unit for unit, size in _SECONDS.items() if self.seconds % size == 0)
        periods = self.seconds // _SECONDS[largest_unit]
        return f"{self.amount}/{periods}{largest_unit}"
