"""What the neural network's three outputs say of a step.

`python -m benchmarks.strategies.fit_prior` makes its weights.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from crawler.strategies.adaptive.features import StepInputs
from crawler.strategies.arrays import Floats

WEIGHTS = Path(__file__).with_name("prior.npz")

_LARGEST_OUTPUT = 12


class PriorEstimate(NamedTuple):
    """What is expected of each step before anything is learned from this crawl."""

    guess: Floats
    """The step's entries that are not yet edges of the graph, if its count is false or missing."""
    trust: Floats
    """From 0 to 1, how far to believe the count."""
    unknown: Floats
    """Count and guess, weighed by trust. It stands for the paper's true less known degree."""
    new_share: Floats
    """The share of those entries that are nodes not yet seen. It stands for the paper's clustering term."""


def estimate(outputs: Floats, steps: StepInputs) -> PriorEstimate:
    """Reads the outputs, which are the logarithms of a size and of two odds."""
    size, share_odds, trust_odds = np.exp(outputs.T.clip(-_LARGEST_OUTPUT, _LARGEST_OUTPUT))
    guess = size / (1 + size / steps.length)  # never more than the step can show
    trust = steps.counted * trust_odds / (1 + trust_odds)
    unknown = trust * steps.claimed + (1 - trust) * guess
    new_share = share_odds / (1 + share_odds)
    return PriorEstimate(guess, trust, unknown, new_share)
