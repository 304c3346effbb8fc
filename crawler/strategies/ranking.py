"""Finds the highest scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def highest(scores: NDArray[Any], number: int | None = None) -> NDArray[np.intp]:
    """The places of the `number` highest scores, or of all, best first. Equal scores keep their order."""
    return np.argsort(-scores, kind="stable")[:number]


class Leaders:
    """The items with the highest scores among all that have been entered, in no order."""

    def __init__(self) -> None:
        self.items: NDArray[Any] = np.zeros(0, np.intp)
        self._scores: NDArray[Any] = np.zeros(0, np.float32)

    def enter(self, items: NDArray[Any], scores: NDArray[Any], number: int) -> None:
        """Takes in more items, and keeps the best `number` so far."""
        if len(self.items) == number:
            contenders = np.flatnonzero(scores > self._scores.min())
            items = items[contenders]
            scores = scores[contenders]

        self.items = np.concatenate([self.items, items])
        self._scores = np.concatenate([self._scores, scores])
        if len(self.items) > number:
            top = np.argpartition(self._scores, -number)[-number:]
            self.items = self.items[top]
            self._scores = self._scores[top]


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
