"""Corrects the prior from this crawl's own pages: a Bayesian regression of actual on expected yield."""

from typing import NamedTuple

import numpy as np

from crawler.graph import OPEN, ObservedGraph
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.contract import Memory

_FACTS = 4
"""The number of predictors that come before the prior's hidden layer."""
_TRUST = 1
"""The place of the count's trust among the predictors."""
_NODE = 1
"""The place of the node in the row of a watched pick."""

_FACT_PRECISION = 5.0
_HIDDEN_PRECISION = 80.0
_SHAPE_GUESSED = 1.5
_SHAPE_COUNTED = 20.0
"""Yields are negative binomial. A small shape is a wide spread, so one such page teaches less."""
_LARGEST_LOG_CORRECTION = 4
_NEWTON_STEPS = 3
_EXPLORATION = 0.7
"""The size of the random draw, in standard deviations of the belief."""

_WATCHED_A_ROUND = 400
_MOST_WATCHED = 1200
_OUTCOMES = 2000


class Outcomes(NamedTuple):
    """What the latest picks on a live network were expected to give, and what they gave."""

    nodes: Indices
    expected: Floats
    actual: Floats

    def of(self, kept: Flags) -> "Outcomes":
        """The outcomes that are marked."""
        return Outcomes(self.nodes[kept], self.expected[kept], self.actual[kept])

    def followed_by(self, later: "Outcomes") -> "Outcomes":
        """The latest of these outcomes and some more."""
        pairs = zip(self, later, strict=True)
        return Outcomes._make(np.concatenate(pair)[-_OUTCOMES:] for pair in pairs)


def predictors_of(stats: ListStats, lists: Indices, trust: Floats, hidden: Floats) -> Floats:
    """The values that the logarithm of the correction is linear in, with a row for each list.

    They are a few plain facts, one of which the prior never met, and then its last hidden layer.
    """
    graph = stats.graph
    directions = lists // graph.size
    side = (2 * directions - 1) * (len(graph.directions) - 1)  # -1 or 1, and 0 if one direction is read

    facts = (np.ones(len(lists)), trust, stats.is_begun(lists), side)
    return np.concatenate([np.array(facts, np.float32).T, hidden], axis=1)


