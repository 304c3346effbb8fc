"""Weighs passes, first readings, look-ups and counts against each other and against the budget."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adapters.types import ListShape, Traits
from crawler.goals.changes.agenda import Agenda
from crawler.goals.changes.arrays import Floats, Integers
from crawler.goals.changes.counts import WatchedCounts
from crawler.goals.changes.history.watched import WatchedLists
from crawler.goals.changes.offers import Offers, best_batches
from crawler.goals.changes.unread import UnreadLists
from crawler.goals.changes.worth import LEAST_WORTH, ListWorth, ShapeColumns
from crawler.goals.contract import Marks
from crawler.graph.working import view
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId

_CONSENT_CHECK_WORTH = 1e7
"""More than any reading, which should not go on without consent."""
_LEAVER_CHECK_WORTH = 0.25

# A round spends only a share of the requests at hand. Each page brings counts, so the next knows better.
_SHARE_A_ROUND = 0.15
_FEWEST_A_ROUND = 8
_MOST_A_ROUND = 400

_SHARE_OF_CONSENT_CHECKS = 0.75
"""Of a round, at most. So watching goes on, even if the budget cannot check every account weekly."""
_SHARE_OF_LONG_LISTS = 0.5
"""Of the requests, for the first reading of long lists, while anything else is worth a request."""


class Enquiries(NamedTuple):
    """The accounts that their home servers should be asked about."""

    leavers: list[int]
    consent_due: Integers
    """Those that may have opted out or in again, the most urgent first."""
    left_out: set[int]
    """Those of either kind of which requests for counts have said nothing."""


class Planner:
    """Makes the agenda of each round."""

    def __init__(
        self,
        settings: Settings,
        state: CrawlState,
        traits: Traits,
        watched: WatchedLists,
        counts: WatchedCounts,
        unread: UnreadLists,
        shape_of: Callable[[int], ListShape],
        run_began_at: float,
    ) -> None:
        self._settings = settings
        self._state = state
        self._traits = traits
        self._watched = watched
        self._counts = counts
        self._unread = unread
        self._shape_of = shape_of
        self._run_began_at = run_began_at

    def plan(self, *, member: Marks, begun: list[ListId], enquiries: Enquiries, now: float) -> Agenda:
        """Chooses among the members' lists, of which some have a pass `begun`, and the `enquiries`."""
        reachable = self._state.reachable()
        is_ready = reachable & ~self._on_failing_hosts(now)
        first_readings = self._unread.offers(member & reachable, is_ready)
        long_lists = first_readings.sharing

        requests = self._requests_at_hand()
        share_of_others = 1 - _SHARE_OF_LONG_LISTS if len(long_lists.nodes) else 1
        agenda = self._weigh(
            askable=member & reachable,
            reachable=reachable,
            is_ready=is_ready,
            first_readings=first_readings.leading,
            worth=self._weigh_lists(begun, now),
            enquiries=enquiries,
            requests=share_of_others * requests,
        )
        self._unread.allow(agenda.picks, _round_size(requests))

        others_wait = is_ready[agenda.picks.nodes].any() or is_ready[agenda.to_count].any()
        if not others_wait:
            return self._with_turn(agenda, long_lists, _round_size(requests))
        if self._unread.others_had_their_turn():
            return self._with_turn(agenda, long_lists, _round_size(_SHARE_OF_LONG_LISTS * requests))
        return agenda

    def _weigh(
        self,
        *,
        askable: Marks,
        reachable: Marks,
        is_ready: Marks,
        first_readings: Offers,
        worth: ListWorth,
        enquiries: Enquiries,
        requests: float,
    ) -> Agenda:
        """The agenda of all but the long lists, which has so many `requests` at hand."""
        round_size = _round_size(requests)
        is_active = self._active_slots(askable)
        leavers_to_count, leavers_to_look_up = self._split(enquiries.leavers, enquiries.left_out, reachable)
        due_to_count, due_to_look_up = self._split(enquiries.consent_due, enquiries.left_out, is_ready)
        most_checks = math.ceil(_SHARE_OF_CONSENT_CHECKS * round_size)
        checks = self._offer_look_ups(due_to_look_up[:most_checks], _CONSENT_CHECK_WORTH)

        passes = self._offer_passes(worth, is_active)
        leaver_look_ups = self._offer_look_ups(leavers_to_look_up, _LEAVER_CHECK_WORTH)
        offers = Offers.join(passes, first_readings, leaver_look_ups)
        cutoff = offers.cutoff(LEAST_WORTH, requests)

        count_worth = np.zeros(len(askable))
        np.add.at(count_worth, passes.nodes[is_active], worth.count_worth(cutoff)[is_active])
        count_worth[leavers_to_count] += _LEAVER_CHECK_WORTH
        count_worth[due_to_count] += _CONSENT_CHECK_WORTH
        to_count = self._choose_counts(count_worth, cutoff, round_size)
        # They wait for what their counts or their profiles will say.
        offers.worth[np.isin(offers.nodes, to_count) | np.isin(offers.nodes, checks.nodes)] = 0

        chosen = offers.best(cutoff, round_size - len(checks.nodes))
        slots = chosen[chosen < len(passes.nodes)]
        look_ups = chosen[chosen >= len(passes.nodes) + len(first_readings.nodes)]
        return Agenda(
            picks=Offers.join(checks, offers.take(chosen)),
            passes={self._watched.list_at(slot): bool(worth.wants_whole[slot]) for slot in slots},
            to_look_up=offers.nodes[look_ups].tolist() + self._owners_to_renew(slots),
            to_count=to_count,
            cutoff=cutoff,
        )

    def _with_turn(self, agenda: Agenda, long_lists: Offers, pages: float) -> Agenda:
        """Adds the long lists' turn, of about so many pages, after all else."""
        is_picked_already = np.isin(long_lists.nodes, agenda.picks.nodes)
        offers = long_lists.take(np.flatnonzero(~is_picked_already))
        picks = offers.take(offers.best(LEAST_WORTH, pages))
        if not len(picks.nodes):
            return agenda

        self._unread.start_turn()
        self._unread.allow(picks, pages)
        return replace(agenda, picks=Offers.join(agenda.picks, picks))

    def _on_failing_hosts(self, now: float) -> Marks:
        """Marks the nodes whose host is left alone for now, after a failure."""
        hosts = self._state.hosts.by_number
        is_failing = np.array([host.failures > 0 and host.cool_until > now for host in hosts], bool)
        return np.asarray(is_failing[view(self._state.nodes.host_numbers)])

    def _requests_at_hand(self) -> float:
        remaining = self._state.budget.remaining
        allowance = self._settings.budget_per
        return min(remaining, allowance.amount) if allowance else remaining

    def _active_slots(self, askable: Marks) -> Marks:
        """Marks the watched lists that this run may read."""
        watched = self._watched
        has_askable_owner = askable[np.array(watched.node)]
        has_read_direction = np.isin(watched.direction, self._unread.directions)
        is_active = watched.slots_in_use() & has_askable_owner & has_read_direction
        failing = [watched.slots[each] for each in self._state.retries.failing_lists() if each in watched]
        is_active[failing] = False
        return np.asarray(is_active)

    def _weigh_lists(self, begun: list[ListId], now: float) -> ListWorth:
        worth = ListWorth(
            self._watched,
            self._shapes(now),
            max_pages=self._settings.max_pages or math.inf,
            run_began_at=self._run_began_at,
            now=now,
        )
        # A pass that has begun stays worth finishing.
        slots = [self._watched.slots[list_id] for list_id in begun]
        worth.pass_worth[slots] = np.maximum(worth.pass_worth[slots], LEAST_WORTH)
        return worth

    def _shapes(self, now: float) -> ShapeColumns:
        owners = np.array(self._watched.node)
        hosts = view(self._state.nodes.host_numbers)[owners]
        _, first_slots, host_of_slot = np.unique(hosts, return_index=True, return_inverse=True)
        shapes = [self._shape_of(node) for node in owners[first_slots].tolist()]  # one speaks for its host

        has_counts = self._can_be_counted(owners)
        has_counts[self._counts.unavailable(now)] = False
        return ShapeColumns(
            page_size=np.array([shape.page_size or math.inf for shape in shapes], float)[host_of_slot],
            extra_requests=np.array([shape.extra_requests for shape in shapes], float)[host_of_slot],
            newest_first=np.array([shape.newest_first for shape in shapes], bool)[host_of_slot],
            has_counts=has_counts,
        )

    def _can_be_counted(self, nodes: Integers) -> Marks:
        """Marks those of the nodes that a request for counts can ask about."""
        if not self._traits.recount_batch:
            return np.zeros(len(nodes), bool)
        if not self._traits.lookup_cost:
            return np.ones(len(nodes), bool)
        return view(self._state.nodes.located)[nodes].astype(bool)

    def _split(
        self, accounts: list[int] | Integers, left_out: set[int], reachable: Marks
    ) -> tuple[Integers, Integers]:
        """The accounts that a request for counts may tell about, and those that need a look-up."""
        source_can_check = self._traits.lookup_cost or self._traits.recount_batch
        nodes = np.array(accounts if source_can_check else [], np.intp)
        nodes = nodes[reachable[nodes]]
        by_count = self._can_be_counted(nodes) & ~np.isin(nodes, list(left_out))
        return nodes[by_count], nodes[~by_count]

    def _offer_passes(self, worth: ListWorth, is_active: Marks) -> Offers:
        """One offer for each slot."""
        return Offers(
            nodes=np.array(self._watched.node),
            directions=np.array(self._watched.direction),
            worth=np.where(is_active, worth.pass_worth, 0),
            cost=worth.pass_cost,
        )

    def _offer_look_ups(self, nodes: Integers, worth: float) -> Offers:
        """The scheduler picks only lists, so each look-up goes by one of its account's lists."""
        return Offers(
            nodes=nodes,
            directions=np.full(len(nodes), self._state.graph.directions[0]),
            worth=np.full(len(nodes), worth),
            cost=np.ones(len(nodes)),
        )

    def _choose_counts(self, worth: Floats, cutoff: float, round_size: float) -> list[int]:
        """The nodes of the requests for counts that are worth as much as the last read."""
        batch_size = self._traits.recount_batch
        if not batch_size:
            return []
        batches = best_batches(worth, view(self._state.nodes.host_numbers), batch_size, cutoff)
        return [node for batch in batches[: math.ceil(round_size)] for node in batch.tolist()]

    def _owners_to_renew(self, slots: Integers) -> list[int]:
        """The owners of the closed lists among these. An adapter knows a list as closed until a look-up."""
        if not self._traits.lookup_cost:
            return []
        return [self._watched.node[slot] for slot in slots if self._watched.misses[slot]]


def _round_size(requests: float) -> float:
    """How many of the requests at hand one round spends."""
    return min(max(_SHARE_A_ROUND * requests, _FEWEST_A_ROUND), _MOST_A_ROUND)
