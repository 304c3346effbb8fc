"""Spans of time in seconds, and the types of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

HOUR = 3_600.0
DAY = 24 * HOUR
WEEK = 7 * DAY

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
