"""Switches off one part of `maxout-adaptive` from outside, so that the product needs no switches."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

from crawler.strategies.adaptive import MaxOutAdaptive, allotment, learner
from crawler.strategies.adaptive.learner import Learner
from crawler.strategies.adaptive.prior import estimate
from crawler.strategies.contract import Batch

_ESTIMATE = "crawler.strategies.adaptive.forecast.estimate"


def _one_share(outputs, steps):
    return estimate(outputs, steps)._replace(new_share=np.full(len(outputs), 0.5))


def _blind_faith(outputs, steps):
    found = estimate(outputs, steps)
    return found._replace(
        trust=1.0 * steps.counted, unknown=np.where(steps.counted, steps.claimed, found.guess)
    )


class _CountingEverything(MaxOutAdaptive):
    def choose(self, graph, ask, rng):
        unasked = np.flatnonzero(~graph.counts_asked)
        if len(unasked):
            return Batch(nodes=unasked[:0], count_nodes=unasked, memory=ask.memory)
        return super().choose(graph, ask, rng)


_pages_allowed = allotment.pages_allowed
PARTS = {
    "learned share of new nodes": lambda _: patch(_ESTIMATE, _one_share),
    "doubt of counts": lambda _: patch(_ESTIMATE, _blind_faith),
    "learning during the crawl": lambda _: patch.object(Learner, "_update", lambda *_: None),
    "the random draw": lambda _: patch.object(learner, "_EXPLORATION", 0),
    "the bonus for long lists": lambda _: patch.object(allotment, "_OPTIMISM", 0),
    "several pages a round": lambda _: patch.object(
        allotment, "pages_allowed", lambda *given: _pages_allowed(*given).clip(max=1)
    ),
    "small rounds": lambda _: patch.multiple(allotment, _SHARE_OF_SPENT=0.5, _SHARE_OF_BUDGET=0.1),
    "fetching counts": lambda _: patch(
        "crawler.strategies.adaptive.strategy.counts_worth_fetching", lambda *_: None
    ),
    "choosing counts": lambda chooser: patch.object(chooser, "strategy", _CountingEverything()),
}


def switched_off(parts, chooser):
    """`parts` is None, a key of `PARTS`, or several joined by " + "."""
    patches = ExitStack()
    for part in parts.split(" + ") if parts else ():
        patches.enter_context(PARTS[part](chooser))
    return patches
