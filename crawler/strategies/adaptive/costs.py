"""What a page costs, once a look-up and the meeting of a host are spread over the pages that share them."""

import numpy as np

from crawler.strategies.adaptive.forecast import Forecast
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.arrays import Floats, Indices, running_totals
from crawler.strategies.ranking import highest

PAGES_SHARING = 4
"""The most pages of one list that share its setup, since a list may well stop paying before it ends."""
_COST_OF_A_DEAD_END = 1.5
"""The requests that are lost on a host that never answers."""


def page_cost(stats: ListStats, forecast: Forecast, reach: float) -> Floats:
    """The requests for each list's next page. `reach` is the most that one host can still be given."""
    graph = stats.graph
    nodes = forecast.lists % graph.size
    pages = np.clip(forecast.trust * forecast.claimed_pages, 1, PAGES_SHARING)
    gain = forecast.gain * pages
    setup = graph.setup_cost[nodes].astype(float)
    if graph.hosts is None:
        return forecast.gain / _rate_after_fee(gain, pages, fee=setup, group=nodes)

    # An account's lists share its look-up.
    host = graph.hosts.of_node[nodes]
    meeting = graph.hosts.meeting_cost[host].astype(float)
    look_up = np.maximum(setup - meeting, 0.0)
    opening = np.where(stats.is_begun(forecast.lists), 0, graph.hosts.extra_requests[host])
    rate = _rate_after_fee(gain, pages + opening, fee=look_up, group=nodes)

    # A host's lists share its meeting, and the requests that are lost on hosts like it that do not answer.
    dead_ends = _COST_OF_A_DEAD_END * (1 - forecast.answers) / forecast.answers
    rate = _rate_after_fee(gain, gain / rate, fee=dead_ends + meeting, group=host, reach=reach)
    return forecast.gain / rate


def _rate_after_fee(
    gain: Floats, requests: Floats, *, fee: Floats, group: Indices, reach: float = np.inf
) -> Floats:
    """Each item's gain a request, where the items of a group share a fee that must be paid first.

    The group's best items bear the fee together, as many of them as make the best bargain within `reach`
    requests. No item is worth more than that bargain.
    """
    rate = gain / requests
    paying = np.flatnonzero(fee > 0)
    order = paying[highest(rate[paying])]

    gained = running_totals(group[order], gain[order])
    spent = running_totals(group[order], requests[order])
    is_within_reach = spent - requests[order] <= reach
    bargain = np.where(is_within_reach, gained / (spent + fee[order]), 0)

    _, group_number = np.unique(group[order], return_inverse=True)
    best_bargain = np.zeros(len(order))
    np.maximum.at(best_bargain, group_number, bargain)

    rate[order] = np.minimum(rate[order], best_bargain[group_number])
    return rate
