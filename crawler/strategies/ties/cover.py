"""Which lists to read: all that are needed, or the best that the budget allows."""

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.strategies.arrays import Flags, Floats
from crawler.strategies.ranking import highest
from crawler.strategies.ties.group import Group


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
    """Those of `lists` that should show the most ties for `requests`: the best ones of the better side."""
    following, following_share = _best_of_side(group, expected, lists, requests, FOLLOWING)
    followers, followers_share = _best_of_side(group, expected, lists, requests, FOLLOWERS)
    if followers_share > following_share:
        return followers
    return following


def share_within(group: Group, expected: Floats, requests: int) -> float:
    """The share of the unknown ties that the best lists should show for `requests`."""
    sides = (FOLLOWING, FOLLOWERS)
    return max(_best_of_side(group, expected, group.useful, requests, side)[1] for side in sides)


def _best_of_side(
    group: Group, expected: Floats, lists: Flags, requests: int, side: int
) -> tuple[Flags, float]:
    """The lists of one side with the most ties a request, and the share of the side's ties that they show.

    The last page of several may hold little, so it is ranked apart from the rest of its list.
    """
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
    spent = np.concatenate([[0], cost[order].cumsum()])
    gained = np.concatenate([[0], gain[order].cumsum()])

    chosen = np.zeros_like(lists)
    is_begun_in_time = spent[:-1] < requests
    chosen[side, members[order][is_begun_in_time]] = True
    return chosen, float(np.interp(requests, spent, gained) / expected[side].sum())
