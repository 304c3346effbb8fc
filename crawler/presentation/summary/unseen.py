"""Figures for the whole group, in which each drawn account stands for as many as its weight."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crawler.presentation.summary.wording import Facts
from crawler.store.estimates import read_draws
from crawler.store.findings import NO_COUNT, NO_HOST, Findings, Marks, Numbers
from crawler.store.rows import WaveRow

Weights = NDArray[np.floating[Any]]

_HOSTS = 100
_ENOUGH_COUNTS = 0.8
"""With fewer than this share of follower counts known, a mean would speak only for those."""


class Populations(NamedTuple):
    """For each account in the findings, how many it stands for in each of three groups."""

    found: Weights
    unseen: Weights
    """Those who had not been found when the draws were made."""
    whole: Weights


def populations(findings: Findings, member: Marks, waves: list[WaveRow]) -> Populations:
    """Each wave gives weights for the whole, and they are averaged by the waves' budgets."""
    seen = np.zeros(len(findings))
    unseen = np.zeros(len(findings))
    budget = sum(wave.budget for wave in waves)
    for wave in waves:
        share = wave.budget / budget
        was_found = member & (findings.ids < wave.start_nodes)
        seen += share * was_found * wave.found / max(was_found.sum(), 1)
        unseen += share * _weights_of_draws(findings, wave)
    return Populations(member.astype(float), unseen, seen + unseen)


def followers(findings: Findings, groups: Populations) -> Facts:
    """The mean and median follower count of each group, or None for one whose counts are not known."""
    side = findings.followers
    counts = np.where((side.reported == NO_COUNT) & side.complete, side.read, side.reported)
    return {name: _mean_and_median(counts, weights) for name, weights in groups._asdict().items()}


def host_shares(findings: Findings, groups: Populations) -> list[Facts]:
    """Each host's share of those found and of the whole, the largest in the whole first."""
    has_host = findings.host != NO_HOST
    if not (groups.found[has_host].any() and groups.whole.any()):
        return []

    def shares(weights: Weights) -> Weights:
        sums = np.bincount(findings.host[has_host], weights[has_host], len(findings.host_names))
        return np.asarray(sums / weights.sum())

    found = shares(groups.found)
    whole = shares(groups.whole)
    return [
        {"host": findings.host_names[host], "found": float(found[host]), "whole": float(whole[host])}
        for host in np.argsort(-whole, kind="stable")[:_HOSTS]
        if whole[host]
    ]


def _weights_of_draws(findings: Findings, wave: WaveRow) -> Weights:
    """The layers that were not reached are taken to be like those that were."""
    draws = [draw for draw in read_draws(findings.db, wave) if draw.is_new and draw.weight]
    nodes = np.array([draw.node for draw in draws], int)
    is_shown = np.isin(nodes, findings.ids)
    weights = np.array([draw.weight for draw in draws], float)[is_shown]
    by_account = np.bincount(findings.ids.searchsorted(nodes[is_shown]), weights, len(findings))
    return np.asarray(by_account * wave.unseen / (weights.sum() or 1))


def _mean_and_median(counts: Numbers, weights: Weights) -> Facts | None:
    has_count = (counts != NO_COUNT) & (weights > 0)
    if weights[has_count].sum() <= _ENOUGH_COUNTS * weights.sum():
        return None

    order = np.argsort(counts[has_count])
    values = counts[has_count][order]
    passed = weights[has_count][order].cumsum()
    return {
        "mean": float(np.average(counts[has_count], weights=weights[has_count])),
        "median": int(values[passed.searchsorted(passed[-1] / 2)]),
    }
