"""How large a round is, and how its requests are shared among the pages of the best lists."""

import math

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.adaptive.forecast import Forecast
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.arrays import Flags, Floats, Indices, running_totals
from crawler.strategies.contract import Ask, Room
from crawler.strategies.ranking import highest

_SHARE_OF_SPENT = 0.04
_SHARE_OF_BUDGET = 0.01
_SMALL_GRAPH = 40_000
"""Up to this many edges, a round takes too little time to matter."""
_MOST_ENLARGED = 4
_AMPLE_BUDGET = 100
"""With this much budget for each node seen, all will be read and the order matters little."""

_FREE_PAGES = 10
"""The pages that a list may have beyond half of the crawl's."""
_PAGES_EARNED = 2
"""A list may have this many pages in its first round, and as many more for each that it has had."""
_FADING = 0.15
"""The last page that a list may have in a round is marked down by this much, as it is read blind."""
_OPTIMISM = 0.4
_LONG_LIST = 30
"""The bonus for a list's first page grows with its pages, up to this many."""
_PAGES_OF_EXPERIENCE = 40
"""After this many pages the forecasts have been put to the test, and the bonus is down by half."""

_RIVALS = 3
"""So many of a host's lists are compared for each one that it has room for."""
_SPARE_PAGES = 2
"""A host is offered this many pages beyond its room, so that the scheduler sees what is waiting."""


def round_size(graph: ObservedGraph, ask: Ask) -> int:
    """How much of the budget this round spends. Small rounds learn most, so it starts small and grows."""
    if ask.batch is not None:
        return min(ask.batch, ask.remaining)
    if ask.room is not None:
        return ask.room.wanted

    size = max(_SHARE_OF_SPENT * ask.spent, _SHARE_OF_BUDGET * min(ask.budget, graph.size))
    return min(math.ceil(_enlargement(graph, ask) * size), ask.remaining)


def _enlargement(graph: ObservedGraph, ask: Ask) -> float:
    """The factor by which rounds are enlarged to save time, since each takes longer on a large graph."""
    if ask.budget > _AMPLE_BUDGET * graph.size:
        return _MOST_ENLARGED

    edges = graph.pattern.nnz / 2
    return min(max(1, math.sqrt(edges / _SMALL_GRAPH)), _MOST_ENLARGED)


def pages_allowed(stats: ListStats, lists: Indices, size: int) -> Indices:
    """The most pages that each list may have in a round of `size`. It may be 0.

    A list earns pages by those it has had, and never gets much over half of all the crawl's pages.
    """
    read = stats.graph.pages.take(lists).astype(np.intp)
    half_of_all = _FREE_PAGES + (stats.total_pages + size) // 2
    earned = _PAGES_EARNED * (read + 1)
    return np.clip(half_of_all - read, 0, earned)


def optimism(stats: ListStats, forecast: Forecast) -> Floats:
    """A bonus for a long list's first page, which shows whether all the rest will pay."""
    pages = np.clip(forecast.trust * forecast.claimed_pages, 1, _LONG_LIST)
    room_to_surprise = 1 - np.minimum(forecast.new_share * forecast.correction, 1)
    experience = (stats.total_pages / _PAGES_OF_EXPERIENCE) ** 2

    bonus = _OPTIMISM * (room_to_surprise / (1 + experience)) * np.log(pages)
    return np.where(stats.is_begun(forecast.lists), 1, 1 + bonus)


def best_lists(stats: ListStats, lists: Indices, scores: Floats, size: int, room: Room | None) -> Indices:
    """The places of the `size` best lists. On a live network, no host has many more than it has room for."""
    order = highest(scores)
    if room is not None:
        ranked = lists[order]
        order = order[_fits(stats.graph, ranked, stats.is_begun(ranked), room, times=_RIVALS)]
    return order[:size]


def share_pages(
    stats: ListStats, best: Forecast, scores: Floats, size: int, room: Room | None
) -> tuple[Indices, Floats]:
    """Gives the round's requests to the best pages, so a hub's fifth may beat another list's first.

    Returns each list's pages, and what they are worth together as a multiple of its next page.
    """
    allowed = pages_allowed(stats, best.lists, size)
    if not allowed.any():  # only lists over their half are left
        allowed = stats.graph.pages.take(best.lists)
    allowed = allowed.clip(max=size)

    # From here on, arrays have an item for each page on offer. A list's next page has a depth of 0.
    owner = np.repeat(np.arange(len(allowed)), allowed)
    depth = np.arange(len(owner)) - np.repeat(allowed.cumsum() - allowed, allowed)
    is_begun = stats.is_begun(best.lists)[owner]

    # By its count a later page is full, part full or absent. With no count, only a begun list goes on.
    by_count = np.clip(best.claimed_pages[owner] - depth, 0, 1)
    trust = best.trust[owner]
    fullness = trust * by_count + (1 - trust) * is_begun
    faded = 1 - _FADING * depth / allowed[owner]
    worth = np.where(depth == 0, 1, fullness * faded)

    # A list's score includes the bonus that only its first page has.
    relative_score = np.where(depth == 0, worth, worth / optimism(stats, best)[owner])
    taken = highest(relative_score * scores[owner])
    if room is not None:
        is_later = is_begun[taken] | (depth[taken] > 0)
        taken = taken[_fits(stats.graph, best.lists[owner[taken]], is_later, room, times=1)]
    taken = taken[worth[taken] > 0][:size]

    pages = np.bincount(owner[taken], minlength=len(allowed))
    total_worth = np.bincount(owner[taken], worth[taken], len(allowed))
    return pages, total_worth.astype(float)


def _fits(graph: ObservedGraph, lists: Indices, is_later: Flags, room: Room, *, times: int) -> Flags:
    """Whether a page of each list, taken in this order, fits in so many `times` its host's room.

    `is_later` marks the pages that are not the first of their list. They have a smaller room as well.
    """
    assert graph.hosts is not None
    host = graph.hosts.of_node[lists % graph.size]

    room_for_later = times * room.later_pages[host] + _SPARE_PAGES
    fits_its_kind = ~is_later | (running_totals(host, is_later) <= room_for_later)

    room_for_all = times * room.requests[host] + _SPARE_PAGES
    return np.asarray(fits_its_kind & (running_totals(host, fits_its_kind) <= room_for_all))
