"""Everything that one transaction will write."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from crawler.attributes import Attribute, AttributeUpdate, TableValue
from crawler.store.rows import FollowDateRow, HistoryRow, LeaverRow, NodeColumns


class HeaderUpdate(TypedDict, total=False):
    """New values for the crawl's one row; `Header` has the same names."""

    source: str | None
    fingerprint: str
    directed: bool | None
    page_size: int | None
    settings: str
    next_node: int
    nodes: int
    requests: int
    probes: int
    reserved: int
    reserved_unit: str
    written_off: int
    activity: str | None
    stop_reason: str | None
    updated_at: float
    all_members: bool
    requests_needed: int | None
    clock_skew: int
    yield_noun: str | None
    recent_yield: float | None
    waiting_until: float | None


@dataclass
class Transaction:
    """The changes that the crawl gathers in memory, for the writer to commit together."""

    crawl: HeaderUpdate = field(default_factory=lambda: HeaderUpdate())
    stale_nodes: list[int] = field(default_factory=list)
    """The nodes whose rows are deleted first, since they were merged away or stand anew in `nodes`."""
    nodes: NodeColumns | None = None
    edges: list[tuple[NDArray[np.int32], NDArray[np.int32]]] = field(default_factory=list)
    """Sources and targets, with any repeats and loops."""
    rows: defaultdict[Any, list[Any]] = field(default_factory=lambda: defaultdict(list))
    """The rows to write, by their class in `rows.py`. Each replaces any stored row with its key."""
    deleted: defaultdict[Any, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))
    """The keys of rows to delete, by their class. A key is a row's first fields."""
    follow_dates: list[FollowDateRow] = field(default_factory=list)
    """Those that belong to no edge are dropped."""
    removed_edges: list[tuple[int, int]] = field(default_factory=list)
    history: list[HistoryRow] = field(default_factory=list)
    dated: list[HistoryRow] = field(default_factory=list)
    """Each replaces the row of an edge that was only found, now that its other end shows it to be new."""
    fates: list[LeaverRow] = field(default_factory=list)
    """Accounts whose unfollows since a time have proved to be something else."""
    to_erase: list[int] = field(default_factory=list)
    """Those of `nodes` whose opt-out erases their history and their attributes."""
    readmitted: list[tuple[int, float]] = field(default_factory=list)
    """Each account that was erased for an opt-out and has now withdrawn it, with the time."""
    sum_up_before: float | None = None
    """If set, spending before this time is summed by the day, and old rounds of re-reading are deleted."""
    attributes: list[AttributeUpdate] = field(default_factory=list)
    columns: list[Attribute] = field(default_factory=list)
    """The user's attributes that gain values, with the types that they now have."""
    seed_values: list[tuple[str, str, TableValue, int | None]] = field(default_factory=list)
    """Each is a seed, a column's name, the value that waits with the seed, and any node of that name."""
    unwilling_seeds: list[str] = field(default_factory=list)
    """The seeds whose values go, since their account has opted out before they were resolved."""
    dropped_seeds: list[str] = field(default_factory=list)
    ledger: dict[int, list[int]] = field(default_factory=dict)
    """Requests and probes to add to each interval."""
    finished_rounds: list[int] = field(default_factory=list)
    """The rounds whose picks need no longer be kept."""
    merges: list[tuple[int, int]] = field(default_factory=list)
    """Each node that was merged away, and the node that it became; a negative one erases it."""

    def add(self, row: NamedTuple) -> None:
        self.rows[type(row)].append(row)

    def extend(self, rows: Iterable[NamedTuple]) -> None:
        """Adds rows that are all of one class."""
        rows = list(rows)
        if rows:
            self.rows[type(rows[0])] += rows
