"""Corrects a prior's odds of membership from this crawl's own picks."""

import numpy as np
from scipy.special import expit

from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.contract import Memory
from crawler.strategies.logistic import fit_logistic

_MOST_REMEMBERED = 800
_NOTED_A_ROUND = 100
_WEIGHT_OF_THE_OLDEST = 0.3
_LIKENESS = 0.15
"""How alike the entries of one page are. The more, the less a long page teaches beyond a short one."""


class Regression:
    """A logistic regression on the latest picks, which is fitted anew in each round.

    A *row* is the prior's log odds, then the predictors. Each pick's row is remembered as it was when the
    pick was made, since reading changes it.
    """

    def __init__(self, memory: Memory, precision: Floats) -> None:
        self._precision = precision
        self._weights: Floats = np.zeros(len(precision))
        self._rows = memory.get("member rows", np.zeros((0, 1 + len(precision)), np.float32))
        self.picks: Indices = memory.get("member picks", np.zeros((0, 3), np.int32))
        """The round, direction and node of each remembered pick."""

    def memory(self) -> Memory:
        """All that the next round's regression needs."""
        return {"member picks": self.picks, "member rows": self._rows}

    def keep(self, kept: Flags) -> None:
        """Forgets the picks that are not marked."""
        self.picks = self.picks[kept]
        self._rows = self._rows[kept]

    def note(self, picks: Indices, rows: Floats) -> None:
        """Remembers the first of a round's picks, which are the likeliest to be read."""
        self.picks = np.concatenate([self.picks, picks[:_NOTED_A_ROUND]], dtype=np.int32)
        self._rows = np.concatenate([self._rows, rows[:_NOTED_A_ROUND]], dtype=np.float32)
        self.picks = self.picks[-_MOST_REMEMBERED:]
        self._rows = self._rows[-_MOST_REMEMBERED:]

    def fit(self, members: Floats, judged: Floats) -> None:
        """Fits the weights to the members and the judged nodes that each of `picks` has shown."""
        recency = np.linspace(_WEIGHT_OF_THE_OLDEST, 1, len(judged))
        weight = recency / (1 + _LIKENESS * np.maximum(judged - 1, 0))
        self._weights = fit_logistic(
            self._rows[:, 1:].astype(float),
            successes=weight * members,
            trials=weight * judged,
            prior_odds=self._rows[:, 0],
            precision=self._precision,
        )

    def share(self, rows: Floats) -> Floats:
        """The corrected share of members for each row."""
        correction = rows[:, 1:] @ self._weights.astype(np.float32)
        return np.asarray(expit(rows[:, 0] + correction))
