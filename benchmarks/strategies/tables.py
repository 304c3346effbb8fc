"""Each protocol's table, as Markdown."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import gmean

from benchmarks.strategies.crawls import ADAPTIVE, CrawlCase, CurveCache
from benchmarks.strategies.graphs import CORE, TUNED_ON
from benchmarks.strategies.synthetic import FAMILIES

GREEDY = {"strategy": "all-seeing greedy"}
FREE = {"counts": "free"}
_DE_CRAWLER = {"condmat": 0.292, "hamsterster": 0.119, "anybeat": 0.082}


@dataclass
class StrategyBench:
    """The graphs and trials that the tables are made from."""

    results: CurveCache
    graphs: list[str] | None
    """In place of each protocol's own."""
    trials: int | None

    def curves(self, protocol, graph, usual_trials=5, strategy=ADAPTIVE, **options):
        """A row for each trial. Protocol A has each trial once for each of the four samplers."""
        trials = (self.trials or usual_trials) * (4 if protocol == "A" else 1)
        return self.results.curves(
            [CrawlCase(protocol, graph, trial, strategy, **options) for trial in range(trials)]
        )

    def per_unit(self, *given, **options):
        curves = self.curves(*given, **options)
        return (curves[:, -1] - curves[:, 0]) / (curves.shape[1] - 1)


def show(title, header, rows, digits):
    """Rows are printed as they come, since each takes a while."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for name, values in rows:
        print(f"| {name} | {' | '.join(f'{value:.{digits}f}' for value in values)} |", flush=True)


def label(graph):
    return graph if graph in TUNED_ON else f"{graph} †"


def _rows_and_mean(graphs, measure):
    values = []
    for graph in graphs:
        values.append(measure(graph))
        yield label(graph), values[-1]
    yield "**geometric mean**", gmean(values)


def _per_request(bench, title, columns, graphs=CORE, trials=5):
    def measure(graph):
        return [bench.per_unit("B", graph, trials, **options).mean() for options in columns.values()]

    show(
        f"{title}: new nodes a request",
        ["Graph", *columns],
        _rows_and_mean(bench.graphs or graphs, measure),
        1,
    )


def _others(*names):
    return {name: {"strategy": name} for name in names}


def live_like(bench, title="Protocol B", graphs=CORE):
    columns = {
        **_others("bfs", "random-walk", "high-degree", "maxout"),
        "adaptive": {},
        "top-count, counts": {"strategy": "top-count", **FREE},
        "adaptive, counts": FREE,
        "adaptive, spoiled counts": {"counts": "spoiled"},
        "all-seeing greedy": GREEDY,
    }
    _per_request(bench, title, columns, graphs)


def unseen_synthetic(bench):
    live_like(bench, "Protocol B on synthetic graphs", [f"{family}.200" for family in FAMILIES])


def every_other(bench):
    names = (
        "low-degree",
        "high-dispersion",
        "low-dispersion",
        "cross-community",
        "high-clustering",
        "low-clustering",
        "random",
    )
    _per_request(bench, "Protocol B, the remaining strategies", _others(*names), trials=1)


def paid_counts(bench):
    columns = {
        "never": {"counts": "asked", "without": "fetching counts"},
        "always": {"counts": "asked", "without": "choosing counts"},
        "where it pays": {"counts": "asked"},
    }
    _per_request(bench, "Protocol B, fetching counts at a request for 25", columns)


def from_samples(bench):
    columns = {"adaptive": {}, "adaptive, counts": FREE, "all-seeing greedy": GREEDY}

    def measure(graph):
        trials = 3 if graph in CORE else 1
        baseline = bench.per_unit("A", graph, trials, strategy="high-degree", rounds=1)
        return [
            gmean(bench.per_unit("A", graph, trials, **options) / baseline) for options in columns.values()
        ]

    def rows():
        yield from _rows_and_mean(bench.graphs or CORE, measure)
        if not bench.graphs:
            yield label("amazon"), measure("amazon")

    show("Protocol A: new nodes over single-batch high-degree", ["Graph", *columns], rows(), 3)


def regret(bench):
    def measure(graph):
        oracle = bench.curves("C", graph, 10, strategy="excess-degree oracle")[:, -1]
        return [_DE_CRAWLER.get(graph, np.nan), np.mean(1 - bench.curves("C", graph, 10)[:, -1] / oracle)]

    rows = ((label(graph), measure(graph)) for graph in bench.graphs or _DE_CRAWLER)
    show("Protocol C: regret", ["Graph", "DE-Crawler, published", "adaptive"], rows, 3)


def directed(bench):
    columns = {
        **_others("bfs", "high-degree"),
        "adaptive": {},
        "top-count, counts": {"strategy": "top-count", **FREE},
        "adaptive, counts": FREE,
        "all-seeing greedy": GREEDY,
    }
    rows = (
        (
            f"{label(graph)}, {way}",
            [bench.per_unit("B", graph, direction=way, **options).mean() for options in columns.values()],
        )
        for graph in bench.graphs or ("higgs-mention", "anybeat", "slashdot")
        for way in ("both", "followers", "following")
    )
    show("Protocol B, directed: new nodes a request", ["Graph, direction", *columns], rows, 1)


def ablations(bench):
    """A part is measured only where it acts."""
    settings = {
        "B": ("B", {}),
        "B, counts": ("B", FREE),
        "B, spoiled counts": ("B", {"counts": "spoiled"}),
        "A": ("A", {"usual_trials": 1}),
        "A, one batch": ("A", {"usual_trials": 1, "rounds": 1}),
    }
    parts = {
        "learned share of new nodes": ("B", "B, counts", "A, one batch"),
        "doubt of counts": ("B, spoiled counts",),
        "learning during the crawl": ("B", "B, counts"),
        "learning during the crawl + learned share of new nodes": ("B", "B, counts"),
        "learning during the crawl + doubt of counts": ("B, spoiled counts",),
        "the random draw": ("B", "B, spoiled counts"),
        "the bonus for long lists": ("B, counts",),
        "neighbours": ("B",),
        "siblings": ("B",),
        "clustering": ("B",),
        "learning more from counted lists": ("B, counts",),
        "marking down later pages": ("B, counts",),
        "shortlist by chance": ("A",),
        "shortlist by degree": ("A",),
        "shortlist by recent contact": ("A",),
        "shortlist by last rank": ("A",),
        "shortlist by count": ("B, counts",),
        "several pages a round": ("B", "B, counts"),
        "small rounds": ("B", "B, counts"),
    }

    def change(part, protocol, options):
        ratios = [
            bench.per_unit(protocol, graph, without=part, **options)
            / bench.per_unit(protocol, graph, **options)
            for graph in bench.graphs or CORE
        ]
        logs = 100 * np.log(ratios)
        error = np.sqrt(logs.var(axis=1, ddof=1).mean() / logs.size) if logs.shape[1] > 1 else np.nan
        return f"{100 * (gmean(ratios, axis=None) - 1):+.1f} ± {error:.1f}"

    show("Change in new nodes, %, with its standard error", ["Switched off", *settings], (), 0)
    for part, acts_in in parts.items():
        cells = (change(part, *settings[name]) if name in acts_in else "" for name in settings)
        print(f"| {part} | {' | '.join(cells)} |", flush=True)
