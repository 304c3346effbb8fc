"""The rows that a crawl writes and reads back. Each field is a column, which schema.sql explains."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from crawler.members.standing import Standing

RowClass = TypeVar("RowClass")

DIRECTION_NAMES = ("followers", "following")
"""The values of the `direction` column, in the order of the graph's rows in memory."""

TABLES: dict[Any, str] = {Standing: "members"}
"""The table of each class of rows. A `Transaction` can write any of them, and `Stored` can read it."""


def _stored_in(table: str) -> Callable[[RowClass], RowClass]:
    """Enters a class of rows in `TABLES`."""

    def register(kind: RowClass) -> RowClass:
        TABLES[kind] = table
        return kind

    return register


class NodeColumns(NamedTuple):
    """The rows of many nodes, held a column at a time because there are millions."""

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


@_stored_in("aliases")
class AliasRow(NamedTuple):
    """Another name by which a node is known."""

    alias: str
    node: int


@_stored_in("twins")
class TwinRow(NamedTuple):
    """A name that may be a node's too, on a word too weak to merge anything."""

    name: str
    node: int


@_stored_in("tested_pairs")
class PairRow(NamedTuple):
    """Two accounts whose follows of each other are known from a test."""

    source: int
    target: int


@_stored_in("lists")
class ListRow(NamedTuple):
    """How far one list has been read, or why it ended."""

    node: int
    direction: str
    state: str
    cursor: str | None
    detail: str | None = None
    read_at: float | None = None
    retry_at: float | None = None
    cause: str | None = None
    refused_by: str | None = None


@_stored_in("rereads")
class RereadRow(NamedTuple):
    """How far a list has been read again since the terms changed."""

    node: int
    direction: str
    pages_left: int
    cursor: str | None


@_stored_in("rules")
class RuleRow(NamedTuple):
    """One of the rules for members that the crawl has had, as JSON."""

    number: int
    definition: str


@_stored_in("term_evidence")
class EvidenceRow(NamedTuple):
    """A `TermEvidence`, with its sets of terms as JSON."""

    number: int
    held: str
    lacked: str
    one_of: str
    hearsay: bool
    is_plain: bool
    is_gone: bool


@_stored_in("decisions")
class DecisionRow(NamedTuple):
    """The user's own word on whether an account is a member."""

    node: int
    decision: str
    decided_at: float


class FollowDateRow(NamedTuple):
    """When a follow was made, and what led to it. `dates.py` writes these."""

    source: int
    target: int
    since: float | None
    via: str | None


@_stored_in("date_readings")
class DateReadingRow(NamedTuple):
    """How far the dates of one list have been read."""

    node: int
    direction: str
    cursor: str | None
    pages: int


@_stored_in("watched")
class WatchedRow(NamedTuple):
    """When a watched list was last read, and what its counts and changes have shown."""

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
    changes: float = 0.0
    days: float = 0.0
    misses: float = 0
    missing: float = 0


@_stored_in("count_log")
class CountRow(NamedTuple):
    """The figures of a watched list that a fresh count changes."""

    number: int
    node: int
    direction: str
    heard_at: float
    reported: float
    gap: float
    changes: float
    days: float


@_stored_in("passes")
class PassRow(NamedTuple):
    """A reading of a watched list that is under way."""

    node: int
    direction: str
    cursor: str
    progress: str


@_stored_in("seen")
class SeenRow(NamedTuple):
    """What one commit added to the entries that a pass has seen."""

    node: int
    direction: str
    part: int
    added: bytes
    merged: bytes


@_stored_in("doubts")
class DoubtRow(NamedTuple):
    """An entry on which a watched list and the stored edges disagree."""

    node: int
    direction: str
    entry: int
    kind: str
    since: float


class HistoryRow(NamedTuple):
    """What happened to an edge or an account between two times. `history.py` writes these."""

    source: int
    target: int
    before: float
    after: float
    change: str


@_stored_in("leavers")
class LeaverRow(NamedTuple):
    """An account that has left a list, and what became of it, once that is known."""

    node: int
    since: float
    fate: str | None


@_stored_in("held_opt_outs")
class HeldOptOutRow(NamedTuple):
    """An opt-out that hides an account, and has not yet erased its history and attributes."""

    node: int
    since: float
    is_claim: bool


