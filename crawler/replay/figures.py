"""The paper's two figures, a panel for each start."""

from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from crawler.presentation.pages import COLOURS
from crawler.presentation.pages.chart import Chart, Point, line_chart
from crawler.replay.arena import GREEDY
from crawler.replay.summary import area, gain_over_random, grouped
from crawler.replay.sweep import CrawlResult

_DASHES = ("solid", "dashed", "dotted", "dashed long")


class Spread(NamedTuple):
    budget: int
    mean: float
    deviation: float


class Panel(NamedTuple):
    title: str
    axis: str
    words: dict[str, str]
    """For each style."""
    chart: Chart | None
    bars: dict[str, Spread]
    """One budget makes no curve, so each style gets a bar instead."""


def styles_of(rows: Sequence[CrawlResult]) -> dict[str, str]:
    """Neighbours differ in their dashes too, because close rivals draw over each other."""
    names = dict.fromkeys(row.strategy for row in rows)
    styles = {name: f"c{at % COLOURS + 1} {_DASHES[at % len(_DASHES)]}" for at, name in enumerate(names)}
    return styles | {GREEDY: "plain dotted"}


def nodes_against_budget(rows: Sequence[CrawlResult], styles: dict[str, str]) -> Iterator[Panel]:
    """The mean nodes observed, and one deviation either way."""
    for (graph, start), own in grouped(rows, lambda row: (row.graph, row.start)).items():
        title, first = f"{graph} ({own[0].graph_nodes:,} nodes), start: {start}", own[0]
        observed = dict(sorted(_observed(own).items(), key=lambda each: -each[1][-1].mean))
        keys, curves = {styles[name]: name for name in observed}, {styles[n]: c for n, c in observed.items()}
        if len(observed[GREEDY]) == 1:
            axis = f"{first.counted} observed with a budget of {first.budget:,} {first.unit}"
            yield Panel(title, axis, keys, None, {style: curve[0] for style, curve in curves.items()})
        else:
            lines = {style: [(one.budget, one.mean) for one in curve] for style, curve in curves.items()}
            bands = {style: _band(curve) for style, curve in curves.items()}
            chart = line_chart(lines, from_zero=False, least_step=1, bands=bands)
            yield Panel(title, f"budget ({first.unit})", keys, chart, {})


def gain_ccdf(rows: Sequence[CrawlResult], styles: dict[str, str]) -> Iterator[Panel]:
    """The share of crawls, over graphs and trials, that gain so much over random at the largest budget."""
    largest = {graph: max(r.budget for r in own) for graph, own in grouped(rows, lambda r: r.graph).items()}
    last = [row for row in rows if row.budget == largest[row.graph]]
    for start, own in grouped(last, lambda row: row.start).items():
        by_strategy = grouped(own, lambda row: row.strategy)
        gains = {name: sorted(map(gain_over_random, crawls)) for name, crawls in by_strategy.items()}
        ranked = sorted(gains, key=lambda name: -area(gains[name]))
        left = min(0.0, *(values[0] for values in gains.values()))
        lines = {styles[name]: _steps(left, gains[name]) for name in ranked}
        keys = {styles[name]: f"{name}: {area(gains[name]):.1f}" for name in ranked}
        chart = line_chart(lines, from_zero=False, least_step=0.25)
        yield Panel(f"Start: {start}", "gain over random (%)", keys, chart, {})


def _observed(rows: Sequence[CrawlResult]) -> dict[str, list[Spread]]:
    by_strategy = grouped(rows, lambda row: row.strategy)
    by_strategy[GREEDY] = [
        row._replace(new_nodes=row.greedy_new_nodes) for row in by_strategy[rows[0].strategy]
    ]
    return {
        name: [_spread(trials) for _, trials in sorted(grouped(own, lambda row: row.budget).items())]
        for name, own in by_strategy.items()
    }


def _spread(trials: Sequence[CrawlResult]) -> Spread:
    sizes = [row.start_nodes + row.new_nodes for row in trials]
    return Spread(trials[0].budget, fmean(sizes), stdev(sizes) if len(sizes) > 1 else 0.0)


def _band(curve: Sequence[Spread]) -> list[Point]:
    upper = [(one.budget, one.mean + one.deviation) for one in curve]
    return [*upper, *((one.budget, one.mean - one.deviation) for one in reversed(curve))]


def _steps(left: float, gains: Sequence[float]) -> list[Point]:
    count = len(gains)
    return [(left, 1), *((gain, 1 - (at + fall) / count) for at, gain in enumerate(gains) for fall in (0, 1))]
