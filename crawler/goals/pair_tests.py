"""Tests of pairs under `--goal ties`: when they beat the lists, and the errands that make them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from adapters.contract import Adapter
from adapters.types import Pairs
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.refusal import Refusal
from crawler.strategies.arrays import Flags
from crawler.strategies.ties import Group, TiePlan, plan_of_lists, plan_with_tests
from crawler.strategies.ties.pairs import Tests

_ERRANDS_A_ROUND = 200


class PairTests:
    """Keeps the tests that are still wanted. Once the source fails one, the run goes back to the lists."""

    def __init__(self, state: CrawlState, adapter: Adapter) -> None:
        self.state = state
        self._adapter = adapter
        self._batch = adapter.traits.pairs_batch
        can_test = self._batch > 0 and state.graph.directed
        self._is_on = can_test and state.budget.unit == "requests"
        self._has_begun = False
        self._nodes_at_start = state.graph.size
        self._wanted: dict[int, list[int]] = {}
        """For each node, those that it is still to be tested against."""
        self._skipped: set[int] = set()
        """The nodes that the source would not test. A request for their lists will tell why."""

    def cheapest_plan(self, group: Group) -> TiePlan:
        lists_alone = plan_of_lists(group)
        if not self._is_on or not len(group.nodes):
            return lists_alone

        optimistic = replace(group, is_optimistic=True)  # a guess must not make tests seem cheaper
        to_beat = plan_of_lists(optimistic)
        plan = plan_with_tests(optimistic, self._replaceable(group), self._batch, to_beat)
        plan = plan._replace(test_requests=plan.test_requests + self._checks_for(plan))
        if plan.requests >= to_beat.requests:
            return lists_alone

        is_skipped = np.isin(group.nodes, list(self._skipped))
        if not group.in_doubt[:, is_skipped].any():
            return plan
        their_lists = group.useful & is_skipped
        if their_lists.any():
            return plan._replace(tests={}, lists=their_lists)
        return lists_alone

    def errands_for(self, tests: Tests, group: Group) -> list["PairErrand"]:
        """Wants these tests and no others. Returns the first of their errands."""
        self._wanted = {}
        for member, others in islice(tests.items(), _ERRANDS_A_ROUND):
            self._wanted[group.nodes.item(member)] = group.nodes[others].tolist()
        return [PairErrand(self, node) for node in self._wanted]

    def next_batch(self, node: int) -> list[int]:
        if not (self._is_on and self._is_testable(node)):
            return []
        others = filter(self._is_testable, self._wanted.get(node, ()))
        return list(islice(others, self._batch))

    async def test(self, node: int) -> None:
        self._has_begun = True
        nodes = self.state.nodes
        account = nodes.account(node)
        others = [nodes.account(other) for other in self.next_batch(node)]
        pairs = await self._adapter.fetch_pairs(account, others)
        self._record(account.key, [other.key for other in others], pairs)

    def stop(self) -> None:
        self._is_on = False

    def _record(self, key: str, asked: list[str], pairs: Pairs) -> None:
        self._skipped.update(self._nodes_of(pairs.skipped))
        node = self.state.identities.find(key)
        if node is None or not self._is_testable(node):
            return

        tested = set(filter(self._is_testable, self._nodes_of(asked)))
        self.state.pairs.add(node, sorted(tested))
        self._wanted[node] = [other for other in self._wanted.get(node, ()) if other not in tested]

        edges = [(node, other) for other in self._nodes_of(pairs.following) if other in tested]
        edges += [(other, node) for other in self._nodes_of(pairs.followers) if other in tested]
        if edges:
            self.state.add_edges(*np.array(edges, np.int32).T)

    def _nodes_of(self, keys: Sequence[str]) -> list[int]:
        """By key, since nodes may have merged while the request was under way."""
        nodes = map(self.state.identities.find, keys)
        return [node for node in nodes if node is not None]

    def _is_testable(self, node: int) -> bool:
        nodes = self.state.nodes
        if node in self._skipped or node in nodes.unused:
            return False
        return not nodes.opted_out[node]

    def _replaceable(self, group: Group) -> Flags:
        """Marks the members whose lists may go unread.

        A test shows nobody new. So under --match the lists are still read of the seeds, and of the members
        that this run finds.
        """
        replaceable = self.state.reachable()[group.nodes]
        if self.state.members.rule.matches:
            replaceable &= view(self.state.members.seed)[group.nodes] == 0
            replaceable &= group.nodes < self._nodes_at_start
        return replaceable

    def _checks_for(self, plan: TiePlan) -> int:
        """The look-ups with which the source may check the accounts that it is to test."""
        counts_batch = self._adapter.traits.counts_batch
        if self._has_begun or not (plan.tests and counts_batch):
            return 0
        accounts = len(np.union1d(list(plan.tests), np.concatenate(list(plan.tests.values()))))
        return math.ceil(accounts / self._batch) * math.ceil((self._batch + 1) / counts_batch)


@dataclass(frozen=True)
class PairErrand:
    """Tests one member against the others, a batch at a step."""

    tests: PairTests
    node: int

    @property
    def host(self) -> Host:
        return self.tests.state.nodes.host(self.node)

    def is_finished(self) -> bool:
        return not self.tests.next_batch(self.node)

    async def step(self) -> None:
        await self.tests.test(self.node)

    def give_up(self, refusal: Refusal) -> None:
        self.tests.stop()
