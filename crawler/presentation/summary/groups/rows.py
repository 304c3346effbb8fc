"""Gathers an attribute's values into as many rows as a reader can take in."""

from typing import Any, NamedTuple

import numpy as np

from adapters.text import counted
from crawler.presentation.summary.groups.division import Division
from crawler.presentation.summary.pairs import Counts, count_labels

_MOST_CATEGORIES = 100
_MOST_NUMBERS = 12
_BANDS = 5


class GroupRow(NamedTuple):
    """One row of a table by attribute: a single value, a band of numbers, or all the rarest values."""

    value: Any
    labels: list[int]


def rows_of(division: Division) -> list[GroupRow]:
    """Numbers come in rising order, and other values with the commonest first."""
    sizes = count_labels(division.labels, len(division.values))
    in_use = {*np.flatnonzero(sizes).tolist(), *(label for label, _why in division.missing)}
    by_value = sorted(in_use, key=division.values.__getitem__)

    if division.is_numeric:
        if len(by_value) > _MOST_NUMBERS:
            return _bands(division, by_value, sizes)
        return _one_each(division, by_value)

    by_size = sorted(by_value, key=lambda label: -sizes[label])
    if len(by_size) <= _MOST_CATEGORIES:
        return _one_each(division, by_size)
    rarest = by_size[_MOST_CATEGORIES - 1 :]
    others = GroupRow(f"({counted(len(rarest), 'other')})", rarest)
    return [*_one_each(division, by_size[: _MOST_CATEGORIES - 1]), others]


def _one_each(division: Division, labels: list[int]) -> list[GroupRow]:
    return [GroupRow(division.values[label], [label]) for label in labels]


def _bands(division: Division, rising: list[int], sizes: Counts) -> list[GroupRow]:
    """Bands with about as many members each. Equal numbers stay together, so there may be fewer."""
    total = max(1, int(sizes.sum()))
    below = 0
    bands: dict[int, list[int]] = {}
    for label in rising:
        band = min(_BANDS * below // total, _BANDS - 1)
        bands.setdefault(band, []).append(label)
        below += int(sizes[label])

    rows = []
    for labels in bands.values():
        low = division.values[labels[0]]
        high = division.values[labels[-1]]
        rows.append(GroupRow(low if low == high else f"{low} to {high}", labels))
    return rows
