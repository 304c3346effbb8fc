"""What the orchestrator asks of a goal."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.types import EndReason, Page
from crawler.graph import ObservedGraph
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.state.rounds import Round
from crawler.strategies.contract import Strategy

Marks = NDArray[np.bool_]


class SideWork(Protocol):
    """Requests that are made beside a goal and find nothing that it counts, such as those for dates."""

    @property
    def requests(self) -> int:
        """How many this run has made. They are no part of the yield."""

    def go_on_alone(self) -> None:
        """The goal has stopped, so from now on the rounds offer only this work."""


@dataclass(frozen=True, kw_only=True)
class GoalTraits:
    """The facts about a goal that hold for a whole run."""

    noun: str
    """What `Goal.found` counts. It is shown to the user, and nothing else depends on it."""
    strategy_name: str
    counts_nodes: bool = False
    """Its gain is new nodes, so the strategy's prediction can be set beside what a round found."""
    counts_batch: int = 0
    """Accounts that one request for counts covers; 0 if the goal asks for none."""
    awaits_counts: bool = False
    """A node is not picked while its counts are being fetched."""
    reviews_old_picks: bool = False
    """It needs `prepare_round` before it can say which of the last run's picks it still wants."""
    side_work: SideWork | None = None


class Errand(Protocol):
    """Requests about one account that are neither pages nor look-ups, such as tests of its pairs.

    An account has one errand of each class in the queue at a time. Errands are not saved, so a goal offers
    the unfinished ones again.
    """

    @property
    def node(self) -> int: ...

    @property
    def host(self) -> Host:
        """Where its next request goes, which may differ from step to step."""

    def is_finished(self) -> bool: ...

    async def step(self) -> None:
        """Asks the adapter once, and records the reply at once. The adapter's errors pass through."""

    def give_up(self, refusal: Refusal) -> None:
        """Finishes the errand, because the source will not answer it before `refusal.retry_at`."""


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """What the next round may choose from."""

    readable: Marks
    """By direction and node: the lists that are worth a request. The caller may change it."""
    annotate: Callable[[ObservedGraph], ObservedGraph]
    """Adds to a snapshot what the goal's strategy needs to know."""
    expires_at: float = math.inf
    """When another list may become worth reading, though nothing else has happened."""
    errands: Sequence[Errand] = ()
    """No strategy ranks them: all are queued, in this order, so a goal offers a few hundred at a time."""


class RoundReport(NamedTuple):
    """The two halves of the log's line about a round."""

    outcome: str
    total: str
    figures: Mapping[str, int] | None = None
    """For the line's JSON, in place of what `Goal.found` counts."""


class FetchedPage(NamedTuple):
    """A page, with the request that brought it."""

    list_id: ListId
    page: Page
    cursor: str | None
    asked_at: float
    round: Round


class Reading(Protocol):
    """One way to take in a list: for the first time, or again to see what has changed."""

    def cursor(self, list_id: ListId) -> str | None:
        """Where the next page starts; None at the top of the list."""

    def add_page(self, fetched: FetchedPage) -> None:
        """Records the page, and ends the reading if it was the last."""

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        """Ends the reading, because the source will give no more of the list."""


class WantedLookUps(Protocol):
    """Which accounts a goal wants to hear about from their home server."""

    def is_wanted(self, node: int) -> bool:
        """Whether a pick of the node is worth a look-up even if none of its lists is read."""

    def was_tried(self, node: int) -> bool:
        """Whether this run has asked already, so that asking again would not help."""

    def finish(self, node: int, failure: EndReason | None) -> None:
        """The node's look-up is over."""

    def allow_again(self, node: int) -> None:
        """The node's look-up failed for a reason that may pass."""

    def finish_counts(self, nodes: Sequence[int]) -> None:
        """A request for these nodes' counts is over, whatever it brought."""


class Goal(Protocol):
    """Says what a read is worth. Only `prepare_round` and `finish_round` change anything."""

    @property
    def traits(self) -> GoalTraits: ...

    @property
    def strategy(self) -> Strategy: ...

    @property
    def look_ups(self) -> WantedLookUps: ...

    def prepare_round(self) -> Frontier:
        """Brings the goal up to date with the crawl, and says what is worth reading now."""

    def wants(self, list_id: ListId) -> bool:
        """Whether a list that was picked is still to be read."""

    def reading(self, list_id: ListId) -> Reading:
        """Where the list's pages go."""

    def found(self) -> int:
        """A running total, whose growth is the yield."""

    def finish_round(self, round_: Round) -> RoundReport:
        """Takes stock after the round's last page."""


class GoalType(NamedTuple):
    """What a goal's module offers, under the name `GOAL`."""

    make: Callable[[Settings, CrawlState, Adapter, Clock], Goal]
    check: Callable[[Settings, Settings], None] | None = None
    """Given this run's settings and the last run's, raises `BadInput` if the goal cannot work with them."""
