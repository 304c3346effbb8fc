"""Cheap rules that nominate the lists worth a full estimate."""

from collections.abc import Iterator

import numpy as np

from crawler.strategies.adaptive.history import WHOLE_LIST, Floats, History, Indices
from crawler.strategies.adaptive.neighbourhood import rows

_FEWEST, _PLENTY = 200, 3000
_RULES = 6
_NEIGHBOURS_TOUCHED = 500


def nominations(size: int) -> int:
    """How many lists each rule puts forward for a round of `size`."""
    return max(_FEWEST, min(3 * size, _PLENTY), size)


def shortlist(
    history: History, size: int, runners_up: Indices, rng: np.random.Generator, *, whole: bool
) -> Indices:
    """`runners_up` are the last round's best nodes, so one found by any rule stays while it ranks high."""
    graph, number = history.graph, nominations(size)
    lists = np.flatnonzero(graph.readable)
    if len(lists) <= _RULES * number:
        return lists
    chosen = np.zeros((2, graph.size), bool)
    just_read = graph.log.node[-size:]
    chosen[:, just_read] = chosen[:, runners_up[runners_up < graph.size]] = True
    for scores in _rules(history, lists, just_read, rng, WHOLE_LIST if whole else history.usual_page):
        chosen.ravel()[lists[np.argpartition(scores, -number)[-number:]]] = True
    if whole:
        chosen[:] = chosen.any(axis=0)
    return np.flatnonzero(chosen & graph.readable)


def _rules(
    history: History, lists: Indices, just_read: Indices, rng: np.random.Generator, step: float
) -> Iterator[Floats]:
    graph = history.graph
    chance = rng.random(len(lists), np.float32)
    degree = np.tile(graph.degree.astype(np.float32), 2)[lists]
    yield chance
    yield degree + chance
    touched = np.zeros((2, graph.size), bool)
    touched[:, rows(graph, np.unique(just_read), _NEIGHBOURS_TOUCHED)[0]] = True
    yield (touched.take(lists) * degree + 0.01) * chance
    if (found := history.new_nodes.take(lists)).any():
        yield found + chance
    claimed = (graph.counts.take(lists) - graph.known.take(lists)).astype(np.float32)
    if claimed.max() > 0:
        yield claimed + chance
        yield (claimed.clip(0, step) + chance) / (degree + 3)
