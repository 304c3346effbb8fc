"""Finds the accounts that wait to be judged again, and the ways in which each could be."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adapters.contract import Adapter
from crawler.goals.contract import Marks
from crawler.graph import FOLLOWERS, FOLLOWING, ObservedGraph
from crawler.graph.working import view
from crawler.members.judge import NO_EVIDENCE
from crawler.state import CrawlState
from crawler.state.lists import ListId


@dataclass(frozen=True, kw_only=True)
class Backlog:
    """The undecided accounts that some request could judge."""

    graph: ObservedGraph
    waiting: Marks
    lists: list[ListId]
    """The lists that may be read again, and have a waiting account on them."""
    in_batches: Marks
    """The waiting accounts that can be looked up in a batch. `one_by_one` has those that cannot."""
    one_by_one: Marks


class BacklogFinder:
    """Works out the `Backlog` of each round, and remembers which ways have failed in this run."""

    def __init__(self, state: CrawlState, adapter: Adapter) -> None:
        self._state = state
        self._adapter = adapter
        self._has_dropped_bare_lists = False
        self.put_off: set[ListId] = set()
        self.left_out_of_batches: set[int] = set()
        self.not_to_ask: set[int] = set()
        """Accounts whose own look-up is over, and has not judged them."""

    def find(self) -> Backlog | None:
        """Returns None if nobody waits. Bare addresses that were never looked up are left to the goal."""
        state = self._state
        _, undecided = state.members.masks()
        askable = undecided & self._may_ask()
        if not (askable.any() or state.rereads.pages_left):
            return None

        graph = state.graph.snapshot()
        self._end_needless_rereads(graph, undecided)
        undecided &= state.members.boundary.could_join()
        askable &= undecided
        lists = self._lists_with(graph, undecided)
        waiting = askable | (undecided & _entries_of(graph, lists))
        if not waiting.any():
            return None

        in_batches = askable & self._takes_batches()
        one_by_one = askable & ~in_batches
        if self._adapter.traits.lookup_cost:
            one_by_one = waiting & self._reachable() & ~in_batches
        return Backlog(
            graph=graph, waiting=waiting, lists=lists, in_batches=in_batches, one_by_one=one_by_one
        )

    def _may_ask(self) -> Marks:
        """Marks the accounts that their own server could be asked about, apart from unseen bare addresses."""
        traits = self._adapter.traits
        marks = self._reachable()
        if traits.lookup_cost:
            was_searched = self._state.members.judge.view() != NO_EVIDENCE
            return np.asarray(marks & (was_searched | (view(self._state.nodes.located) > 0)))
        return marks & bool(traits.recount_batch)

    def _reachable(self) -> Marks:
        marks = self._state.reachable() & ~self._state.members.judge.gone()
        marks[list(self.not_to_ask | self._state.lists.gone)] = False
        return marks

    def _takes_batches(self) -> Marks:
        """Marks the accounts that fit in a batch. On the fediverse, their server must have given their id."""
        traits = self._adapter.traits
        marks = np.full(self._state.graph.size, traits.recount_batch > 0)
        if traits.lookup_cost:
            marks &= view(self._state.nodes.located) > 0
        marks[list(self.left_out_of_batches)] = False
        return marks

    def _end_needless_rereads(self, graph: ObservedGraph, undecided: Marks) -> None:
        state = self._state
        if not self._has_dropped_bare_lists:
            self._has_dropped_bare_lists = True
            for list_id in list(filter(self._is_bare, state.rereads.pages_left)):
                state.rereads.end(list_id)

        undecided_entries = graph.known_among(undecided)
        for node, direction in list(state.rereads.pages_left):
            if not undecided_entries[direction, node]:
                state.rereads.end((node, direction))

    def _is_bare(self, list_id: ListId) -> bool:
        """Whether it is a collection, which costs a request more and holds only addresses."""
        owner = self._state.nodes.account(list_id[0])
        return self._adapter.list_shape(owner).extra_requests > 0

    def _lists_with(self, graph: ObservedGraph, undecided: Marks) -> list[ListId]:
        undecided_entries = graph.known_among(undecided)
        begun = self._state.rereads.pages_left
        return [each for each in begun if undecided_entries[each[1], each[0]] and self._may_read_again(each)]

    def _may_read_again(self, list_id: ListId) -> bool:
        state = self._state
        node, direction = list_id
        if list_id in self.put_off or direction not in state.graph.directions:
            return False
        if state.nodes.opted_out[node] or not state.may_contact(state.nodes.host(node)):
            return False

        pages_read_again = state.graph.pages[direction][node] - state.rereads.pages_left[list_id]
        return state.graph.max_pages is None or pages_read_again < state.graph.max_pages


def _entries_of(graph: ObservedGraph, lists: list[ListId]) -> Marks:
    """Marks the known entries of these lists."""
    owners: NDArray[np.int32] = np.zeros((2, graph.size), np.int32)
    for node, direction in lists:
        owners[direction, node] = 1
    followers = graph.arcs @ owners[FOLLOWERS]
    followed = owners[FOLLOWING] @ graph.arcs
    return np.asarray(followers + followed > 0)
