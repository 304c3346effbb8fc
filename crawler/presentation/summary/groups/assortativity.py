"""Newman's assortativity (2003), and what it comes to when the values are dealt out at random."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.presentation.summary.wording import Facts

_SEED = 0
_MOST_SHUFFLES = 1000
_FEWEST_SHUFFLES = 20
_WORK_FOR_SHUFFLES = 100_000_000
"""How many accounts and follows all shuffles together may visit, which takes a few seconds."""
_MIDDLE = (0.025, 0.975)
_ROUNDING = 1e-12

Values = NDArray[Any]
Coefficient = Callable[[Values], float | None]


class Assortativity:
    """Measures on one graph how alike the two ends of its follows are. Each is None where undefined."""

    def __init__(self, follows: csr_array) -> None:
        self._follows = follows
        self._following = np.diff(follows.indptr)
        self._followers = np.bincount(follows.indices, minlength=follows.shape[0])

    def of_categories(self, labels: Values) -> float | None:
        """r = (Σ e_ii - Σ a_i b_i) / (1 - Σ a_i b_i), given each account's label."""
        total = self._follows.nnz
        if not total:
            return None

        at_source = np.repeat(labels, self._following)
        at_target = labels[self._follows.indices]
        alike = np.count_nonzero(at_source == at_target) / total
        a = np.bincount(labels, self._following) / total
        b = np.bincount(labels, self._followers) / total
        by_chance = float((a * b).sum())
        return (alike - by_chance) / (1 - by_chance) if by_chance < 1 else None

    def of_numbers(self, numbers: Values) -> float | None:
        """Pearson's correlation, over all follows, of the follower's number with that of the followed."""
        as_source = _standardised(numbers, self._following)
        as_target = _standardised(numbers, self._followers)
        if as_source is None or as_target is None:
            return None
        return float((as_source * (self._follows @ as_target)).sum() / self._follows.nnz)

    def shuffled(self, coefficient: Coefficient, values: Values, observed: float) -> Facts | None:
        """The coefficient under seeded shuffles. The graph and the number with each value stay the same."""
        affordable = _WORK_FOR_SHUFFLES // (len(values) + self._follows.nnz)
        count = min(max(affordable, _FEWEST_SHUFFLES), _MOST_SHUFFLES)
        generator = np.random.default_rng(_SEED)
        results = [coefficient(generator.permutation(values)) for _ in range(count)]
        defined = np.array([result for result in results if result is not None])
        if not len(defined):
            return None

        mean = float(defined.mean())
        low, high = np.quantile(defined, _MIDDLE).tolist()
        as_far = np.count_nonzero(np.abs(defined - mean) >= abs(observed - mean) - _ROUNDING)
        p = (1 + int(as_far)) / (1 + len(defined))
        return {"shuffles": len(defined), "mean": mean, "low": low, "high": high, "p": p}


def _standardised(numbers: Values, follows: Values) -> Values | None:
    """The numbers with mean 0 and variance 1, each weighted by its follows. None if those do not vary."""
    counted = numbers[follows > 0]
    if not len(counted) or counted.min() == counted.max():
        return None

    centred = numbers - np.average(numbers, weights=follows)
    centred /= np.abs(centred).max()  # or the squares of very large numbers would overflow
    centred /= math.sqrt(np.average(centred**2, weights=follows))
    return np.asarray(centred)
