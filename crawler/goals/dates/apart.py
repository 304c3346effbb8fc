"""Where dates take requests of their own: whose to read next, and how much of the budget they get.

One reading dates all the follows of a member that the crawl knows, and a follow that is found later takes
another. So dates wait for a goal that will end within the budget. Beside any other they get up to half the
requests, and a member waits until its following list has been read, unless the budget may end before that.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crawler.goals.contract import Errand, Marks
from crawler.goals.dates.accounts import AccountCheck, KnownAccounts
from crawler.goals.dates.reading import MOST_AT_ONCE, DateReading, Readings
from crawler.goals.dates.record import row_of
from crawler.graph import FOLLOWING, OPEN
from crawler.graph.links import Pattern
from crawler.graph.working import view

Costs = NDArray[np.int64]

_TO_FIND_THE_SERVER = 1


@dataclass(frozen=True)
class _Backlog:
    """What is left to date. The arrays have a value for each node."""

    follows: Pattern
    unasked: Pattern
    member: Marks
    is_waiting: Marks
    """The members who have a follow that nobody has asked about, and no reading under way."""
    costs: Costs
    """The requests that a whole reading takes."""

    @property
    def undated(self) -> NDArray[np.integer]:
        return np.diff(self.unasked.indptr)

    @property
    def was_read(self) -> Marks:
        """Marks the nodes whose dates were read before: some of their follows are not waiting for one."""
        return np.asarray(self.undated < np.diff(self.follows.indptr))

    def left_of(self, readings: list[DateReading]) -> int:
        """The requests that these readings still take."""
        return sum(max(1, int(self.costs[reading.node]) - reading.pages) for reading in readings)


class ApartPlanner:
    """Offers readings of the members' dates, those with the most dates for a request first."""

    def __init__(self, readings: Readings, known: KnownAccounts, *, may_end_early: bool) -> None:
        """With `may_end_early`, something other than the total budget can end the run."""
        self._readings = readings
        self._known = known
        self._state = readings.state
        self._adapter = readings.adapter
        self._may_end_early = may_end_early
        self._requests_at_start = self._state.budget.requests
        self._checks: list[AccountCheck] = []

    def plan(self, goal_needs: float) -> list[Errand]:
        backlog = self._survey()
        may_read = backlog.member & self._known.may_date()
        begun = [reading for reading in self._readings.ready() if may_read[reading.node]][:MOST_AT_ONCE]
        chosen = self._choose(backlog, begun, goal_needs)

        self._checks = [check for check in self._checks if not check.is_finished()]
        if not self._checks:
            self._checks = self._new_checks(backlog, [*(reading.node for reading in begun), *chosen])
        if self._checks:
            return [*self._checks]

        was_read = backlog.was_read
        for node in chosen:
            entries = row_of(backlog.unasked, node)
            begun.append(self._readings.begin((node, FOLLOWING), entries, stop_early=bool(was_read[node])))
        return [*begun]

    def requests_needed(self) -> int:
        backlog = self._survey()
        begun = [reading for reading in self._readings.unfinished() if backlog.member[reading.node]]
        return int(backlog.costs[backlog.is_waiting].sum()) + backlog.left_of(begun)

    def _survey(self) -> _Backlog:
        state = self._state
        follows = state.graph.snapshot().arcs
        unasked = self._readings.record.unasked(follows)
        member, _ = state.members.masks()
        member |= state.members.rule.takes_all

        is_waiting = member & (np.diff(unasked.indptr) > 0)
        is_waiting[[reading.node for reading in self._readings.unfinished()]] = False
        is_waiting[list(state.lists.gone)] = False

        records = np.maximum(view(state.graph.counts[FOLLOWING]), np.diff(follows.indptr)).astype(np.int64)
        page_size = self._adapter.traits.page_size
        pages = records // page_size + 1 if page_size else np.ones_like(records)
        pages = pages.clip(max=state.graph.max_pages or None)
        return _Backlog(follows, unasked, member, is_waiting, costs=pages + _TO_FIND_THE_SERVER)

    def _choose(self, backlog: _Backlog, begun: list[DateReading], goal_needs: float) -> list[int]:
        """The best of the members whose turn has come, as far as the budget would see them through."""
        under_way = [reading for reading in begun if not reading.host.failures]
        allowed = self._share(goal_needs) - backlog.left_of(under_way)
        is_due = self._due_while_busy(backlog) if goal_needs else backlog.is_waiting

        nodes = np.flatnonzero(is_due)
        worth = backlog.undated[nodes] / backlog.costs[nodes]
        nodes = nodes[np.argsort(-worth, kind="stable")]
        affordable = nodes[backlog.costs[nodes] <= allowed]
        affordable = affordable[backlog.costs[affordable].cumsum() <= allowed]

        has_budget_to_spare = not (goal_needs or under_way)
        if has_budget_to_spare and not len(affordable):
            affordable = nodes[:1]  # a later run finishes it
        chosen: list[int] = affordable[: MOST_AT_ONCE - len(under_way)].tolist()
        return chosen

    def _share(self, goal_needs: float) -> int:
        """The requests that dates may take now."""
        budget = self._state.budget
        if not goal_needs:
            return budget.remaining
        if goal_needs <= budget.remaining and not self._may_end_early:
            return 0

        on_dates = self._readings.requests
        on_the_goal = budget.requests - self._requests_at_start - on_dates
        return min(budget.remaining // 2, on_the_goal - on_dates)

    def _due_while_busy(self, backlog: _Backlog) -> Marks:
        """Marks the members whose dates may be read while the goal still has work."""
        graph = self._state.graph
        is_settled = view(graph.state[FOLLOWING]) != OPEN
        if graph.max_pages:
            is_settled |= view(graph.pages[FOLLOWING]) >= graph.max_pages

        needed = int(backlog.costs[backlog.is_waiting].sum())
        is_running_short = self._state.budget.remaining <= 2 * needed
        if is_running_short or self._may_end_early:
            is_settled |= ~backlog.was_read
        return np.asarray(backlog.is_waiting & is_settled)

    def _new_checks(self, backlog: _Backlog, owners: list[int]) -> list[AccountCheck]:
        """Records say nothing of opt-outs, so these accounts and the members they follow are looked at."""
        batch = self._adapter.traits.counts_batch
        if not batch:
            return []

        is_concerned = np.zeros_like(backlog.member)
        is_concerned[owners] = True
        is_concerned[backlog.follows[owners].indices] = True
        is_concerned &= backlog.member & self._known.may_date()
        nodes = np.flatnonzero(is_concerned & self._known.unheard()).tolist()

        self._readings.requests += math.ceil(len(nodes) / batch)
        batches = [nodes[start : start + batch] for start in range(0, len(nodes), batch)]
        return [AccountCheck(each, self._known, self._state, self._adapter) for each in batches]
