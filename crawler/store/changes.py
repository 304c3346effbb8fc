"""Everything that one transaction will write."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

DIRECTION_NAMES = ("followers", "following")
"""The `direction` column's values, by the in-memory graph's row."""


@dataclass
class Changes:
    crawl: dict[str, Any] = field(default_factory=dict)
    """Columns of the `crawl` row."""
    stale_nodes: list[int] = field(default_factory=list)
    """Rows to delete first: merged away, or written anew in `nodes`."""
    nodes: dict[str, Sequence[Any]] = field(default_factory=dict)
    """By column. One that is left out takes its default."""
    edges: list[tuple[NDArray[np.int32], NDArray[np.int32]]] = field(default_factory=list)
    """Sources and targets, with any repeats and loops."""
    rows: defaultdict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))
    """Whole rows by table. Each replaces any with its key."""
    ledger: dict[int, list[int]] = field(default_factory=dict)
    """Requests and probes to add to each interval."""
    finished_rounds: list[int] = field(default_factory=list)
    merges: list[tuple[int, int]] = field(default_factory=list)
    """Each node that was merged away, and the node that it became; a negative one erases it."""
