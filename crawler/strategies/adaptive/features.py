"""Describes the next step of each list to the neural network.

A step is one page, or all that is left of the list when the budget is in probes. The small numbers that are
added to the terms of a ratio give it a sensible value while there is little to count.

The prior is fitted to these features in this order. After a change, fit it again
(docs/methods/strategies.md).
"""

from dataclasses import dataclass

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING, ObservedGraph
from crawler.strategies.adaptive.list_stats import WHOLE_LIST, ListStats
from crawler.strategies.adaptive.neighbourhood import Neighbourhoods, clustering
from crawler.strategies.arrays import Flags, Floats, Indices, as_table, other_lists

_SAMPLED_LISTS = 600
_LONGEST_PAGE = 1000
_FEWEST_RECENT_PAGES = 20
_MOST_EXPERIENCE = 300
"""After this many pages, a crawl is as experienced as any."""


@dataclass(frozen=True)
class StepInputs:
    """What the network is told of some steps, and what is needed to read its answer."""

    inputs: Floats
    """A row for each step: its own features, then those of the crawl."""
    length: Floats
    """The most entries that the step can show."""
    counted: Flags
    """Whether the list has a count that the entries known so far do not refute."""
    claimed: Floats
    """If the count is true, the step's entries that are not yet edges of the graph."""


