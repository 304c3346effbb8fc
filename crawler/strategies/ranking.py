"""Finds the highest scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def highest(scores: NDArray[Any], number: int | None = None) -> NDArray[np.intp]:
    """The places of the `number` highest scores, or of all, best first. Equal scores keep their order."""
    return np.argsort(-scores, kind="stable")[:number]


def best(scores: NDArray[Any], number: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """The places of the `number` highest scores, best first. Equal scores come in random order.

    With the same generator, a smaller `number` gives a prefix of a larger one's answer.
    """
    if number == 0:
        return np.empty(0, np.intp)

    tie_break = rng.random(len(scores))
    contenders = np.arange(len(scores))
    if number < len(scores):
        lowest_needed = np.partition(scores, -number)[-number]
        contenders = np.flatnonzero(scores >= lowest_needed)

    order = np.lexsort((tie_break[contenders], scores[contenders]))[::-1]
    return contenders[order[:number]]
