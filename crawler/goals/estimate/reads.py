"""What the crawl has still to read of one layer's draws."""

import math
from typing import NamedTuple

import numpy as np

from crawler.goals.estimate.draws import Draw, Marks
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.survey import Surveyor
from crawler.graph import UNKNOWN, ObservedGraph
from crawler.members.look_ups import MemberLookUps
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.strategies.contract import Ask, Batch


class _Plan(NamedTuple):
    """How far one list is to be read, and how many of its entries were known before."""

    last_page: float
    known: int


class Reads:
    """The look-ups and pages that some accounts need. Each list has a last page."""

    def __init__(self, state: CrawlState, surveyor: Surveyor, look_ups: MemberLookUps) -> None:
        self._state = state
        self._surveyor = surveyor
        self._look_ups = look_ups
        self._nodes: set[int] = set()
        self._plans: dict[ListId, _Plan] = {}
        self._spare_pages = 0.0

    def plan_draws(self, knowledge: Knowledge, draws: list[Draw], spare_pages: float) -> None:
        """`spare_pages` go to lists that have no count, since only their end can tell their length."""
        self._nodes = {draw.node for draw in draws}
        self._spare_pages = spare_pages
        self._plans = {}
        for draw in sorted(draws, key=lambda draw: max(draw.followers_page, draw.following_page)):
            self._plan(knowledge, draw.node, (draw.last_page(0), draw.last_page(1)))

    def plan_whole(self, knowledge: Knowledge, nodes: list[int]) -> None:
        self._nodes = set(nodes)
        self._plans = {}
        for node in nodes:
            self._plan(knowledge, node, (math.inf, math.inf))

    def wants(self, list_id: ListId) -> bool:
        node, direction = list_id
        graph = self._state.graph
        plan = self._plans.get(list_id)
        if plan is None or not graph.can_read(node, direction) or not self._state.members.includes(node):
            return False

        count = graph.counts[direction][node]
        if count == plan.known and not self._state.nodes.hearsay[node]:  # a look-up has shown it to be whole
            return False
        if graph.pages[direction][node] < plan.last_page:
            return True
        return count == UNKNOWN and self._extra_pages() < self._spare_pages

    def unfinished(self) -> list[ListId]:
        """The lists to offer the scheduler. An account that needs a look-up is offered by one of its own."""
        side = self._state.graph.directions[0]
        to_judge = [(node, side) for node in self._nodes if self._must_judge(node)]
        lists = [*to_judge, *filter(self.wants, self._plans)]
        return [each for each in lists if self._surveyor.is_within_reach(self._state.nodes.host(each[0]))]

    def readable(self) -> Marks:
        readable = np.zeros((2, self._state.graph.size), bool)
        for node, direction in self.unfinished():
            readable[direction, node] = True
        return readable

    def _plan(self, knowledge: Knowledge, node: int, last_pages: tuple[float, float]) -> None:
        for direction in knowledge.graph.directions:
            if knowledge.is_unfinished[direction, node]:
                known = int(knowledge.graph.known[direction, node])
                self._plans[node, direction] = _Plan(last_pages[direction], known)

    def _must_judge(self, node: int) -> bool:
        return self._state.members.is_undecided(node) and self._look_ups.is_wanted(node)

    def _extra_pages(self) -> float:
        pages = self._state.graph.pages
        return sum(max(0, pages[side][node] - plan.last_page) for (node, side), plan in self._plans.items())


class AllOffered:
    """The strategy of an estimate. The draws have made the choice, so it picks all that it is offered."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        nodes = graph.candidates
        lacks_count = (graph.counts[list(graph.directions)][:, nodes] == UNKNOWN).any(axis=0)
        return Batch(nodes=nodes, count_nodes=nodes[lacks_count & ~graph.counts_asked[nodes]], whole=True)