class Learner:
    """Learns by what factor the prior is wrong about each kind of list.

    It keeps a Gaussian belief about the regression's weights. A pick's pages may arrive rounds later, so it
    also *watches* picks: it keeps what was forecast of each until the answer is in.
    All this takes under 300 KB, and is saved with the crawl.
    """

    def __init__(self, memory: Memory, hidden_units: int) -> None:
        width = _FACTS + hidden_units
        self._first_precision = np.diag([_FACT_PRECISION] * _FACTS + [_HIDDEN_PRECISION] * hidden_units)
        memory = _narrowed(memory, width)
        self._weights = memory.get("weights", np.zeros(width))
        self._evidence = memory.get("evidence", np.zeros((width, width)))
        """The precision that this crawl's pages have added to the belief."""
        self._picks = memory.get("picks", np.zeros((0, 4), np.int32))
        """For each watched pick: direction, node, and the list's pages and new nodes when it was picked."""
        self._forecasts = memory.get("forecasts", np.zeros((0, width + 1), np.float32))
        """For each watched pick: the yield that the prior expected, then the predictors."""
        self.outcomes = Outcomes(
            memory.get("outcome nodes", np.zeros(0, np.int32)),
            *memory.get("outcomes", np.zeros((2, 0), np.float32)),
        )

    def memory(self) -> Memory:
        """All that the next round's learner needs."""
        return {
            "weights": self._weights,
            "evidence": self._evidence,
            "picks": self._picks,
            "forecasts": self._forecasts,
            "outcome nodes": self.outcomes.nodes,
            "outcomes": np.array(self.outcomes[1:], np.float32),
        }

    def correction(self, predictors: Floats) -> Floats:
        """The factor by which to multiply the prior's expected yield."""
        return _factor(predictors, self._weights)

    def exploration(self, predictors: Floats, rng: np.random.Generator) -> Floats:
        """A random factor from one draw of the belief (Thompson sampling), widest for seldom tried lists.

        It finds the hubs that no count points to, so it shrinks as a list's count is trusted.
        """
        root = np.linalg.cholesky(self._evidence + self._first_precision)
        draw = _EXPLORATION * np.linalg.solve(root.T, rng.normal(size=len(root)))
        return _factor(predictors, draw) ** (1 - predictors[:, _TRUST])

    def first_of_their_node(self, nodes: Indices) -> Indices:
        """The places of the picks to learn from: one for each account that is not watched yet.

        An account's two lists share its mutual follows, so the one read second would seem the poorer kind.
        """
        _, first = np.unique(nodes, return_index=True)
        first.sort()
        return first[~np.isin(nodes[first], self._picks[:, _NODE])]

    def watch(self, stats: ListStats, lists: Indices, predictors: Floats, expected: Floats) -> None:
        """Starts to watch this round's picks, or an even sample if they are many."""
        graph = stats.graph
        some = slice(None, None, 1 + len(lists) // _WATCHED_A_ROUND)
        lists = lists[some]
        directions, nodes = np.divmod(lists, graph.size)

        picks = np.array([directions, nodes, graph.pages.take(lists), stats.new_nodes.take(lists)], np.int32)
        forecasts = np.column_stack([expected[some], predictors[some]]).astype(np.float32)
        self._picks = np.concatenate([self._picks, picks.T])[-_MOST_WATCHED:]
        self._forecasts = np.concatenate([self._forecasts, forecasts])[-_MOST_WATCHED:]

    def learn(self, stats: ListStats, *, whole: bool) -> None:
        """Learns from the watched picks that have been answered. A refusal is a yield of nothing."""
        graph = stats.graph
        self._keep_watching(self._picks[:, _NODE] < graph.size)  # erasure can shrink the graph
        self.outcomes = self.outcomes.of(self.outcomes.nodes < graph.size)

        directions, nodes, pages_before, found_before = self._picks.T
        lists = directions.astype(np.intp) * graph.size + nodes
        found = np.maximum(stats.new_nodes.take(lists) - found_before, 0)
        is_answered = graph.state[directions, nodes] != OPEN
        if not whole:
            pages = graph.pages[directions, nodes] - pages_before
            is_answered |= pages > 0
            found = found / np.maximum(pages, 1)

        is_telling = is_answered & _host_has_answered(graph, nodes)
        if is_telling.any():
            self._learn_from(graph, is_telling, found[is_telling])

        was_dropped = graph.readable[directions, nodes]  # its list is on offer again
        self._keep_watching(~is_answered & ~was_dropped)

    def _learn_from(self, graph: ObservedGraph, watched: Flags, actual: Floats) -> None:
        """Takes in the `actual` yields of the marked picks."""
        forecasts = self._forecasts[watched].astype(float)
        expected = forecasts[:, 0]
        predictors = forecasts[:, 1:]
        if graph.hosts is not None:
            corrected = expected * self.correction(predictors)
            self.outcomes = self.outcomes.followed_by(
                Outcomes(self._picks[watched, _NODE], corrected, actual)
            )
        self._update(predictors, expected, actual)

    def _keep_watching(self, kept: Flags) -> None:
        self._picks = self._picks[kept]
        self._forecasts = self._forecasts[kept]

    def _update(self, predictors: Floats, expected: Floats, actual: Floats) -> None:
        """Moves the belief to the mode of the old one times the new pages' likelihood, by Newton's method."""
        old_weights = self._weights
        precision = self._evidence + self._first_precision
        is_counted = predictors[:, _TRUST] > 0.5
        shape = np.where(is_counted, _SHAPE_COUNTED, _SHAPE_GUESSED)

        for _ in range(_NEWTON_STEPS):
            mean = expected * self.correction(predictors)
            damping = 1 / (1 + mean / shape)
            slope = predictors.T @ ((actual - mean) * damping) - precision @ (self._weights - old_weights)

            # After a yield far above the mean, the usual curvature would let the step overshoot.
            cautious_mean = np.maximum(mean, (mean + actual) / 2)
            curvature = (predictors.T * cautious_mean * damping) @ predictors
            self._weights = self._weights + np.linalg.solve(precision + curvature, slope)

        self._evidence = self._evidence + curvature


def _narrowed(memory: Memory, width: int) -> Memory:
    """Older releases saved more facts than `_FACTS`. What they learned of the rest still holds."""
    surplus = len(memory.get("weights", ())) - width
    if surplus <= 0:
        return memory

    kept = np.delete(np.arange(width + surplus), range(_FACTS, _FACTS + surplus))
    return {
        **memory,
        "weights": memory["weights"][kept],
        "evidence": memory["evidence"][np.ix_(kept, kept)],
        "forecasts": memory["forecasts"][:, [0, *(kept + 1)]],
    }


def _host_has_answered(graph: ObservedGraph, nodes: Indices) -> Flags:
    """Whether each node's host ever answered. One that did not says nothing of what lists hold."""
    if graph.hosts is None:
        return np.ones(len(nodes), bool)
    return graph.hosts.answered[graph.hosts.of_node[nodes]]


def _factor(predictors: Floats, weights: Floats) -> Floats:
    exponent = predictors @ weights.astype(predictors.dtype)
    return np.asarray(np.exp(exponent.clip(-_LARGEST_LOG_CORRECTION, _LARGEST_LOG_CORRECTION)))
