"""A batch as columns for people to read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crawler.store.rows import DIRECTION_NAMES
from crawler.strategies.contract import Batch

_DECIMALS = 6


@dataclass(frozen=True)
class Plan:
    """A round that is shown and not read: what `outprobe plan` prints."""

    strategy: str
    candidates: int
    columns: dict[str, list[Any]]
    """Each has an item for each pick, best first."""
    estimates: dict[str, Any] = field(default_factory=dict)
    """For `maxout` on a sample: the "ratio", the "clustering" and, in words, their "source"."""


def columns(batch: Batch, key_of: Callable[[int], str]) -> dict[str, list[Any]]:
    """Lays a batch out as columns. `key_of` names the nodes of the graph that the batch was chosen from."""
    nodes = batch.nodes.tolist()
    result: dict[str, list[Any]] = {
        "rank": list(range(1, len(nodes) + 1)),
        "node": list(map(key_of, nodes)),
    }
    if batch.directions is not None:
        result["direction"] = [DIRECTION_NAMES[row] for row in batch.directions.tolist()]
    if batch.pages is not None:
        result["pages"] = batch.pages.tolist()
    for name, values in batch.parts.items():
        result.setdefault(name, [_plain(value) for value in values.tolist()])
    return result


def _plain(value: Any) -> Any:
    """A value as it is printed: JSON has no NaN or infinity, and the last digits of an estimate are noise."""
    if not isinstance(value, float):
        return value
    return round(value, _DECIMALS) if np.isfinite(value) else None
