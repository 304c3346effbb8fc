"""Combines the waves into one estimate, and says when they allow no more than "at least"."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crawler.goals.estimate.draws import Floats
from crawler.goals.estimate.estimator import interval
from crawler.store.estimates import EstimateDoubt, usable_waves
from crawler.store.rows import WaveRow

_MOST_BEYOND = 0.25
"""The share of the total that may be guessed to lie in lists that cannot be finished."""
_USUAL_DEEP = 0.22
"""The share of the unseen that may lie three steps away or more before the draws miss many beyond."""
_MISSED_FOR_EACH_DEEP = 10
"""How many members may have been missed for each deep one beyond the usual share."""
_MOST_DEEP = 0.45
_NEGLIGIBLE = 0.1
"""Under this share of the total, the deep members do no harm, and those found are too few to draw from."""
_WIDEST_RATIO = 3.0


class Pooled(NamedTuple):
    """What the waves say together. With a `doubt`, only `low` stands."""

    total: float
    low: float
    high: float
    doubt: EstimateDoubt | None
    imprecision: float
    """Half the interval as a share of the total, leaving out what no further draw could narrow."""


def pool(rows: Sequence[WaveRow], found: int) -> Pooled:
    """The estimate from these waves, the latest last. `found` is the members found by now."""
    waves = usable_waves(rows)
    if not waves:
        return Pooled(found, found, math.inf, _reason_for_none(rows, found), math.inf)

    shares = _shares(waves)
    seen = float(shares @ [wave.found for wave in waves])
    unseen = float(shares @ [wave.unseen for wave in waves])
    sampling = math.sqrt(shares**2 @ [wave.variance for wave in waves])
    error = math.hypot(sampling, shares @ [wave.guess for wave in waves])
    surprise = math.sqrt(shares**2 @ [wave.surprise**2 for wave in waves])
    deep = float(shares @ [wave.deep for wave in waves])
    farther = _MISSED_FOR_EACH_DEEP * (deep - _USUAL_DEEP * unseen)
    fewest, most = interval(unseen, error, max(surprise, farther))

    total = max(seen + unseen, found)
    low = max(seen + fewest, found)
    high = total + most - unseen
    imprecision = (high - low) / 2 / max(total, 1)

    beyond = rows[-1].beyond
    lies_far = deep > max(_MOST_DEEP * unseen, _NEGLIGIBLE * total)
    doubt = None
    if beyond > _MOST_BEYOND * total:
        doubt = EstimateDoubt.CUT_LISTS
    elif lies_far or found < _NEGLIGIBLE * total:
        doubt = EstimateDoubt.TOO_FAR
    elif high > _WIDEST_RATIO * low:
        doubt = EstimateDoubt.TOO_FAR if farther > surprise else EstimateDoubt.FEW_DRAWS
    return Pooled(total, low, high + beyond, doubt, imprecision)


def is_disproved(wave: WaveRow, found: int) -> bool:
    """Whether more members have been found than a wave allowed for.

    A wave whose weight lies mostly in deep layers falls far short if it errs, so its limit is its total.
    """
    if wave.deep > _MOST_DEEP * wave.unseen:
        return found > math.ceil(wave.found + wave.unseen)
    return found - 1 >= pool([wave], wave.found).high


def _reason_for_none(rows: Sequence[WaveRow], found: int) -> EstimateDoubt:
    """The latest doubt that more draws alone would not lift, if there is one."""
    for row in reversed(rows):
        if row.doubt == EstimateDoubt.TOO_FAR and row.beyond > _MOST_BEYOND * found:
            return EstimateDoubt.CUT_LISTS  # as in `pool`, this is the first to mend
        if row.doubt not in (None, EstimateDoubt.FEW_DRAWS):
            return EstimateDoubt(row.doubt)
    return EstimateDoubt.FEW_DRAWS


def _shares(waves: Sequence[WaveRow]) -> Floats:
    """A wave counts for more the larger its budget, and the less it had left to estimate."""
    last = waves[-1]
    if not (last.unseen or last.surprise):  # it has read all that was left
        return np.asarray(np.eye(len(waves))[-1])
    most = max(wave.found + wave.unseen + wave.surprise for wave in waves)
    precision = np.array([wave.budget / max(most - wave.found, 1) ** 2 for wave in waves])
    return np.asarray(precision / precision.sum())
