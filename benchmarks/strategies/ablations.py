"""Switches off a rule of the strategies from outside, so that the product needs no switches.

docs/methods/strategies.md has the largest losses, and the comments in `RULES` have the rest. Each is the
change in what is found without the rule, in percent with its standard error, and the number of paired crawls.
A change under twice its error is not established. Most were measured beside a few further rules that showed
no gain and are not in the product. `--ablations` repeats those of the first two protocols here.

    seeds   growing from seeds; with 15, 20 or 45 crawls it leaves out slashdot
    sample  extending a sample; with 4 crawls it is condmat and enron
    uneven  an uneven fediverse of enron and anybeat, with a budget alone
    group   finding a group; with 12 or 24 crawls it leaves out dblp
    ties    ties on a short budget: slashdot and github, with 10%, 25% and 50% of the pages needed

The prior and the learning partly stand in for each other: seeds with counts lose 6.7 ± 0.3 without both (30).
Rules with only a test's figure act where the benchmarks do not go, and change them by under 1%.
"""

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
    # --- The forecast ---
    # Sample, in one batch: -1.8 ± 0.3 (24).
    "learned share of new nodes": _wrap(forecast, "estimate", _one_share),
    "doubt of counts": _wrap(forecast, "estimate", _blind_faith),
    "neighbours": _wrap(features.Neighbourhoods, "features", _shuffling("neighbour")),
    "siblings": _wrap(features.Neighbourhoods, "features", _shuffling("sibling")),
    # Seeds, directed with counts: -4.0 ± 1.2 (24).
    "the other list": _wrap(features, "_of_lists", _shuffling("other")),
    # Seeds: -4.7 ± 2.1 (20).
    "clustering": _wrap(features, "clustering", lambda measure, *given: _shuffled(measure(*given))),
    # Seeds with counts: -0.3 ± 0.2 (30).
    "learning during the crawl": _set(learner.Learner, "_update", _nothing),
    # Seeds with counts: -0.3 ± 0.2 (15).
    "learning more from counted lists": _set(learner, "_SHAPE_COUNTED", learner._SHAPE_GUESSED),
    # Uneven, anybeat alone: -4 ± 6 (3).
    "learning from one list of an account": _set(
        learner.Learner, "first_of_their_node", lambda _, nodes: np.arange(len(nodes))
    ),
    # Seeds: -1.1 ± 1.0 (30).
    "the random draw": _set(learner, "_EXPLORATION", 0),
    # Seeds with spoiled counts: -1.2 ± 0.5 (15).
    "the bonus for long lists": _set(allotment, "_OPTIMISM", 0),
    # Uneven: -0.7 ± 0.9 (6). Seeds, directed: -1.4 ± 1.5 with counts (18), but +5.1 ± 2.5 without (11).
    "the discount for a second list": _set(strategy, "overlap", lambda _, ahead: np.ones_like(ahead.gain)),
    # --- The shortlist ---
    # Sample: -2.5 ± 1.2 (4).
    "shortlist by chance": _without_nominations(0),
    # Sample: -0.5 ± 0.1 (4).
    "shortlist by degree": _without_nominations(1),
    # Sample: -1.3 ± 0.5 (4).
    "shortlist by recent contact": _without_nominations(2),
    # Sample with counts: -1.0 ± 0.3 (4).
    "shortlist by count": _without_nominations(3),
    # Sample: -0.4 ± 0.3 (4). Seeds: -0.7 ± 1.0 (20).
    "shortlist by last rank": _set(strategy, "_MOST_RUNNERS_UP", 0),
    # --- The round ---
    # Seeds with counts: -1.2 ± 0.2 (30).
    "several pages a round": _wrap(
        allotment, "pages_allowed", lambda allow, *given: allow(*given).clip(max=1)
    ),
    # Seeds with counts: -0.4 ± 0.3 (45).
    "marking down later pages": _set(allotment, "_FADING", 0),
    # Seeds with counts: -2.2 ± 0.7 (30).
    "small rounds": partial(patch.multiple, allotment, _SHARE_OF_SPENT=0.5, _SHARE_OF_BUDGET=0.1),
    # With it, a dataset of a million edges takes a fifth less time, for no fewer nodes.
    "larger rounds on a large graph": _set(allotment, "_SMALL_GRAPH", np.inf),
    # With it, the whole of condmat takes an eighth less time.
    "larger rounds with an ample budget": _set(allotment, "_AMPLE_BUDGET", np.inf),
    "fetching counts": _set(strategy, "counts_worth_fetching", _nothing),
    "choosing counts": _wrap(strategy.MaxOutAdaptive, "choose", _counting_everything),
    # --- Guards against servers that mislead ---
    # With it, the test of a long list that stops paying finds 1.5 times as many nodes.
    "earning pages": _set(allotment, "_PAGES_EARNED", 10**6),
    # With it, the test of a server that invents accounts without end finds 1.2 times as many real ones.
    "half of the pages at most": _set(allotment, "_FREE_PAGES", 10**9),
    # With it, the test of a long list that stops paying finds 1.3 times as many nodes.
    "holding a list to its last page": _set(forecast, "_held_to_last_page", lambda _, ahead: ahead),
    # Its test has a server whose pages give nothing.
    "a host's record": _set(hosts, "record", lambda seen, _: np.ones(len(seen))),
    # --- Hosts ---
    "costs": _set(strategy, "page_cost", lambda _, ahead, __: np.ones(len(ahead.lists))),
    # Uneven: -0.4 ± 0.3 (6).
    "shared costs": _set(costs, "_rate_after_fee", _fee_on_every_item),
    # Uneven: -2.2 ± 1.5 (6).
    "the chance of an answer": _set(hosts, "chance_of_answer", lambda seen: np.ones(len(seen))),
    # Uneven: -1.1 ± 0.7 (6).
    "learning which hosts answer": _set(hosts, "fit_logistic", lambda rows, **_: np.zeros(rows.shape[1])),
    # Uneven: -1.6 ± 1.5 (6).
    "hints of hidden lists": _set(hosts, "_SHOWN_DESPITE", {}),
    # Uneven: -1.2 ± 0.8 (6).
    "hosts in the shortlist": _set(strategy, "_appeal", lambda _, weights: weights),
    # Uneven: -0.7 ± 0.6 (6).
    "each host's page size": _set(
        ListStats, "host_pages", property(lambda stats: np.full(len(stats.graph.hosts), stats.usual_page))
    ),
    # --- Members and ties ---
    "the prior of members": _wrap(shares.MemberShares, "__init__", _no_prior),
    # Group: -2.8 ± 3.5 (24).
    "learning where members are": _set(regression.Regression, "fit", _nothing),
    # Group, without this and the next: -8 ± 5 (24).
    "recent pages count for more": _set(regression, "_WEIGHT_OF_THE_OLDEST", 1),
    "a page's entries are alike": _set(regression, "_LIKENESS", 0),
    # Group: -4.5 ± 2.0 on facebook-pages:2 (4), -2.1 ± 2.4 on dblp (3), +0.3 ± 5.2 on blogcatalog (30).
    "the bonus for a member's long list": _set(members, "_REACH_POWER", 0),
    # A group on servers that list bare addresses: -34 ± 17 (6).
    "the discount for bare addresses": _set(members, "worth_of_an_entry", _one),
    # The same servers: -2.7 ± 4.8 (6).
    "ranking look-ups": _set(
        look_ups, "_chance_of_member", lambda seen, nodes: np.full(len(nodes), seen.usual)
    ),
    # With it, a test that rates 20 lists in place of 10,000 finds 2.3 times as many members.
    "the rough score of members": _wrap(
        shares, "_rough_score", lambda score, *given: _shuffled(score(*given))
    ),
    "fewer ties an entry on long lists": _set(ties, "_GROWTH", 1),
    "counts before lists": _set(tie_strategy, "_FEWEST_COUNTS", np.inf),
    # Ties: -5.9 ± 1.6 (6).
    "ranking a last page apart": partial(
        patch.multiple,
        Group,
        full_pages=property(lambda group: group.pages_left),
        share_a_page=property(lambda group: 1 / group.pages_left),
    ),
}
