"""The rows that a crawl writes and reads back. A field is a column, and `TABLES` says whose."""

from collections.abc import Sequence
from typing import Any, NamedTuple

DIRECTION_NAMES = ("followers", "following")
"""The `direction` column's values, by the in-memory graph's row."""


class NodeColumns(NamedTuple):
    """Many nodes, a column at a time."""

    id: Sequence[int]
    key: Sequence[str]
    handle: Sequence[str | None]
    host: Sequence[str]
    followers: Sequence[int | None]
    following: Sequence[int | None]
    opted_out: Sequence[bool | None]
    ref: Sequence[str | None]
    hearsay: Sequence[int]
    provisional: Sequence[int]
    counts_asked: Sequence[int]
    sample_degree: Sequence[int]
    found_round: Sequence[int]
    hints: Sequence[int]


class AliasRow(NamedTuple):
    alias: str
    node: int


class TwinRow(NamedTuple):
    name: str
    node: int


class MemberRow(NamedTuple):
    node: int
    member: int
    seed: int
    verdict: int
    depth: int | None


class ProfileRow(NamedTuple):
    node: int
    asked: int
    name: str | None = None
    bio: str | None = None
    created: str | None = None
    last_post: str | None = None
    posts: int | None = None
    bot: bool | None = None
    locked: bool | None = None


class ListRow(NamedTuple):
    node: int
    direction: str
    state: str
    cursor: str | None
    detail: str | None = None
    read_at: float | None = None
    retry_at: float | None = None
    cause: str | None = None
    refused_by: str | None = None


class WatchedRow(NamedTuple):
    node: int
    direction: str
    first_at: float | None
    whole_at: float
    top_at: float
    tried_at: float
    heard_at: float
    reported: float
    surplus: float
    gap: float = 0.0
    trust: float = 1.0
    changes: float = 0.0
    days: float = 0.0
    misses: float = 0
    missing: float = 0


class PassRow(NamedTuple):
    node: int
    direction: str
    cursor: str
    progress: str
    seen: bytes


class DoubtRow(NamedTuple):
    node: int
    direction: str
    entry: int
    kind: str
    since: float


class HistoryRow(NamedTuple):
    source: int
    target: int
    before: float
    after: float
    change: str


class LeaverRow(NamedTuple):
    node: int
    since: float
    fate: str | None


class PageRow(NamedTuple):
    id: int
    round: int
    node: int
    direction: str
    entries: int
    new_nodes: int


class ProbeRow(NamedTuple):
    node: int
    round: int


class RoundRow(NamedTuple):
    number: int
    strategy: str
    started_at: float
    start_nodes: int
    start_requests: int
    picks: int
    predicted: float | None
    requests: int
    new_nodes: int
    done: bool


class PickRow(NamedTuple):
    round: int
    rank: int
    node: int
    direction: str | None
    last_page: int | None


class RunRow(NamedTuple):
    number: int
    version: str | None
    command: str | None
    started_at: float | None
    ended_at: float | None
    settings: str
    goal: str
    strategy: str | None
    rounds: int = 0
    requests: int = 0
    probes: int = 0
    new_nodes: int = 0
    stop_reason: str | None = None


class MemoryRow(NamedTuple):
    strategy: str
    arrays: bytes


class HostRow(NamedTuple):
    name: str
    requests: int
    refusals: int
    failures: int
    answered: bool
    cool_until: float
    closed: str | None
    message: str | None
    notes: str
    cause: str | None = None


class SeedRow(NamedTuple):
    seed: str
    state: str
    node: int | None
    message: str | None
    cause: str | None = None


class SampleRow(NamedTuple):
    digest: str


class InputRow(NamedTuple):
    path: str


class ForgottenRow(NamedTuple):
    digest: bytes


TABLES: dict[Any, str] = {
    AliasRow: "aliases",
    TwinRow: "twins",
    MemberRow: "members",
    ListRow: "lists",
    WatchedRow: "watched",
    PassRow: "passes",
    DoubtRow: "doubts",
    LeaverRow: "leavers",
    RunRow: "runs",
    InputRow: "inputs",
    PageRow: "pages",
    ProbeRow: "probes",
    RoundRow: "rounds",
    PickRow: "picks",
    MemoryRow: "strategy_memory",
    HostRow: "hosts",
    SeedRow: "seeds",
    SampleRow: "samples",
    ForgottenRow: "forgotten",
}
NODE_TABLES = (
    "aliases",
    "twins",
    "members",
    "profiles",
    "lists",
    "probes",
    "seeds",
    "watched",
    "passes",
    "doubts",
    "leavers",
)
"""Those with a `node` column, whose rows go when the node does."""
