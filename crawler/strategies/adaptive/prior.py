"""A small neural network that turns a step's features into estimates, before anything is learned.

`python -m benchmarks.strategies.fit_prior` makes its weights.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crawler.strategies.adaptive.features import Steps
from crawler.strategies.adaptive.history import Floats

WEIGHTS = Path(__file__).with_name("prior.npz")

_LARGEST_OUTPUT = 12


class Estimate(NamedTuple):
    guess: Floats
    """The step's entries that are not yet edges of the graph, if its count is false or missing."""
    trust: Floats
    """From 0 to 1, how far to believe the count."""
    unknown: Floats
    """Count and guess, weighed by trust. It stands for the paper's true less known degree."""
    new_share: Floats
    """The share of those entries that are nodes not yet seen. It stands for the paper's clustering term."""


class Prior:
    def __init__(self, layers: Sequence[Floats]) -> None:
        """Each layer's last row is its bias."""
        self.layers = layers

    def activations(self, inputs: Floats) -> list[Floats]:
        """The inputs, each hidden layer, and the outputs."""
        values = [inputs]
        for layer in self.layers:
            out = values[-1] @ layer[:-1]
            out += layer[-1]
            values.append(out if layer is self.layers[-1] else np.maximum(out, 0, out=out))
        return values


def estimate(outputs: Floats, steps: Steps) -> Estimate:
    size, share_odds, trust_odds = np.exp(outputs.T.clip(-_LARGEST_OUTPUT, _LARGEST_OUTPUT))
    guess = size / (1 + size / steps.length)
    trust = steps.counted * trust_odds / (1 + trust_odds)
    unknown = trust * steps.claimed + (1 - trust) * guess
    return Estimate(guess, trust, unknown, share_odds / (1 + share_odds))


@cache
def fitted() -> Prior:
    with np.load(WEIGHTS) as arrays:
        return Prior([arrays[name] for name in arrays.files])
