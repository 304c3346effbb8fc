"""The column of a table that says when each edge was made."""

import math
from array import array
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from adapters.files.tables import headers, values, words
from adapters.files.tables.layout import Layout
from adapters.files.text.faults import Malformed, quoted
from adapters.times import as_time
from adapters.values import as_number

Times = NDArray[np.float64]
"""Seconds since the Unix epoch, and NaN where the time is not known."""

_NAMES = (
    *("since", "timestamp", "time", "datetime", "date", "createdat", "created", "followedat", "unixtime"),
    *("start", "ts", "t", "year", "period"),
)
"""In their plain spelling, the likeliest first."""
_NO_TIME = ("", "na", "nan", "nat", "null", "none", "\\n")
_ADVICE = "Name the column of times with --source-option time_column=NAME, or leave out --dates."

_YEARS = (1800, 2200)
_DAYS_IN_DIGITS = (1900_01_01, 2200_12_31)
_SMALLEST_UNIX_TIME = 10**8
"""In 1973. Smaller numbers count periods, or seconds from some other start."""
_LARGEST_UNIX_TIME = 10**11
"""In the year 5138. Larger numbers are milliseconds, or finer still."""


class EdgeTimes:
    """Collects the time of each row's edge from one column."""

    def __init__(self, layout: Layout, asked: str | None) -> None:
        """`asked` is the user's name or number for the column. Without it, the column is looked for."""
        self._column = _find_column(layout) if asked is None else _asked_column(layout, asked)
        self._name = layout.name(self._column)
        self._is_guessed = asked is None and not layout.names
        self._times = array("d")
        self._has_dates = False

    def add(self, cells: list[str], line: int) -> None:
        text = cells[self._column].strip() if self._column < len(cells) else ""
        if text.lower() in _NO_TIME:
            self._times.append(math.nan)
            return

        time = as_number(text)
        if time is None:
            time = as_time(text)
            self._has_dates = True
        if time is None:
            advice = "Write 2024-10-31, 2024-10-31T12:00Z or Unix time."
            raise Malformed(f"{quoted(text)} in {self._name} is no time. {advice}", line)
        self._times.append(time)

    def finish(self, notes: list[str]) -> Times:
        """A time for each row that was added. How the numbers were read goes into `notes`."""
        times = np.array(self._times)
        known = times[~np.isnan(times)]
        if not len(known):
            raise Malformed(f"{self._name} holds no times. {_ADVICE}")
        if self._is_guessed and _look_like_weights(known) and not self._has_dates:
            raise Malformed(f"{self._name} seems to hold weights, and not times. {_ADVICE}")

        meaning = "dates"
        if not self._has_dates:
            times, meaning = _as_seconds(times, known.min(), known.max())
        if not _fit_the_calendar(times):
            raise Malformed(f"{self._name} holds times outside the years 1000 to 9999. {_ADVICE}")
        notes.append(f"took {self._name} for each edge's time, as {meaning}")
        return times


def _asked_column(layout: Layout, asked: str) -> int:
    column = headers.asked_column(asked.strip(), layout.names, layout.width, None, flag="time_column")
    if column in layout.columns:
        raise Malformed(f"time_column names {layout.name(column)}, which holds the edges' ends.")
    return column


def _find_column(layout: Layout) -> int:
    """By its name, or as the one that holds dates. With no header it is the last, as in SNAP and KONECT."""
    others = [at for at in range(layout.width) if at not in layout.columns]
    by_name = {words.plain(name): at for at, name in enumerate(layout.names) if at in others}
    for name in _NAMES:
        if name in by_name:
            return by_name[name]

    of_dates = [at for at in others if _holds_dates(values.column(layout.rows, at))]
    if len(of_dates) == 1:
        return of_dates[0]
    if others and not layout.names:
        return others[-1]
    raise Malformed(f"no column says when each edge was made. {_ADVICE}")


def _holds_dates(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in _NO_TIME]
    return bool(filled) and all(as_number(cell) is None and as_time(cell) is not None for cell in filled)


def _look_like_weights(numbers: Times) -> bool:
    if numbers.max() >= _SMALLEST_UNIX_TIME:
        return False
    are_whole = bool((numbers == numbers.round()).all())
    return not are_whole or numbers.min() < 0 or numbers.min() == numbers.max()


def _as_seconds(numbers: Times, least: float, most: float) -> tuple[Times, str]:
    """The numbers as Unix times, going by their range, and a word for how they were read."""
    for (first, last), pattern, meaning in ((_YEARS, "%Y", "years"), (_DAYS_IN_DIGITS, "%Y%m%d", "days")):
        if first <= least and most <= last:
            return _from_digits(numbers, pattern), meaning
    if most < _SMALLEST_UNIX_TIME:
        return numbers, "seconds after 1970-01-01, since they are too small for Unix times"

    while most >= _LARGEST_UNIX_TIME:
        numbers = numbers / 1000
        most /= 1000
    return numbers, "Unix time"


def _from_digits(numbers: Times, pattern: str) -> Times:
    """Reads numbers such as 2024 or 20241031 as the start of that year or day."""
    distinct, places = np.unique(numbers, return_inverse=True)
    times = np.full(len(distinct), math.nan)
    for at, number in enumerate(distinct[~np.isnan(distinct)].tolist()):
        try:
            times[at] = datetime.strptime(str(int(number)), pattern).replace(tzinfo=UTC).timestamp()
        except ValueError:
            raise Malformed(f"{number:.0f} is no day, though the other times look like 20241031.") from None
    return times[places]


def _fit_the_calendar(times: Times) -> bool:
    first = datetime(1000, 1, 1, tzinfo=UTC).timestamp()
    last = datetime(9999, 1, 1, tzinfo=UTC).timestamp()
    return bool(first <= np.nanmin(times) and np.nanmax(times) <= last)
