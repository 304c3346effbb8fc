"""Which pairs to test, where a source can test several in a request and that is cheaper than the lists."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.strategies.arrays import Flags, Indices
from crawler.strategies.ties.cover import cheapest_cover
from crawler.strategies.ties.group import Group

Tests = dict[int, Indices]
"""For each member that is tested, the members that it is tested against. All are places in the group."""


class TiePlan(NamedTuple):
    """Tests and lists that together show every tie that can be seen."""

    tests: Tests
    lists: Flags
    list_requests: float
    test_requests: int = 0

    @property
    def requests(self) -> float:
        return self.list_requests + self.test_requests


def plan_of_lists(group: Group) -> TiePlan:
    lists = cheapest_cover(group)
    return TiePlan({}, lists, group.requests_for(lists))


def plan_with_tests(group: Group, replaceable: Flags, batch: int, lists_alone: TiePlan) -> TiePlan:
    """The cheapest of `lists_alone` and the plans in which tests stand in for some of one side's lists.

    `replaceable` marks the members whose lists may go unread, and a request tests `batch` pairs.
    """
    plans = [lists_alone]
    for side in (FOLLOWING, FOLLOWERS):
        everyone = np.flatnonzero(replaceable & (group.in_doubt[side] > 0))
        for owners in (_dearest(group, side, everyone, batch), everyone):
            fewest_tests = group.in_doubt[side][owners].sum() / (2 * batch)
            if 0 < fewest_tests < lists_alone.requests:
                plans.append(_plan_around(group, _tests_in_place_of(group, side, owners), batch))
    return min(plans, key=lambda plan: plan.requests)


def _plan_around(group: Group, tests: Tests, batch: int) -> TiePlan:
    """The tests, with the lists that are still needed after them."""
    sizes = [len(others) for others in tests.values()]
    pairs = np.column_stack([np.repeat(list(tests), sizes), np.concatenate(list(tests.values()))])
    rest = plan_of_lists(replace(group, tested=np.concatenate([group.tested, group.nodes[pairs]])))
    return rest._replace(tests=tests, test_requests=sum(math.ceil(size / batch) for size in sizes))


def _dearest(group: Group, side: int, owners: Indices, batch: int) -> Indices:
    """The owners of the dearest lists, as many as saves most.

    A test shows both ways, so each further member has one pair less to test.
    """
    cost = np.where(group.can_read, group.cost, group.cost.sum())[side]  # a closed list is the dearest
    owners = owners[np.argsort(-cost[owners], kind="stable")]

    pairs_left = np.maximum(group.in_doubt[side][owners] - np.arange(len(owners)), 0)
    savings = np.cumsum(cost[owners] - np.ceil(pairs_left / batch))
    return owners[: np.argmax(np.concatenate([[0], savings]))]


def _tests_in_place_of(group: Group, side: int, owners: Indices) -> Tests:
    """Tests each owner against those of whom its list would tell, and no pair twice.

    The owners with the most in doubt go first, so that a newcomer is tested against many at once.
    """
    owners = owners[np.argsort(-group.in_doubt[side][owners], kind="stable")]
    settled = group.settled if side == FOLLOWING else group.settled.T.tocsr()
    open_to_doubt = group.opposite(group.unfinished)[side]
    tested_by: dict[int, list[int]] = {owner: [] for owner in owners.tolist()}

    tests: Tests = {}
    for owner, earlier in tested_by.items():
        in_doubt = open_to_doubt.copy()
        in_doubt[settled.indices[settled.indptr[owner] : settled.indptr[owner + 1]]] = False
        in_doubt[[owner, *earlier]] = False
        for other in owners[in_doubt[owners]].tolist():
            tested_by[other].append(owner)
        if in_doubt.any():
            tests[owner] = np.flatnonzero(in_doubt)
    return tests
