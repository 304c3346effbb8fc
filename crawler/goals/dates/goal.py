"""Wraps a run's goal, so that follows are dated beside whatever it reads."""

import logging
import math
from collections import Counter
from dataclasses import replace
from typing import Protocol

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.text import counted, printable
from adapters.types import Dating
from crawler.goals.contract import Errand, FetchedPage, Frontier, Goal, Reading, RoundReport
from crawler.goals.dates.accounts import KnownAccounts
from crawler.goals.dates.apart import ApartPlanner
from crawler.goals.dates.in_lists import RereadPlanner
from crawler.goals.dates.reading import DateReading, Readings
from crawler.goals.dates.record import DateRecord
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.state.rounds import Round
from crawler.store.stored import Stored
from crawler.store.transaction import Transaction

log = logging.getLogger("outprobe")

_MOST_CAUSES_TOLD = 3


class DatePlanner(Protocol):
    """Chooses the requests that are made for dates alone."""

    def plan(self, goal_needs: float) -> list[Errand]:
        """`goal_needs` is the requests that the goal has left to make. It is infinite if it cannot say."""

    def requests_needed(self) -> int:
        """About how many it takes to date the follows that are known now."""


def check_source(settings: Settings, adapter: Adapter) -> None:
    """Refuses `--dates` where the source has none, or where they could not be paid for."""
    dating = adapter.traits.dates
    if dating is Dating.NONE:
        raise BadInput(
            f"The source {settings.source_spec.name} does not say when a follow was made. Leave out --dates."
            " --goal changes dates the follows that are made from now on."
        )
    if dating is Dating.APART and settings.unit == "probes":
        raise BadInput("--dates takes requests that are no probes. Give the budget with --unit requests.")


class DatingGoal:
    """The run's goal, with dates. It adds errands to the goal's rounds, and leaves all else to the goal."""

    def __init__(
        self,
        goal: Goal,
        settings: Settings,
        state: CrawlState,
        stored: Stored,
        adapter: Adapter,
        clock: Clock,
    ) -> None:
        self.traits = replace(goal.traits, side_work=self)
        self.strategy = goal.strategy
        self.look_ups = goal.look_ups
        self._goal = goal
        self._state = state
        self._clock = clock

        self._known = KnownAccounts(state, clock)
        if adapter.traits.live:
            state.on_account.append(self._known.note_account)
        self._record = DateRecord(state, stored, self._known, clock, live=adapter.traits.live)
        self._readings = Readings(state, stored, adapter, self._record, clock)

        self._planner: DatePlanner = RereadPlanner(self._readings)
        if self._readings.reads_apart:
            may_end_early = bool(settings.time or settings.budget_per)
            self._planner = ApartPlanner(self._readings, self._known, may_end_early=may_end_early)
        self._needed = 0
        self._goal_needs = math.inf
        """The goal's own estimate at the last commit, if it has an end."""
        self._has_goal_stopped = False
        self._is_catching_up = self._record.is_new
        """This run adds dates to the crawl, and some of the follows that it began with still await theirs."""
        state.on_commit.append(self._report)

    @property
    def requests(self) -> int:
        return self._readings.requests

    def go_on_alone(self) -> None:
        self._has_goal_stopped = True

    def prepare_round(self) -> Frontier:
        frontier = self._goal.prepare_round()
        if self._has_goal_stopped:
            frontier = replace(frontier, errands=())
            frontier.readable[:] = False

        errands = self._errands_that_go_first()
        if errands:
            frontier.readable[:] = False  # or new pages would take the budget that the old ones need
        else:
            errands = self._planner.plan(self._needs_of(frontier))
        if self._goal_needs < math.inf:
            self._needed = self._planner.requests_needed()

        return replace(
            frontier,
            errands=[*frontier.errands, *errands],
            expires_at=min(frontier.expires_at, self._next_retry()),
        )

    def wants(self, list_id: ListId) -> bool:
        return not self._has_goal_stopped and self._goal.wants(list_id)

    def reading(self, list_id: ListId) -> Reading:
        reading = self._goal.reading(list_id)
        if self._readings.reads_apart:
            return reading
        return _ReadingWithDates(reading, self._record)

    def found(self) -> int:
        return self._goal.found()

    def finish_round(self, round_: Round) -> RoundReport:
        report = self._goal.finish_round(round_)
        if not self._readings.requests:
            return report
        return report._replace(total=f"{report.total}, {counted(self._readings.ended, 'list')} dated")

    def _errands_that_go_first(self) -> list[Errand]:
        """Those that date what was read without --dates. Only a goal that has an end need not wait."""
        if self._readings.reads_apart:
            goal_has_an_end = self._goal_needs < math.inf
            if goal_has_an_end or not self._is_catching_up:
                return []

        errands = self._planner.plan(goal_needs=0)
        self._is_catching_up = any(not errand.host.failures for errand in errands)
        return errands if self._is_catching_up else []

    def _needs_of(self, frontier: Frontier) -> float:
        """The requests that the goal has left to make, which is 0 only if it offers nothing."""
        offers_lists = (frontier.readable & self._state.reachable()).any()
        offers_errands = any(self._state.may_contact(errand.host) for errand in frontier.errands)
        if offers_lists or offers_errands:
            return max(1, self._goal_needs)
        return 0

    def _next_retry(self) -> float:
        now = self._clock.now()
        times = (reading.retry_at for reading in self._readings.unfinished())
        return min((time for time in times if time > now), default=math.inf)

    def _report(self, transaction: Transaction) -> None:
        """Adds the dates to what the goal still needs. When the run stops, it says what is left."""
        if transaction.crawl.get("stop_reason"):
            self._needed = self._planner.requests_needed()
            self._tell_what_is_left()

        for_the_goal = transaction.crawl.get("requests_needed")
        if for_the_goal is not None:
            self._goal_needs = for_the_goal
            transaction.crawl["requests_needed"] = for_the_goal + self._needed

    def _tell_what_is_left(self) -> None:
        causes = Counter(map(self._obstacle, self._readings.unfinished()))
        del causes[None]
        for cause, lists in causes.most_common(_MOST_CAUSES_TOLD):
            log.warning("No dates for %s: %s", counted(lists, "account"), printable(cause or "", 300))
        if self._known.departed:
            log.warning(
                "%s left the network since the crawl. Their follows stay in the graph, with no new date."
                " --goal changes records such departures, and ends those follows.",
                counted(len(self._known.departed), "member"),
            )
        if self._needed:
            requests = counted(self._needed, "more request")
            log.info("Dating the rest of the follows takes about %s. A later run goes on with it.", requests)

    def _obstacle(self, reading: DateReading) -> str | None:
        """Why the reading cannot go on now, if something else than the budget is the reason."""
        if reading.refusal:
            return reading.refusal.message
        host = reading.host
        if host.closed or host.failures:
            return host.message
        if not self._state.may_contact(host):
            return f"{host.name} is ruled out by --skip-host or --only-host."
        return None


class _ReadingWithDates:
    """A reading of the goal's, which also records the dates that its pages carry."""

    def __init__(self, reading: Reading, record: DateRecord) -> None:
        self._reading = reading
        self._record = record

    def cursor(self, list_id: ListId) -> str | None:
        return self._reading.cursor(list_id)

    def add_page(self, fetched: FetchedPage) -> None:
        self._reading.add_page(fetched)
        self._record.add_page(fetched.list_id, fetched.page.neighbours, fetched.page.dates)

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        self._reading.give_up(list_id, refusal)
