"""An account's two lists share its mutual follows, which are new on only one of them."""

import numpy as np

from crawler.graph import OPEN, ObservedGraph
from crawler.strategies.adaptive.forecast import Forecast
from crawler.strategies.arrays import Flags, Floats, other_lists

_USUAL_SHARE = 0.5
_USUAL_SHARE_WEIGHT = 20
"""How many entries that first guess counts for."""


def overlap(graph: ObservedGraph, forecast: Forecast) -> Floats:
    """The share of each list's gain that is left, if the account's other list will be read before it."""
    if len(graph.directions) < 2:
        return np.ones_like(forecast.gain)

    own_count = graph.counts.take(forecast.lists)
    other_count = graph.counts.take(other_lists(graph, forecast.lists))
    has_counts = (own_count > 0) & (other_count >= 0)
    covered = np.where(has_counts, np.minimum(1, other_count / np.maximum(own_count, 1)), 1)

    return np.where(_comes_second(graph, forecast), 1 - mutual_share(graph) * covered, 1)


def mutual_share(graph: ObservedGraph) -> float:
    """How much of an account's shorter list is on its longer one, by the accounts that were read whole."""
    nodes = np.flatnonzero(graph.explored)
    known = graph.known[:, nodes]
    mutual = known.sum() - graph.degree[nodes].sum()
    shorter = known.min(axis=0).sum()
    return float((mutual + _USUAL_SHARE * _USUAL_SHARE_WEIGHT) / (shorter + _USUAL_SHARE_WEIGHT))


def _comes_second(graph: ObservedGraph, forecast: Forecast) -> Flags:
    """Whether the account's other list is under way already, or ranks higher in this round."""
    lists = forecast.lists
    others = other_lists(graph, lists)
    is_under_way = (graph.state.take(others) == OPEN) & ~graph.readable.take(others)

    place = np.searchsorted(lists, others).clip(max=len(lists) - 1)
    is_shortlisted = lists[place] == others
    gain = forecast.gain
    wins_the_tie = (gain[place] == gain) & (others < lists)
    ranks_higher = is_shortlisted & ((gain[place] > gain) | wins_the_tie)

    return np.asarray(is_under_way | ranks_higher)
