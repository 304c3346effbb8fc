"""What to expect of each host: whether it will answer, show an account's lists, and give good pages."""

import numpy as np
from scipy.special import expit

from adapters.types import Hint
from crawler.graph.hosts import ObservedHosts
from crawler.strategies.adaptive.costs import PAGES_SHARING
from crawler.strategies.adaptive.forecast import Forecast
from crawler.strategies.adaptive.learner import Outcomes
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.logistic import fit_logistic

_USUAL_WEIGHTS = np.array([0.3, 0.3, 1.0, -1.0])
"""The log odds that a host answers: at all, for its size, for a recent post, and for long silence."""
_PRECISION = np.array([1.0, 10.0, 1.0, 1.0])
"""How firmly each of those is believed before any host is tried."""
_LEAST_CHANCE = 1e-3
_AFTER_A_FAILURE = 0.1
"""Each failure of a host that has never answered multiplies its chance by this."""
_MOST_FAILURES = 3
_SHOWN_DESPITE = {Hint.HIDES_LISTS: 0.1, Hint.SUSPENDED: 0.02}
"""The chance that a list is served in spite of each hint."""
_PICKS_DOUBTED = 5
"""A host's record weighs as much as that of the whole crawl once it has had this many picks."""


class HostOutlook:
    """Brings what is known of a live network's hosts into the shortlist and the forecast."""

    def __init__(self, stats: ListStats, hosts: ObservedHosts, outcomes: Outcomes) -> None:
        self._stats = stats
        self._hosts = hosts
        self._answers = chance_of_answer(hosts)
        self._record = record(hosts, outcomes)

    def appeal(self) -> Floats:
        """For each node, a rough factor by which its host makes its pages better or worse."""
        of_hosts = (self._answers * self._record * self._stats.host_pages).astype(np.float32)
        appeal: Floats = of_hosts[self._hosts.of_node]
        appeal *= chance_of_list(self._hosts.hints)
        appeal /= 1 + self._stats.graph.setup_cost / np.float32(PAGES_SHARING)
        return appeal

    def applied_to(self, forecast: Forecast) -> Forecast:
        """The forecast with its `host_factor` and `answers` filled in."""
        nodes = forecast.lists % self._stats.graph.size
        host = self._hosts.of_node[nodes]

        shown = chance_of_list(self._hosts.hints[nodes])
        factor = shown * self._record[host]
        return forecast._replace(host_factor=factor, answers=self._answers[host])


def chance_of_answer(hosts: ObservedHosts) -> Floats:
    """The chance that each host answers. A regression on the hosts tried so far judges the others."""
    signs = _signs_of_life(hosts)
    usual_odds = signs @ _USUAL_WEIGHTS

    was_tried = hosts.answered | (hosts.failures > 0)
    weights = fit_logistic(
        signs[was_tried],
        successes=hosts.answered[was_tried].astype(float),
        trials=np.ones(np.count_nonzero(was_tried)),
        prior_odds=usual_odds[was_tried],
        precision=_PRECISION,
    )

    if_untried = np.maximum(expit(usual_odds + signs @ weights), _LEAST_CHANCE)
    if_never_answered = if_untried * _AFTER_A_FAILURE ** hosts.failures.clip(max=_MOST_FAILURES)
    if_answered = 1 / (1 + hosts.failures)
    return np.where(hosts.answered, if_answered, if_never_answered)


def chance_of_list(hints: Indices) -> Floats:
    """For each node's hints, the chance that a host which answers will show its lists."""
    chance = np.ones(len(hints), np.float32)
    for hint, factor in _SHOWN_DESPITE.items():
        chance[_has_hint(hints, hint)] *= factor
    return chance


def record(hosts: ObservedHosts, outcomes: Outcomes) -> Floats:
    """For each host, what its recent picks gave as a share of what was expected, drawn toward 1."""
    nodes, expected, actual = outcomes
    if not len(nodes):
        return np.ones(len(hosts))

    doubt = _PICKS_DOUBTED * expected.mean()
    fair = expected * (actual.sum() + doubt) / (expected.sum() + doubt)
    gave = np.bincount(hosts.of_node[nodes], actual, len(hosts))
    due = np.bincount(hosts.of_node[nodes], fair, len(hosts))
    return np.asarray((gave + doubt) / (due + doubt))


def _signs_of_life(hosts: ObservedHosts) -> Floats:
    """A row of predictors for each host, from what other hosts have said of its accounts."""
    accounts = np.bincount(hosts.of_node, minlength=len(hosts)).clip(min=1)
    active = np.bincount(hosts.of_node[_has_hint(hosts.hints, Hint.ACTIVE)], minlength=len(hosts))
    dormant = np.bincount(hosts.of_node[_has_hint(hosts.hints, Hint.DORMANT)], minlength=len(hosts))

    # Where nobody at all is said to be active, the want of a recent post says nothing.
    is_silent = (active == 0) & active.any()
    silence = np.where(is_silent, np.log(accounts) + dormant / accounts, 0)
    return np.column_stack([np.ones(len(hosts)), np.log(accounts), active > 0, silence])


def _has_hint(hints: Indices, hint: Hint) -> Flags:
    return (hints & int(hint)) > 0
