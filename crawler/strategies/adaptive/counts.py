"""Which counts to fetch, on a network where they cost a request for a group of accounts."""

import math

import numpy as np

from crawler.graph import UNKNOWN, ObservedGraph
from crawler.strategies.adaptive.allotment import round_size
from crawler.strategies.adaptive.forecast import Forecast
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.ranking import highest

_USE_OF_A_COUNT = 0.3
"""The share of a count's ideal worth that it realises, since lengths are not all-or-nothing."""
_ROUNDS_TO_USE_A_COUNT = 3
"""With no more rounds than this left, a count comes too late."""
_PICKS_A_REQUEST = 2
"""A round has at most one request for counts for so many of its pages or probes."""


def counts_worth_fetching(graph: ObservedGraph, ask: Ask, forecast: Forecast, batch: Batch) -> Indices:
    """The nodes whose counts should gain more than the pages that their requests displace."""
    size = len(batch.nodes) if ask.room else round_size(graph, ask)
    if ask.unit == "probes":  # counts are then free, and only courtesy limits them
        displaced = 0.0
        worth = forecast.gain
    elif ask.remaining > _ROUNDS_TO_USE_A_COUNT * size:
        displaced = float(batch.parts["score"].min())
        worth = _worth_of_a_count(graph, forecast, displaced)
    else:
        return np.zeros(0, np.intp)

    owners = forecast.lists % graph.size
    is_uncounted = graph.counts.take(forecast.lists) == UNKNOWN
    can_ask = is_uncounted & ~graph.counts_asked[owners] & ~np.isin(owners, batch.nodes)
    nodes, node_of_list = np.unique(owners[can_ask], return_inverse=True)
    worth_of_node = np.bincount(node_of_list, worth[can_ask])

    requests = min(len(nodes) // ask.counts_batch, math.ceil(size / _PICKS_A_REQUEST))
    groups = highest(worth_of_node, requests * ask.counts_batch).reshape(-1, ask.counts_batch)
    pays = worth_of_node[groups].sum(axis=1) > displaced
    return np.asarray(nodes[groups[pays].ravel()])


def _worth_of_a_count(graph: ObservedGraph, forecast: Forecast, bar: float) -> Floats:
    """What knowing each list's count should add, if a page must gain more than `bar` to be read.

    A list's first page is taken to be either full or empty, and the count tells which.
    """
    gain = forecast.gain
    gain_if_full = np.maximum(forecast.new_share * forecast.length * gain / forecast.expected, gain)
    chance_of_full = gain / gain_if_full

    with_count = chance_of_full * np.maximum(gain_if_full - bar, 0)
    without_count = np.maximum(gain - bar, 0)
    is_begun = graph.pages.take(forecast.lists) > 0
    return np.where(is_begun, 0, _USE_OF_A_COUNT * (with_count - without_count))
