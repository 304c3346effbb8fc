"""One round of `maxout-adaptive`: learn, shortlist, forecast, and pick the most new nodes for the cost."""

from dataclasses import replace

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.adaptive import allotment
from crawler.strategies.adaptive.costs import page_cost
from crawler.strategies.adaptive.counts import counts_worth_fetching
from crawler.strategies.adaptive.forecast import Forecast, make_forecast
from crawler.strategies.adaptive.hosts import HostOutlook
from crawler.strategies.adaptive.learner import Learner
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.adaptive.mutual import overlap
from crawler.strategies.adaptive.prior import WEIGHTS
from crawler.strategies.adaptive.shortlist import nominations, shortlist
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.neural import Prior, load_prior
from crawler.strategies.ranking import highest

_MOST_RUNNERS_UP = 10_000
_TINY = 1e-9


class MaxOutAdaptive:
    """The default strategy. It reads the pages or nodes with the most new nodes expected for their cost."""

    def __init__(self, prior: Prior | None = None) -> None:
        self._prior = prior or load_prior(WEIGHTS)

    def choose(
        self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator, weights: Floats | None = None
    ) -> Batch:
        """Chooses a round. `weights`, of shape (2, size) and above 0, give each list's worth a new node."""
        whole = ask.unit == "probes"
        size = allotment.round_size(graph, ask)
        stats = ListStats(graph, ask.page_size)

        learner = Learner(ask.memory, self._prior.last_hidden_units)
        learner.learn(stats, whole=whole)
        forecast = self._forecast(stats, learner, ask, rng, weights)
        exploration = learner.exploration(forecast.predictors, rng)

        if whole:
            batch, picked = _pick_nodes(graph, forecast, exploration, size)
        else:
            forecast = forecast._replace(overlap=overlap(graph, forecast))
            batch, picked = _pick_pages(stats, forecast, exploration, size, ask)
            picked = picked[learner.first_of_their_node(batch.nodes)]

        if ask.counts_batch:
            batch = replace(batch, count_nodes=counts_worth_fetching(graph, ask, forecast, batch))

        watched = forecast.of(picked)
        learner.watch(stats, watched.lists, watched.predictors, watched.expected * watched.host_factor)
        runners_up = _runners_up(graph, forecast, size, whole=whole)
        return replace(batch, memory={**learner.memory(), "runners_up": runners_up})

    def _forecast(
        self, stats: ListStats, learner: Learner, ask: Ask, rng: np.random.Generator, weights: Floats | None
    ) -> Forecast:
        """Draws up the shortlist and forecasts its lists, with their weights and what is known of hosts."""
        graph = stats.graph
        whole = ask.unit == "probes"
        outlook = None if graph.hosts is None else HostOutlook(stats, graph.hosts, learner.outcomes)

        size = allotment.round_size(graph, ask)
        runners_up = ask.memory.get("runners_up", np.zeros(0, np.int32))
        lists = shortlist(stats, size, runners_up, rng, whole=whole, appeal=_appeal(outlook, weights))

        forecast = make_forecast(stats, lists, self._prior, learner, rng, whole=whole)
        if weights is not None:
            forecast = forecast._replace(weight=weights.take(lists))
        if outlook is not None:
            forecast = outlook.applied_to(forecast)
        return forecast


def _appeal(outlook: HostOutlook | None, weights: Floats | None) -> Floats | None:
    """The factor by which the shortlist should favour each list or node, or None if all are alike."""
    if outlook is None:
        return weights

    of_nodes = outlook.appeal()
    if weights is None:
        return of_nodes
    return weights * of_nodes


def _pick_nodes(
    graph: ObservedGraph, forecast: Forecast, exploration: Floats, size: int
) -> tuple[Batch, Indices]:
    """A batch of whole nodes, and the places of their lists in the forecast."""
    nodes, node_of_list = np.unique(forecast.lists % graph.size, return_inverse=True)
    scores = np.bincount(node_of_list, forecast.gain * exploration)
    chosen = highest(scores, size)

    def total(of_lists: Floats) -> Floats:
        return np.bincount(node_of_list, of_lists).astype(float)[chosen]

    unknown = total(forecast.unknown)
    expected = total(forecast.expected)
    gain = total(forecast.gain)
    parts = {
        "score": scores[chosen],
        "unknown_entries": unknown,
        "count_trust": total(forecast.trust) / np.bincount(node_of_list)[chosen],
        "new_share": np.minimum(1, expected / np.maximum(unknown, _TINY)),
        "correction": gain / expected,
        "exploration": scores[chosen] / gain,
        "overlap": np.ones(len(chosen)),
    }
    batch = Batch(nodes=nodes[chosen], predicted=gain, parts=parts)
    return batch, np.flatnonzero(np.isin(node_of_list, chosen))


def _pick_pages(
    stats: ListStats, forecast: Forecast, exploration: Floats, size: int, ask: Ask
) -> tuple[Batch, Indices]:
    """A batch of pages, and the places of their lists in the forecast."""
    reach = ask.room.reach if ask.room else ask.remaining
    cost = page_cost(stats, forecast, reach)
    exploration = exploration * allotment.optimism(stats, forecast)
    scores = forecast.gain * exploration / cost

    is_allowed = allotment.pages_allowed(stats, forecast.lists, size) > 0
    if is_allowed.any():
        scores[~is_allowed] = 0

    chosen = allotment.best_lists(stats, forecast.lists, scores, size, ask.room)
    pages, worth = allotment.share_pages(stats, forecast.of(chosen), scores[chosen], size, ask.room)
    has_pages = pages > 0
    chosen = chosen[has_pages]
    pages = pages[has_pages]

    best = forecast.of(chosen)
    predicted = best.gain * worth[has_pages]
    if ask.page_size:  # an early correction can overshoot what the pages could hold
        predicted = np.minimum(predicted, pages * ask.page_size * best.weight)

    directions, nodes = np.divmod(best.lists, stats.graph.size)
    batch = Batch(
        nodes=nodes,
        directions=directions,
        pages=pages,
        predicted=predicted * best.answers,
        worth=scores[chosen],
        parts={
            "score": scores[chosen],
            "unknown_entries": best.unknown,
            "count_trust": best.trust,
            "new_share": best.new_share,
            "correction": best.correction * best.host_factor,
            "exploration": exploration[chosen],
            "overlap": best.overlap,
            "cost": cost[chosen],
        },
    )
    return batch, chosen


def _runners_up(graph: ObservedGraph, forecast: Forecast, size: int, *, whole: bool) -> Indices:
    """The nodes of this round's best lists, which the next round's shortlist starts from."""
    number = min(2 * nominations(size, whole=whole), _MOST_RUNNERS_UP)
    lists = forecast.lists[highest(forecast.gain, number)]
    return (lists % graph.size).astype(np.int32)
