"""The ways to size a map's discs, each with a key that explains it."""

import math
from typing import Any, NamedTuple

import numpy as np

from crawler.presentation.map.layout import Reals
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.structure import members_pagerank
from crawler.store.findings import Numbers

DECIMALS = 4

_INK = 0.17
"""The share of the picture that the discs cover."""
_LARGEST_RADIUS = 0.07
_LARGEST_AREA = 150
"""As a multiple of the median area."""
_BASE_AREA = 0.3
"""What every disc gets on top of its own area, as a share of the mean."""
_SMALLEST_RADIUS = 0.15
"""To be divided by the square root of the number of discs."""
_KEY_SHARES = (0.04, 0.25, 1)
"""The values that the key shows, as shares of the largest."""


class Sizing(NamedTuple):
    """A radius for each drawn account, by one measure."""

    name: str
    note: str
    values: Reals
    radii: Reals
    key: list[tuple[str, float]]
    """A few round values in words, each with its radius."""

    def as_json(self) -> dict[str, Any]:
        radii = self.radii.round(DECIMALS).tolist()
        return {"name": self.name, "note": self.note, "radius": radii, "key": self.key}


class _DiscScale:
    """Turns values into radii. Areas follow them, but a celebrity may not cover the map, nor anyone vanish.

    `head_start` is added to every value, where most may be zero.
    """

    def __init__(self, values: Reals, head_start: float) -> None:
        self.ceiling = _LARGEST_AREA * float(np.median(values + head_start))
        """Larger values make no larger discs."""
        capped = np.minimum(values, self.ceiling)
        self._base = head_start + _BASE_AREA * (capped.mean() + head_start)

        areas = capped + self._base
        self._factor = min(_INK / areas.sum(), _LARGEST_RADIUS**2 / areas.max())
        self._smallest = min(_SMALLEST_RADIUS / math.sqrt(len(values)), _LARGEST_RADIUS)

    def radii(self, values: Reals) -> Reals:
        areas = np.minimum(values, self.ceiling) + self._base
        return np.asarray(np.maximum(np.sqrt(self._factor * areas), self._smallest))


def sizings(counts: FollowerCounts, drawn: Numbers) -> tuple[Sizing, Sizing]:
    """The sizes by followers and by PageRank. At least one account must be drawn."""
    findings = counts.findings
    noun = "followers" if findings.directed else "ties"
    reported = counts.reported[drawn]
    counted_by = "as reported, or as seen if more" if (reported >= 0).any() else "that the crawl has seen"
    followers = np.maximum(counts.seen[drawn], reported).astype(float)

    among = "among all accounts" if findings.member is None else "among the members"
    return (
        _sizing(noun, counted_by, followers, head_start=1),
        _sizing("PageRank", among, members_pagerank(findings)[drawn], head_start=0),
    )


def _sizing(name: str, note: str, values: Reals, *, head_start: float) -> Sizing:
    scale = _DiscScale(values, head_start)
    largest = min(float(values.max()), scale.ceiling)
    samples = sorted({_first_digit_only(share * largest) for share in _KEY_SHARES})
    if head_start:  # these are counts
        samples = sorted(set(map(math.floor, samples)))

    radii = scale.radii(np.array(samples)).round(DECIMALS).tolist()
    key = [(_in_words(sample), radius) for sample, radius in zip(samples, radii, strict=True)]
    if values.max() > scale.ceiling:
        note += f"; no larger beyond {_in_words(float(f'{scale.ceiling:.2g}'))}"
    return Sizing(name, note, values, scale.radii(values), key)


def _first_digit_only(value: float) -> float:
    """Rounds down, as from 370 to 300."""
    digits, exponent = f"{value:e}".split("e")
    return float(f"{digits[0]}e{exponent}")


def _in_words(value: float) -> str:
    if value >= 1:
        return f"{value:,.0f}"
    return np.format_float_positional(value, trim="-")
