"""Fits the prior of a list's share of members: python -m benchmarks.community.fit_prior

It sees synthetic graphs and labels alone. Each generation crawls with the last one's prior.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.community.groups import drawn
from benchmarks.strategies.synthetic import FAMILIES
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.replay.simulation import Simulation, Start, true_counts
from crawler.strategies.members import MemberWeighted
from crawler.strategies.members.evidence import MemberEvidence
from crawler.strategies.members.shares import WEIGHTS, MemberShares
from crawler.strategies.neural import Prior

_INPUTS = 26
_HIDDEN = 24
_GENERATIONS = (30, 90, 380)
"""Crawls to add."""
_GRAPHS_A_FAMILY = 8
_ROWS_A_ROUND = 30
_DECAY = 1e-4


class _ShareRecorder:
    """Crawls as the strategy does, in larger rounds to save time. Only the answers see the true graph."""

    def __init__(self, prior):
        self.rows = []
        self.simulation = None
        self._prior = prior

    def choose(self, graph, ask, rng):
        evidence = MemberEvidence(graph)
        weights = MemberShares(evidence, self._prior, ask).of_lists()
        lists = np.flatnonzero(graph.readable)
        unknown = np.where(graph.counts < 0, 3 * graph.known, graph.counts - graph.known).clip(0, 80)
        rank = np.argsort(np.argsort(-(weights * unknown).take(lists)))
        some = lists[np.argsort(rng.exponential(size=len(lists)) * (rank + 30))[:_ROWS_A_ROUND]]
        self.rows.append(np.column_stack([evidence.of_lists(some), [self._truth(n, graph) for n in some]]))
        self.simulation.chooser.batch = int(min(ask.budget / 8, 2 + ask.spent / 2))
        return MemberWeighted(self._prior).choose(graph, ask, rng)

    def _truth(self, number, graph):
        simulation = self.simulation
        direction, node = divmod(number, graph.size)
        entries = simulation.lists[direction].page(simulation.true_id[node])[0]
        return simulation.worth(entries), np.count_nonzero(simulation.observed_id[entries] < 0)


def examples(seed, prior):
    """One crawl's rows: the inputs, then a list's new members and new nodes."""
    rng = np.random.default_rng(seed)
    family = rng.choice([*FAMILIES, "crowded"], p=[0.33, 0.17, 0.05, 0.1, 0.03, 0.07, 0.25])
    group = drawn(family, int(rng.integers(_GRAPHS_A_FAMILY)), rng)
    recorder = _ShareRecorder(prior)
    recorder.simulation = Simulation(
        group.network,
        Start(group.seeds(seed)),
        Chooser(strategy=recorder, random_seed=seed, batch=2, page_size=int(rng.choice([80, 80, 100, 20]))),
        Budget(int(np.clip(group.member.sum() * rng.choice([0.05, 0.05, 0.15]), 40, 600))),
        counts=true_counts(group.network) if rng.random() < 0.7 else None,
        member=group.member,
    )
    recorder.simulation.run()
    return recorder.rows


def _layers(values):
    first, second = np.split(values.astype(np.float32), [(_INPUTS + 1) * _HIDDEN])
    return [first.reshape(-1, _HIDDEN), second.reshape(-1, 1)]


def fit(rows, values):
    """Least binomial loss on standardised inputs, whose scaling is then folded into the first layer."""
    rows = rows[rows[:, -1] > 0].astype(np.float32)
    centre = rows[:, :-2].mean(axis=0)
    scale = rows[:, :-2].std(axis=0) + 0.02
    inputs = (rows[:, :-2] - centre) / scale
    share = rows[:, -2] / rows[:, -1]
    weight = rows[:, -1] / (rows[:, -1] + 10)
    weight /= weight.sum()

    def loss(values):
        layers = _layers(values)
        _, hidden, outputs = Prior(layers).activations(inputs)
        slope = (weight * (expit(outputs[:, 0]) - share))[:, None]
        below = slope * layers[1][:-1].T * (hidden > 0)
        slopes = (inputs.T @ below, below.sum(axis=0), hidden.T @ slope, slope.sum())
        misfit = np.sum(weight * (np.logaddexp(0, outputs[:, 0]) - share * outputs[:, 0]), dtype=float)
        return misfit + _DECAY * values @ values / 2, np.concatenate(slopes, axis=None) + _DECAY * values

    layers = _layers(minimize(loss, values, jac=True, method="L-BFGS-B", options={"maxiter": 300}).x)
    layers[0][:-1] /= scale[:, None]
    layers[0][-1] -= centre @ layers[0][:-1]
    return Prior(layers)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    out = parser.parse_args().out
    untrained = np.random.default_rng(0).normal(0, 0.1, (_INPUTS + 2) * _HIDDEN + 1)
    prior = Prior(_layers(untrained / 10))
    rows = []
    done = 0
    for crawls in _GENERATIONS:
        for seed in range(done, done + crawls):
            rows += examples(seed, prior)
        done += crawls
        prior = fit(np.concatenate(rows), untrained)
        np.savez(out, *prior.layers)
        print(f"Fitted to {sum(map(len, rows)):,} examples from {done:,} crawls.", flush=True)


if __name__ == "__main__":
    main()