@_stored_in("consent_checks")
class ConsentCheckRow(NamedTuple):
    """When an account's home server was last heard on whether it has opted out."""

    node: int
    checked_at: float


@_stored_in("pages")
class PageRow(NamedTuple):
    """One page of a list's first reading, with how many entries and new nodes it brought."""

    id: int
    round: int
    node: int
    direction: str
    entries: int
    new_nodes: int


@_stored_in("probes")
class ProbeRow(NamedTuple):
    """A node whose probe has been paid for, and the round that paid."""

    node: int
    round: int


@_stored_in("rounds")
class RoundRow(NamedTuple):
    """One answer of the strategy: what it was expected to find, and what it cost and found."""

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


@_stored_in("picks")
class PickRow(NamedTuple):
    """One pick of a round that is not finished."""

    round: int
    rank: int
    node: int
    direction: str | None
    last_page: int | None


@_stored_in("estimates")
class EstimateRow(NamedTuple):
    """How many members there are in all, as the waves of draws so far have it."""

    number: int
    rule: int
    of_members: bool
    first_round: int
    started_at: float
    made_at: float
    found: int
    total: int | None = None
    low: int = 0
    high: int | None = None
    doubt: str | None = None


@_stored_in("waves")
class WaveRow(NamedTuple):
    """One wave of an estimate's draws: what it began from, and what it says."""

    number: int
    estimate: int
    start_nodes: int
    start_spent: int
    budget: float
    found: int
    beyond: float
    is_done: bool = False
    unseen: float = 0.0
    deep: float = 0.0
    variance: float = 0.0
    guess: float = 0.0
    surprise: float = 0.0
    doubt: str | None = None


@_stored_in("frame")
class FrameRow(NamedTuple):
    """The nodes and lists that the latest wave began from, as a NumPy archive."""

    id: int
    arrays: bytes


@_stored_in("draws")
class DrawRow(NamedTuple):
    """An account that a wave drew at random, with its chance and its weight."""

    wave: int
    number: int
    layer: int
    parent: int | None
    node: int
    chance: float
    is_new: bool
    carried: float
    shown: float
    is_open_ended: bool
    reach: float
    unknown: float
    known_parents: int
    followers_page: int
    following_page: int
    parents: float | None
    weight: float | None


@_stored_in("runs")
class RunRow(NamedTuple):
    """One `crawl` or `daemon` process: its settings, its spending and why it stopped."""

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


@_stored_in("strategy_memory")
class MemoryRow(NamedTuple):
    """What a strategy has learned, as a NumPy archive."""

    strategy: str
    arrays: bytes


@_stored_in("hosts")
class HostRow(NamedTuple):
    """One server's requests, failures and cool-down, and the adapter's notes on it as JSON."""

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
    cooled_at: float | None = None
    endpoints: str = "{}"


@_stored_in("seeds")
class SeedRow(NamedTuple):
    """A seed as it was typed, and what became of it."""

    seed: str
    state: str
    node: int | None
    message: str | None
    cause: str | None = None
    strikes: int = 0
    retry_at: float | None = None
    asked_at: float | None = None


@_stored_in("seed_accounts")
class SeedAccountRow(NamedTuple):
    """An account that a seed brought. A group is a seed that stands for many, such as a starter pack."""

    node: int
    seed: str
    is_group: bool


@_stored_in("seed_files")
class SeedFileRow(NamedTuple):
    """A seed, and the name of a file that listed it."""

    seed: str
    file: str


@_stored_in("moved_seeds")
class MovedSeedRow(NamedTuple):
    """A seed whose account had moved, with the new account's node and the old one's key."""

    seed: str
    node: int
    old_key: str


@_stored_in("strikes")
class StrikeRow(NamedTuple):
    """A list, or the look-up of an account, that has failed while its host worked."""

    node: int
    part: str
    strikes: int
    retry_at: float


@_stored_in("samples")
class SampleRow(NamedTuple):
    """A sample that has been imported, with its size if that was recorded."""

    digest: str
    nodes: int | None = None
    edges: int | None = None
    explored: int | None = None
    triangles: int | None = None


@_stored_in("inputs")
class InputRow(NamedTuple):
    """A file that the crawl was given, which no command overwrites unasked."""

    path: str


@_stored_in("forgotten")
class ForgottenRow(NamedTuple):
    """The keyed hash of a name that must stay out of the crawl."""

    digest: bytes
