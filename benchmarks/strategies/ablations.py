"""Switches off a rule of the strategies from outside, so that the product needs no switches."""

from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

import numpy as np

from crawler.strategies.adaptive import (
    allotment,
    costs,
    features,
    forecast,
    hosts,
    learner,
    shortlist,
    strategy,
)
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.contract import Batch
from crawler.strategies.members import look_ups, regression, shares
from crawler.strategies.members import strategy as members
from crawler.strategies.ties import Group
from crawler.strategies.ties import estimate as ties
from crawler.strategies.ties import strategy as tie_strategy


def switched_off(rules):
    """A context in which `rules` are off. It is None, a key of `RULES`, or several joined by " + "."""
    patches = ExitStack()
    if rules:
        for rule in rules.split(" + "):
            patches.enter_context(RULES[rule]())
    return patches


def _set(owner, name, value):
    """Switches a rule off by giving an attribute another value."""
    return partial(patch.object, owner, name, value)


def _wrap(owner, name, wrapper):
    """Switches a rule off by calling `wrapper` in place of a function, with that function first."""
    original = getattr(owner, name)
    return _set(owner, name, lambda *given, **named: wrapper(original, *given, **named))


def _one_share(estimate, outputs, steps):
    return estimate(outputs, steps)._replace(new_share=np.full(len(outputs), 0.5))


def _blind_faith(estimate, outputs, steps):
    found = estimate(outputs, steps)
    unknown = np.where(steps.counted, steps.claimed, found.guess)
    return found._replace(trust=1.0 * steps.counted, unknown=unknown)


def _counting_everything(choose, self, graph, ask, rng):
    unasked = np.flatnonzero(~graph.counts_asked)
    if len(unasked):
        return Batch(nodes=unasked[:0], count_nodes=unasked, memory=ask.memory)
    return choose(self, graph, ask, rng)


def _shuffled(values):
    """The network cannot do without an input, so each list gets another list's."""
    return np.random.default_rng(0).permutation(values)


def _shuffling(prefix):
    def wrapper(describe, *given):
        described = describe(*given)
        for name in described:
            if name.startswith(prefix):
                described[name] = _shuffled(described[name])
        return described

    return wrapper


def _without_nominations(place):
    def wrapper(rules, *given, **named):
        return (rule for number, rule in enumerate(rules(*given, **named)) if number != place)

    return _wrap(shortlist, "_rules", wrapper)


def _fee_on_every_item(gain, requests, *, fee, **_):
    return gain / (requests + fee)


def _no_prior(init, self, evidence, prior, ask):
    flat = [np.zeros_like(layer) for layer in prior.layers]
    flat[-1][-1] = -1
    init(self, evidence, type(prior)(flat), ask)


def _nothing(*_):
    return None


def _one(*_):
    return 1


RULES = {
    # The forecast.
    "learned share of new nodes": _wrap(forecast, "estimate", _one_share),
    "doubt of counts": _wrap(forecast, "estimate", _blind_faith),
    "neighbours": _wrap(features.Neighbourhoods, "features", _shuffling("neighbour")),
    "siblings": _wrap(features.Neighbourhoods, "features", _shuffling("sibling")),
    "the other list": _wrap(features, "_of_lists", _shuffling("other")),
    "clustering": _wrap(features, "clustering", lambda measure, *given: _shuffled(measure(*given))),
    "learning during the crawl": _set(learner.Learner, "_update", _nothing),
    "learning more from counted lists": _set(learner, "_SHAPE_COUNTED", learner._SHAPE_GUESSED),
    "learning from one list of an account": _set(
        learner.Learner, "first_of_their_node", lambda _, nodes: np.arange(len(nodes))
    ),
    "the random draw": _set(learner, "_EXPLORATION", 0),
    "the bonus for long lists": _set(allotment, "_OPTIMISM", 0),
    "the discount for a second list": _set(strategy, "overlap", lambda _, ahead: np.ones_like(ahead.gain)),
    # The shortlist.
    "shortlist by chance": _without_nominations(0),
    "shortlist by degree": _without_nominations(1),
    "shortlist by recent contact": _without_nominations(2),
    "shortlist by count": _without_nominations(3),
    "shortlist by last rank": _set(strategy, "_MOST_RUNNERS_UP", 0),
    # The round.
    "several pages a round": _wrap(
        allotment, "pages_allowed", lambda allow, *given: allow(*given).clip(max=1)
    ),
    "marking down later pages": _set(allotment, "_FADING", 0),
    "small rounds": partial(patch.multiple, allotment, _SHARE_OF_SPENT=0.5, _SHARE_OF_BUDGET=0.1),
    "larger rounds on a large graph": _set(allotment, "_SMALL_GRAPH", np.inf),
    "larger rounds with an ample budget": _set(allotment, "_AMPLE_BUDGET", np.inf),
    "fetching counts": _set(strategy, "counts_worth_fetching", _nothing),
    "choosing counts": _wrap(strategy.MaxOutAdaptive, "choose", _counting_everything),
    # Guards against servers that mislead.
    "earning pages": _set(allotment, "_PAGES_EARNED", 10**6),
    "half of the pages at most": _set(allotment, "_FREE_PAGES", 10**9),
    "holding a list to its last page": _set(forecast, "_held_to_last_page", lambda _, ahead: ahead),
    "a host's record": _set(hosts, "record", lambda seen, _: np.ones(len(seen))),
    # Hosts.
    "costs": _set(strategy, "page_cost", lambda _, ahead, __: np.ones(len(ahead.lists))),
    "shared costs": _set(costs, "_rate_after_fee", _fee_on_every_item),
    "the chance of an answer": _set(hosts, "chance_of_answer", lambda seen: np.ones(len(seen))),
    "learning which hosts answer": _set(hosts, "fit_logistic", lambda rows, **_: np.zeros(rows.shape[1])),
    "hints of hidden lists": _set(hosts, "_SHOWN_DESPITE", {}),
    "hosts in the shortlist": _set(strategy, "_appeal", lambda _, weights: weights),
    "each host's page size": _set(
        ListStats, "host_pages", property(lambda stats: np.full(len(stats.graph.hosts), stats.usual_page))
    ),
    # Members and ties.
    "the prior of members": _wrap(shares.MemberShares, "__init__", _no_prior),
    "learning where members are": _set(regression.Regression, "fit", _nothing),
    "recent pages count for more": _set(regression, "_WEIGHT_OF_THE_OLDEST", 1),
    "a page's entries are alike": _set(regression, "_LIKENESS", 0),
    "the bonus for a member's long list": _set(members, "_REACH_POWER", 0),
    "the discount for bare addresses": _set(members, "worth_of_an_entry", _one),
    "ranking look-ups": _set(
        look_ups, "_chance_of_member", lambda seen, nodes: np.full(len(nodes), seen.usual)
    ),
    "the rough score of members": _wrap(
        shares, "_rough_score", lambda score, *given: _shuffled(score(*given))
    ),
    "fewer ties an entry on long lists": _set(ties, "_GROWTH", 1),
    "counts before lists": _set(tie_strategy, "_FEWEST_COUNTS", np.inf),
    "ranking a last page apart": partial(
        patch.multiple,
        Group,
        full_pages=property(lambda group: group.pages_left),
        share_a_page=property(lambda group: 1 / group.pages_left),
    ),
}
