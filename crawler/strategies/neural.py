"""The small neural network that gives a strategy its first estimates, before a crawl has taught it."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from crawler.strategies.arrays import Floats


class Prior:
    """A fully connected network of rectified linear units. Each layer's last row is its bias."""

    def __init__(self, layers: Sequence[Floats]) -> None:
        self.layers = layers

    @property
    def last_hidden_units(self) -> int:
        return len(self.layers[-1]) - 1

    def activations(self, inputs: Floats) -> list[Floats]:
        """The inputs, the values of each hidden layer, and the outputs."""
        values = [inputs]
        for layer in self.layers:
            out = values[-1] @ layer[:-1]
            out += layer[-1]
            if layer is not self.layers[-1]:
                np.maximum(out, 0, out=out)
            values.append(out)
        return values


@cache
def load_prior(path: Path) -> Prior:
    """Reads a network whose layers were saved with `np.savez`."""
    with np.load(path) as arrays:
        return Prior([arrays[name] for name in arrays.files])