class Features:
    """Holds what the steps of one round have in common, so that they can be described a part at a time."""

    def __init__(self, stats: ListStats, lists: Indices, rng: np.random.Generator, *, whole: bool) -> None:
        graph = stats.graph
        nodes = lists % graph.size
        self._stats = stats
        self._rng = rng
        self._whole = whole
        self._neighbourhoods = Neighbourhoods(stats, nodes)

        recent = [_of_recent_pages(stats, direction) for direction in (FOLLOWERS, FOLLOWING)]
        self._of_directions = np.array(recent).T

        some_nodes = nodes[:: 1 + len(nodes) // _SAMPLED_LISTS]
        self._of_crawl = {
            **_of_graph(stats),
            **_of_counts(stats),
            "shortlist degree": np.log1p(graph.degree[some_nodes].mean()),
        }

    def steps(self, lists: Indices) -> StepInputs:
        """Describes the next step of each of `lists`, which are some of the round's."""
        graph = self._stats.graph
        directions, nodes = np.divmod(lists, graph.size)
        length = self._step_length(lists)

        count = graph.counts.take(lists)
        counted = _has_plausible_count(self._stats, lists)
        unread = np.maximum(self._stats.unread_entries(lists), 1)
        unknown_share = counted * np.clip((count - graph.known.take(lists)) / unread, 0, 1)
        claimed = np.minimum(unread, length) * unknown_share

        clustered = clustering(graph, nodes, self._rng)
        usual_clustering = clustered.sum() / (np.count_nonzero(graph.degree[nodes] > 1) + 5)

        of_steps = {
            **_of_lists(self._stats, lists),
            **self._neighbourhoods.features(nodes),
            "counted": counted,
            "count": np.log1p(count.clip(0, WHOLE_LIST)) * counted,
            "claimed": np.log1p(claimed),
            "unknown share": -np.log(1.01 - unknown_share) * counted,
            "page length": np.log(np.minimum(length, _LONGEST_PAGE)),
            "clustering": clustered,
        }
        columns = (
            *of_steps.values(),
            *self._of_directions[:, directions],
            *self._of_crawl.values(),
            usual_clustering,
        )
        return StepInputs(as_table(columns, len(lists)), length, counted, claimed)

    def _step_length(self, lists: Indices) -> Floats:
        if self._whole:
            return np.full(len(lists), WHOLE_LIST)
        return self._stats.page_length(lists)


def _has_plausible_count(stats: ListStats, lists: Indices) -> Flags:
    """Whether each count covers the known entries. A begun list that is still open has at least one more."""
    entries = stats.entries.take(lists)
    least_by_pages = np.where(entries > 0, entries + 1, 0)
    least = np.maximum(stats.graph.known.take(lists), least_by_pages)
    return np.asarray(stats.graph.counts.take(lists) >= least)


def _of_lists(stats: ListStats, lists: Indices) -> dict[str, Floats | Flags]:
    """What is known of each list, of its node, and of the node's list in the other direction."""
    graph = stats.graph
    nodes = lists % graph.size
    known = graph.known.take(lists)
    entries = stats.entries.take(lists)

    others = other_lists(graph, lists)
    other_entries = stats.entries.take(others)
    other_count = graph.counts.take(others)

    return {
        "degree": np.log1p(graph.degree[nodes]),
        "small": 1 / np.maximum(graph.degree[nodes], 1),
        "known": np.log1p(known),
        "known from elsewhere": np.log1p(np.maximum(known - entries, 0)),
        "sample degree": np.log1p(graph.sample_degree[nodes]),
        "from the start": graph.found_round[nodes] == 0,
        "begun": stats.is_begun(lists),
        "entries": np.log1p(entries),
        "share": stats.new_nodes.take(lists) / (entries + 1),
        "other known": np.log1p(graph.known.take(others)),
        "other entries": np.log1p(other_entries),
        "other share": stats.new_nodes.take(others) / (other_entries + 1),
        "other counted": other_count >= 0,
        "other count": np.log1p(other_count.clip(0, WHOLE_LIST)),
    }


def _of_recent_pages(stats: ListStats, direction: int) -> tuple[float, ...]:
    """How the last quarter of one direction's pages went, and how many lists there have a known entry."""
    graph = stats.graph
    pages = np.flatnonzero(graph.log.direction == direction)
    pages = pages[-max(_FEWEST_RECENT_PAGES, len(pages) // 4) :]
    entries = graph.log.entries[pages]

    new_share = (graph.log.new_nodes[pages].sum() + 5) / (entries.sum() + 10)
    log_length = (np.log1p(entries).sum() + 3) / (len(pages) + 1)
    ending_share = (stats.ended[pages].sum() + 1) / (len(pages) + 1)
    return new_share, log_length, ending_share, _share_of(graph.known[direction] > 0)


def _of_graph(stats: ListStats) -> dict[str, float]:
    """The shape of the observed graph, as ratios, which mean the same on a graph of any size."""
    graph = stats.graph
    in_sample = graph.sample_degree > 0
    probed = graph.log.node[in_sample[graph.log.node]]
    degree_growth = (graph.degree[probed].sum() + 50) / (graph.sample_degree[probed].sum() + 10)

    return {
        "experience": np.log1p(min(stats.total_pages, _MOST_EXPERIENCE)),
        "mean degree": np.log1p(graph.pattern.nnz / graph.size),
        "leaves": _share_of(graph.degree == 1),
        "pairs": _share_of(graph.degree == 2),
        "read": np.log((stats.total_pages + 1) / (graph.size + 20)),
        "sampled": _share_of(in_sample),
        "true over sample degree": np.log(degree_growth),
        "directed": graph.directed,
        "both directions": len(graph.directions) == 2,
        "mutual": _reciprocity(graph),
    }


def _of_counts(stats: ListStats) -> dict[str, float]:
    """The shares of counts that known edges show to be too small, and that ended lists show too large."""
    graph = stats.graph
    is_reported = graph.counts >= 0
    refuted = np.count_nonzero(is_reported & (graph.counts < graph.known))

    ended = stats.list_of_page[stats.ended]
    counts = graph.counts.take(ended)
    inflated = np.count_nonzero(counts > 2 * stats.entries.take(ended) + 3)

    return {
        "refuted": np.sqrt(refuted / (np.count_nonzero(is_reported) + 1)),
        "inflated": np.sqrt(inflated / (np.count_nonzero(counts >= 0) + 3)),
    }


def _reciprocity(graph: ObservedGraph) -> float:
    """The share of linked pairs that are known to follow each other."""
    if not graph.directed or not graph.pattern.nnz:
        return 0
    return float(graph.known.sum() / graph.pattern.nnz - 1)


def _share_of(flags: Flags) -> float:
    return float(np.count_nonzero(flags) / len(flags))
