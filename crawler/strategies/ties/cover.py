"""Which lists to read: all that are needed, or the best that the budget allows."""

from typing import NamedTuple

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.ranking import highest
from crawler.strategies.ties.group import Group

_SPLITS = 21
"""So many ways of splitting a short budget between the two sides are compared."""


def cheapest_cover(group: Group) -> Flags:
    """The cheapest lists that together show every tie that can be seen.

    Any two members may be tied, so there are few ways to do it: one whole side, or everything but one
    member's lists. To either come the lists that must stand in for one that cannot be read.
    """
    unreadable = group.unfinished & ~group.can_read
    stand_ins = group.useful & (group.in_doubt_with(unreadable) > 0)

    all_but_one = _all_but_the_dearest(group, stand_ins)
    if not group.graph.directed:
        return all_but_one

    following = _whole_side(group, FOLLOWING, stand_ins)
    followers = _whole_side(group, FOLLOWERS, stand_ins)
    return min(following, followers, all_but_one, key=group.requests_for)


def _whole_side(group: Group, side: int, stand_ins: Flags) -> Flags:
    lists = stand_ins.copy()
    lists[side] = group.useful[side]
    return lists


def _all_but_the_dearest(group: Group, stand_ins: Flags) -> Flags:
    """Every useful list, except those of the one member whose lists it saves most to skip."""
    lists = group.useful.copy()
    optional = group.useful & ~stand_ins
    if optional.any():
        dearest = (group.cost * optional).sum(axis=0).argmax()
        lists[:, dearest] = stand_ins[:, dearest]
    return lists


def best_within(group: Group, expected: Floats, lists: Flags, requests: int) -> Flags:
    """Those of `lists` that should show the most ties for `requests`.

    A tie is missed only if both sides miss it. So the requests are split between the sides where the
    product of the shares that they miss is least.
    """
    followers = _reading_order(group, expected, lists, FOLLOWERS)
    following = _reading_order(group, expected, lists, FOLLOWING)

    for_followers = np.linspace(0, requests, _SPLITS)
    for_following = for_followers[::-1]
    missed = followers.share_missed(for_followers) * following.share_missed(for_following)
    split = missed.argmin()

    chosen = np.zeros_like(lists)
    chosen[FOLLOWERS, followers.begun_within(for_followers[split])] = True
    chosen[FOLLOWING, following.begun_within(for_following[split])] = True
    return chosen


class _ReadingOrder(NamedTuple):
    """The lists of one side, in order of ties a request."""

    members: Indices
    spent: Floats
    """The requests spent before each list, and after the last."""
    gained: Floats
    """The ties expected by then."""
    all_ties: float
    """The ties expected on the whole side."""

    def share_missed(self, requests: Floats) -> Floats:
        return np.asarray(1 - np.interp(requests, self.spent, self.gained) / self.all_ties)

    def begun_within(self, requests: float) -> Indices:
        return self.members[self.spent[:-1] < requests]


def _reading_order(group: Group, expected: Floats, lists: Flags, side: int) -> _ReadingOrder:
    """Ranks the marked lists of one side. The last page of several may hold little, so it is ranked apart."""
    last_page = (group.pages_left - group.full_pages)[side]
    early_cost = group.cost[side] + group.graph.setup_cost[group.nodes] - last_page
    early_gain = (expected * group.share_a_page * group.full_pages)[side]
    last_gain = expected[side] - early_gain

    early = np.flatnonzero(lists[side])
    last = np.flatnonzero(lists[side] & (last_page > 0))
    members = np.concatenate([early, last])
    cost = np.concatenate([early_cost[early], np.ones(len(last))])
    gain = np.concatenate([early_gain[early], last_gain[last]])

    order = highest(gain / cost)
    return _ReadingOrder(
        members=members[order],
        spent=np.concatenate([[0], cost[order].cumsum()]),
        gained=np.concatenate([[0], gain[order].cumsum()]),
        all_ties=expected[side].sum(),
    )
