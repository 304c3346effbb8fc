"""Examples to fit the prior to: random crawls of known graphs, with the true yield of some candidates."""

from dataclasses import replace

import numpy as np

from benchmarks.strategies.graphs import DEVELOPMENT, load, spoiled
from benchmarks.strategies.synthetic import FAMILIES
from benchmarks.uneven import world
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.replay.simulation import Simulation, Start, true_counts
from crawler.replay.starts import METHODS
from crawler.strategies.adaptive import MaxOutAdaptive
from crawler.strategies.adaptive.features import Features
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.adaptive.prior import estimate
from crawler.strategies.adaptive.shortlist import shortlist

_SEEDS_A_FAMILY = 20
"""Synthetic graphs with higher seeds are left for testing."""
_ROWS_A_STAGE = 128


def examples(folder, seed, prior):
    """One crawl's rows: inputs, then length, counted, claimed, true unknown, true new, and two weights."""
    rng = np.random.default_rng(seed)
    recorder = _YieldRecorder(prior, rng)
    simulate = _of_many_hosts if seed % 7 >= 5 else _of_any_kind
    recorder.simulation = simulate(folder, seed, recorder, rng)
    recorder.simulation.chooser.batch = 2
    recorder.simulation.run()
    return recorder.rows


def _graph_name(rng, real_share):
    if rng.random() < real_share:
        return str(rng.choice(DEVELOPMENT, p=[0.25, 0.22, 0.25, 0.12, 0.16]))
    return f"{rng.choice(FAMILIES, p=[0.35, 0.1, 0.2, 0.08, 0.12, 0.15])}.{rng.integers(_SEEDS_A_FAMILY)}"


def _of_many_hosts(folder, seed, recorder, rng):
    """A graph of follows with free counts, where many accounts are on hosts that are not worth reading."""
    network = world.load(folder, _graph_name(rng, 0.5))
    recorder.out_of_reach = rng.random(network.size) < rng.choice([0.15, 0.4, 0.6])
    linked = np.flatnonzero(network.followers.lengths + network.following.lengths >= 5)
    return Simulation(
        network,
        Start(rng.choice(linked, 5, replace=False).astype(np.int32)),
        Chooser(strategy=recorder, random_seed=seed, page_size=80),
        Budget(int(np.clip(rng.choice([0.01, 0.015, 0.03]) * network.size, 150, 2000))),
        counts=true_counts(network),
    )


def _of_any_kind(folder, seed, recorder, rng):
    name = _graph_name(rng, 0.4)
    network, sampler = load(folder, name, name == "higgs-mention" and rng.random() < 0.6)
    from_sample = rng.random() < 0.33
    method = rng.choice(METHODS) if from_sample else f"seeds:{rng.choice([1, 3, 5, 10])}"
    paged = rng.random() < (0.2 if from_sample else 0.72)
    share = 0.06 if from_sample else 0.12
    if paged:
        share = rng.choice([0.01, 0.015, 0.03, 0.1])
    counts = _counts(network, rng)
    chooser = Chooser(
        strategy=recorder,
        random_seed=seed,
        page_size=int(rng.choice([80, 80, 80, 80, 100, 40, 20, 12])) if paged else None,
        counts_batch=25 if counts is not None and rng.random() < 0.12 else 0,
    )
    return Simulation(
        network,
        sampler.draw(method, seed, rng.choice([0.03, 0.1, 0.1, 0.2])),
        chooser,
        Budget(int(np.clip(share * network.size, 150, 4000)), "requests" if paged else "probes"),
        direction=rng.choice(["both", "both", "followers", "following"]),
        counts=counts,
    )


def _counts(network, rng):
    kind = rng.choice(["none", "true", "false", "stale"], p=[0.46, 0.34, 0.15, 0.05])
    counts = true_counts(network)
    if kind == "false":
        factors = [(-1, 0, 10), (-1, 0, 10), (-1,), (0,), (10,), (10, 1000)][rng.integers(6)]
        return spoiled(counts, rng, rng.choice([0.1, 0.33, 0.33, 0.6, 1]), factors)
    if kind == "stale":
        drift = rng.lognormal(0, rng.choice([0.1, 0.3, 1.5]), counts.shape)
        return np.where(counts < 0, -1, np.round(counts * drift)).astype(np.int32)
    return counts if kind == "true" else None


class _YieldRecorder:
    """Crawls as the strategy does, in larger rounds to save time. Only the labels see the true graph."""

    def __init__(self, prior, rng):
        self.rows = []
        self.simulation = None
        self.out_of_reach = None
        self._prior = prior
        self._rng = rng
        self._due = 0

    def choose(self, graph, ask, rng):
        if self.out_of_reach is not None:
            readable = graph.readable & ~self.out_of_reach[self.simulation.true_id]
            graph = replace(graph, readable=readable) if readable.any() else graph
        if ask.spent >= self._due:
            self._due = ask.spent + min(ask.budget / 10, 4 + 0.7 * ask.spent) * self._rng.uniform(0.6, 1.4)
            self._record(graph, ask)
        self.simulation.chooser.batch = int(min(ask.budget / 16, 2 + max(ask.spent / 2, graph.size / 100)))
        return MaxOutAdaptive(self._prior).choose(graph, ask, rng)

    def _record(self, graph, ask):
        """Mostly the best candidates, since mistakes among the rest cost nothing."""
        stats = ListStats(graph, ask.page_size)
        whole = ask.unit == "probes"
        rng = self._rng
        size = 1 + ask.budget // 100
        lists = shortlist(stats, size, ask.memory.get("runners_up", np.zeros(0, int)), rng, whole=whole)
        steps = Features(stats, lists, rng, whole=whole).steps(lists)
        guess = estimate(self._prior.activations(steps.inputs)[-1], steps)
        rank = np.argsort(np.argsort(-guess.unknown * guess.new_share))
        some = np.argsort(rng.exponential(size=len(lists)) * (rank + 4 * size + 20))[:_ROWS_A_STAGE]
        lists = lists[some]
        length, new = np.array([self._truth(graph, each, whole) for each in lists.tolist()]).T
        in_step = np.minimum(1, steps.length[some] / np.maximum(length - stats.entries.take(lists), 1))
        unknown = (length - graph.known.take(lists)) * in_step
        new = new * in_step
        weights = np.tile([1 / (unknown.mean() + 1), 1 / (new.mean() + 0.5)], (len(lists), 1))
        given = (steps.inputs, steps.length, steps.counted, steps.claimed)
        self.rows.append(
            np.column_stack([*(each[some] for each in given), unknown, new, weights]).astype(np.float32)
        )

    def _truth(self, graph, number, whole):
        """A list's length and unseen members. A probe's two lists share those that are in both."""
        simulation = self.simulation
        direction, node = divmod(number, graph.size)
        members = simulation.lists[direction].page(simulation.true_id[node])[0]
        new = members[simulation.observed_id[members] < 0]
        if not (whole and len(graph.directions) == 2):
            return len(members), len(new)
        others = simulation.lists[1 - direction].page(simulation.true_id[node])[0]
        return len(members), len(new) - len(np.intersect1d(new, others, assume_unique=True)) / 2
