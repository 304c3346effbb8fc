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
        """A row for each trial. Extending a sample has each trial once for each of the four samplers."""
        trials = (self.trials or usual_trials) * (4 if protocol == "sample" else 1)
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
        return [bench.per_unit("seeds", graph, trials, **options).mean() for options in columns.values()]

    show(
        f"{title}: new nodes a request",
        ["Graph", *columns],
        _rows_and_mean(bench.graphs or graphs, measure),
        1,
    )


def _others(*names):
    return {name: {"strategy": name} for name in names}


def live_like(bench, title="Growing from seeds", graphs=CORE):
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
    live_like(bench, "Growing from seeds on synthetic graphs", [f"{family}.200" for family in FAMILIES])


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
    _per_request(bench, "Growing from seeds, the remaining strategies", _others(*names), trials=1)


def paid_counts(bench):
    columns = {
        "never": {"counts": "asked", "without": "fetching counts"},
        "always": {"counts": "asked", "without": "choosing counts"},
        "where it pays": {"counts": "asked"},
    }
    _per_request(bench, "Growing from seeds, fetching counts at a request for 25", columns)


def from_samples(bench):
    columns = {"adaptive": {}, "adaptive, counts": FREE, "all-seeing greedy": GREEDY}

    def measure(graph):
        trials = 3 if graph in CORE else 1
        baseline = bench.per_unit("sample", graph, trials, strategy="high-degree", rounds=1)
        return [
            gmean(bench.per_unit("sample", graph, trials, **options) / baseline)
            for options in columns.values()
        ]

    def rows():
        yield from _rows_and_mean(bench.graphs or CORE, measure)
        if not bench.graphs:
            yield label("amazon"), measure("amazon")

    show("Extending a sample: new nodes over single-batch high-degree", ["Graph", *columns], rows(), 3)


def regret(bench):
    def measure(graph):
        oracle = bench.curves("regret", graph, 10, strategy="excess-degree oracle")[:, -1]
        return [
            _DE_CRAWLER.get(graph, np.nan),
            np.mean(1 - bench.curves("regret", graph, 10)[:, -1] / oracle),
        ]

    rows = ((label(graph), measure(graph)) for graph in bench.graphs or _DE_CRAWLER)
    show("Regret against an oracle", ["Graph", "DE-Crawler, published", "adaptive"], rows, 3)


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
            [bench.per_unit("seeds", graph, direction=way, **options).mean() for options in columns.values()],
        )
        for graph in bench.graphs or ("higgs-mention", "anybeat", "slashdot")
        for way in ("both", "followers", "following")
    )
    show("Growing from seeds, directed: new nodes a request", ["Graph, direction", *columns], rows, 1)


def ablations(bench):
    """A part is measured only where it acts."""
    settings = {
        "seeds": ("seeds", {}),
        "seeds, counts": ("seeds", FREE),
        "seeds, spoiled counts": ("seeds", {"counts": "spoiled"}),
        "sample": ("sample", {"usual_trials": 1}),
        "sample, one batch": ("sample", {"usual_trials": 1, "rounds": 1}),
    }
    parts = {
        "learned share of new nodes": ("seeds", "seeds, counts", "sample, one batch"),
        "doubt of counts": ("seeds, spoiled counts",),
        "learning during the crawl": ("seeds", "seeds, counts"),
        "learning during the crawl + learned share of new nodes": ("seeds", "seeds, counts"),
        "learning during the crawl + doubt of counts": ("seeds, spoiled counts",),
        "the random draw": ("seeds", "seeds, spoiled counts"),
        "the bonus for long lists": ("seeds, counts",),
        "neighbours": ("seeds",),
        "siblings": ("seeds",),
        "clustering": ("seeds",),
        "learning more from counted lists": ("seeds, counts",),
        "marking down later pages": ("seeds, counts",),
        "shortlist by chance": ("sample",),
        "shortlist by degree": ("sample",),
        "shortlist by recent contact": ("sample",),
        "shortlist by last rank": ("sample",),
        "shortlist by count": ("seeds, counts",),
        "several pages a round": ("seeds", "seeds, counts"),
        "small rounds": ("seeds", "seeds, counts"),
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
