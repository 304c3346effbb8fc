"""Short names for the types of arrays, and a quick way to search one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]


def marked_lists(marks: NDArray[np.bool_]) -> tuple[Integers, Integers]:
    """The directions and nodes of the marked lists. `np.nonzero` is far slower in two dimensions."""
    directions, nodes = np.unravel_index(np.flatnonzero(marks), marks.shape)
    return directions, nodes
