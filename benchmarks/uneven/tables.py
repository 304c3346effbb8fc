"""The tables of an uneven fediverse, as Markdown."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.stats import gmean

from benchmarks.strategies.tables import label, show
from benchmarks.uneven.ceiling import ceiling_curve
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, World, load

GRAPHS = ("slashdot", "brightkite", "enron", "github", "anybeat")
SETTINGS = {
    "bfs": {"strategy": "bfs"},
    "`--budget` alone": {},
    "0.3 s a request": {"pace": 0.3},
    "0.06 s a request": {"pace": 0.06},
}
_BUDGET_SHARE = 0.01


@dataclass(frozen=True)
class Bench:
    folder: Path
    graphs: tuple[str, ...] = GRAPHS
    trials: int = 3
    budget: int | None = None
    """None is a request for each hundred nodes."""

    def outcomes(self, graph, mix="usual", **settings):
        return [_outcome(self, graph, mix, trial, **settings) for trial in range(self.trials)]

    def yields(self, mix="usual", **settings):
        """New nodes a request of the budget, on each graph."""
        found = [[each.new_nodes for each in self.outcomes(graph, mix, **settings)] for graph in self.graphs]
        return np.mean(found, axis=1) / self.budgets

    def ceilings(self, mix="usual"):
        found = [[curve[-1] for curve in self.ceiling_curves(graph, mix)] for graph in self.graphs]
        return np.mean(found, axis=1) / self.budgets

    def ceiling_curves(self, graph, mix="usual"):
        return [_ceiling(self, graph, mix, trial) for trial in range(self.trials)]

    def percent(self, mix="usual", **settings):
        return 100 * gmean(self.yields(mix, **settings) / self.ceilings(mix))

    def pace(self, mix="usual", **settings):
        """Seconds a request."""
        every = [each for graph in self.graphs for each in self.outcomes(graph, mix, **settings)]
        return np.mean([each.seconds / each.requests for each in every])

    @property
    def budgets(self):
        return np.array([self.budget_on(graph) for graph in self.graphs])

    def budget_on(self, graph):
        return self.budget or round(_BUDGET_SHARE * load(self.folder, graph).size)


def _world(bench, graph, mix, trial):
    return World(load(bench.folder, graph), MIXES[mix], trial)


@cache
def _ceiling(bench, graph, mix, trial):
    return ceiling_curve(_world(bench, graph, mix, trial), bench.budget_on(graph))


@cache
def _outcome(bench, graph, mix, trial, pace=None, **settings):
    budget = bench.budget_on(graph)
    timed = {"time": f"{pace * budget:.2f}s"} if pace else {}
    outcome = crawl(_world(bench, graph, mix, trial), budget=budget, **timed, **settings)
    if outcome.spent_on["429"]:
        raise SystemExit(f"A server had to refuse requests on {graph} ({mix}, trial {trial}).")
    return outcome


def headline(bench):
    yields = np.array([*(bench.yields(**given) for given in SETTINGS.values()), bench.ceilings()]).T
    names = [f"{label(graph)}, {budget:,}" for graph, budget in zip(bench.graphs, bench.budgets, strict=True)]
    rows = [*zip(names, yields, strict=True), ("**geometric mean**", gmean(yields))]
    show("An uneven fediverse: new nodes a request", ["Graph, requests", *SETTINGS, "ceiling"], rows, 1)
    print(
        f"| percent of the ceiling | {_cells(f'{bench.percent(**given):.0f}' for given in SETTINGS.values())}"
    )
    print(f"| seconds a request | {_cells(f'{bench.pace(**given):.2f}' for given in SETTINGS.values())}")
    for name, given in SETTINGS.items():
        spent = sum((each.spent_on for g in bench.graphs for each in bench.outcomes(g, **given)), Counter())
        print(f"\n{name}:", ", ".join(f"{what} {n / spent.total():.0%}" for what, n in spent.most_common()))


def mixes(bench):
    columns = {**dict(list(SETTINGS.items())[:3]), "`--concurrency 1`": {"concurrency": 1}}
    print("\nAn uneven fediverse: percent of the ceiling (seconds a request)\n")
    print(f"| Mix | {' | '.join(columns)} |")
    print(f"|---|{'---:|' * len(columns)}")
    for mix in MIXES:
        cells = (f"{bench.percent(mix, **s):.0f} ({bench.pace(mix, **s):.2f})" for s in columns.values())
        print(f"| {mix} | {' | '.join(cells)} |", flush=True)


def _cells(texts):
    return f"{' | '.join(texts)} | |"
