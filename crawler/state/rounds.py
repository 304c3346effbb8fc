"""A round: its picks, and what they cost and found."""

import io
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crawler.chooser import Pick
from crawler.store.rows import DIRECTION_NAMES, PickRow, RoundRow
from crawler.strategies.contract import Memory


@dataclass(slots=True, eq=False)
class Round:
    """One answer of the strategy, and its running totals. The first fields are those of `RoundRow`."""

    number: int
    strategy: str
    started_at: float
    start_nodes: int
    start_requests: int
    size: int
    """How many picks it had."""
    predicted: float | None
    """The new nodes that the strategy expected of it."""
    requests: int = 0
    new_nodes: int = 0
    done: bool = False
    picks: list[Pick] = field(default_factory=list)
    """The picks that are not queued yet."""
    unfinished: int = 0
    """How many of its jobs are queued."""

    def row(self) -> RoundRow:
        return RoundRow(
            number=self.number,
            strategy=self.strategy,
            started_at=self.started_at,
            start_nodes=self.start_nodes,
            start_requests=self.start_requests,
            picks=self.size,
            predicted=self.predicted,
            requests=self.requests,
            new_nodes=self.new_nodes,
            done=self.done,
        )

    def pick_rows(self) -> list[PickRow]:
        rows = []
        for rank, (node, direction, last_page) in enumerate(self.picks):
            name = None if direction is None else DIRECTION_NAMES[direction]
            rows.append(PickRow(self.number, rank, node, name, last_page))
        return rows


def pack(memory: Memory) -> bytes:
    """A strategy's memory as a NumPy archive, which `unpack` reads without running any code in it."""
    buffer = io.BytesIO()
    arrays: dict[str, Any] = dict(memory)
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def unpack(blob: bytes) -> Memory:
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        return dict(archive)
