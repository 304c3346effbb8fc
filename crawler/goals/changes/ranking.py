"""Weighs passes, first readings, look-ups and counts against each other and the budget."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.contract import Adapter
from adapters.types import ListShape
from crawler.goals.changes.agenda import Agenda
from crawler.goals.changes.history.edges import History
from crawler.goals.changes.history.watched import ListId
from crawler.goals.changes.news import DAY
from crawler.goals.changes.worth import LEAST, Floats, Marks, Shapes, Worth, bar, best_batches
from crawler.graph.working import view
from crawler.settings import Settings
from crawler.state import CrawlState

_FIRST_READING = 1e6
_CHECKING_A_LEAVER = 0.25
_SHARE_A_ROUND, _FEWEST_A_ROUND, _MOST_A_ROUND = 0.15, 8, 400
"""In requests. Each page brings counts, so the next round knows better."""


class Offers(NamedTuple):
    nodes: NDArray[Any]
    directions: NDArray[Any]
    worth: Floats
    """Of each request."""
    cost: Floats


class Ranking:
    def __init__(
        self, settings: Settings, state: CrawlState, history: History, adapter: Adapter, began: float
    ) -> None:
        self._settings, self._state, self._history, self._adapter = settings, state, history, adapter
        self._watched, self._began = history.watched, began
        self.left_out: set[int] = set()
        """The leavers of which a request for counts said nothing."""
        self.failed_checks: dict[int, float] = {}
        """When a leaver's look-up failed. It is left alone for a day."""
        self.uncounted: dict[int, float] = {}
        """By slot: when such a request gave no count. For a day, the list is judged without one."""

    def shape_of(self, node: int) -> ListShape:
        return self._adapter.list_shape(self._state.nodes.account(node))

    def agenda(self, member: Marks, begun: Collection[ListId], now: float) -> Agenda:
        watched, reachable = self._watched, self._state.reachable()
        nodes, directions = np.array(watched.node), np.array(watched.direction)
        worth = Worth(
            watched, self._shapes(nodes, now), now, self._began, self._settings.max_pages or math.inf
        )
        active = (member & reachable)[nodes] & np.isin(directions, self._state.graph.directions)
        active &= watched.in_use()
        slots = [watched.slots[each] for each in begun]
        worth.read[slots] = 2 * np.maximum(worth.read[slots], LEAST)
        by_look_up, by_count = self._leavers(reachable, now)
        kinds = (
            Offers(nodes, directions, worth.read * active, worth.cost),
            self._first_readings(member & reachable),
            by_look_up,
        )
        offers = Offers(*map(np.concatenate, zip(*kinds, strict=True)))

        requests = self._requests_at_hand()
        share = min(max(_SHARE_A_ROUND * requests, _FEWEST_A_ROUND), _MOST_A_ROUND)
        last = bar(offers.worth, offers.cost, requests)
        gain, overdue = worth.count(last)
        gain += LEAST * overdue * (last <= LEAST)  # they are fetched only with requests to spare
        gains = np.bincount(nodes, gain * active, len(member)).astype(float)
        gains[by_count] += _CHECKING_A_LEAVER
        to_count = self._to_count(gains, last, math.ceil(share))
        offers.worth[np.isin(offers.nodes, to_count)] = 0
        chosen = _best(offers, last, share)

        passes = chosen[chosen < len(nodes)]
        checks = chosen[chosen >= len(offers.nodes) - len(by_look_up.nodes)]
        # What an adapter knows of a closed list is in its ref, which a look-up renews.
        closed = passes[np.array(watched.misses)[passes] * self._adapter.traits.lookup_cost > 0]
        return Agenda(
            nodes=offers.nodes[chosen],
            directions=offers.directions[chosen],
            worth=offers.worth[chosen],
            passes={(watched.node[at], watched.direction[at]): bool(worth.wants_whole[at]) for at in passes},
            to_check=offers.nodes[np.concatenate([checks, closed])].tolist(),
            to_count=to_count,
            bar=last,
        )

    def _requests_at_hand(self) -> float:
        allowance = self._settings.budget_per
        return min(self._state.budget.remaining, allowance.amount if allowance else math.inf)

    def _first_readings(self, of: Marks) -> Offers:
        """Short lists first."""
        graph = self._state.graph
        directions, nodes = np.nonzero(graph.readable() & of)
        counts = np.where(directions, view(graph.counts[1])[nodes], view(graph.counts[0])[nodes])
        cost = 1 + np.floor(counts.clip(0) / (self._adapter.traits.page_size or math.inf))
        return Offers(nodes, directions, _FIRST_READING * (1 + 1 / cost), cost)

    def _leavers(self, reachable: Marks, now: float) -> tuple[Offers, NDArray[np.intp]]:
        """Those that only a look-up can tell about, and those that a request for counts may."""
        traits, opted_out = self._adapter.traits, self._state.nodes.opted_out
        unchecked = self._history.leavers.unchecked if traits.lookup_cost or traits.recount_batch else ()
        self.failed_checks = {node: time for node, time in self.failed_checks.items() if now - time < DAY}
        due = (node for node in unchecked if not opted_out[node] and node not in self.failed_checks)
        nodes = np.array([node for node in due if reachable[node]], np.intp)
        by_count = self._recountable()[nodes] & ~np.isin(nodes, list(self.left_out))
        ones = np.ones(np.count_nonzero(~by_count), np.intp)
        direction = self._state.graph.directions[0]
        look_ups = Offers(nodes[~by_count], direction * ones, _CHECKING_A_LEAVER * ones, 1.0 * ones)
        return look_ups, nodes[by_count]

    def _to_count(self, gains: Floats, least: float, most: int) -> list[int]:
        if not (size := self._adapter.traits.recount_batch):
            return []
        batches = best_batches(gains, view(self._state.nodes.host_numbers), size, least)
        return [node for batch in batches[:most] for node in batch.tolist()]

    def _shapes(self, nodes: NDArray[Any], now: float) -> Shapes:
        """One account speaks for its host."""
        hosts = view(self._state.nodes.host_numbers)[nodes]
        _, first, host_of = np.unique(hosts, return_index=True, return_inverse=True)
        shapes = [self.shape_of(node) for node in nodes[first].tolist()]
        recountable = self._recountable()[nodes]
        recountable[[slot for slot, time in self.uncounted.items() if now - time < DAY]] = False
        return Shapes(
            np.array([each.page_size or math.inf for each in shapes], float)[host_of],
            np.array([each.extra_requests for each in shapes], float)[host_of],
            np.array([each.newest_first for each in shapes], bool)[host_of],
            recountable,
        )

    def _recountable(self) -> Marks:
        traits = self._adapter.traits
        located = view(self._state.nodes.located).astype(bool) | (not traits.lookup_cost)
        return np.asarray(located & bool(traits.recount_batch))


def _best(offers: Offers, least: float, requests: float) -> NDArray[np.intp]:
    places = np.flatnonzero(offers.worth >= least)
    places = places[np.argsort(-offers.worth[places], kind="stable")]
    return places[: np.searchsorted(offers.cost[places].cumsum(), requests) + 1]
