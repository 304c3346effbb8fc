"""The paper's two figures, with a panel for each start."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from crawler.presentation.pages import COLOURS
from crawler.presentation.pages.chart import Chart, Point, line_chart
from crawler.replay.arena import GREEDY
from crawler.replay.summary import area, deviation, gain_over_random, grouped
from crawler.replay.sweep import CrawlResult

_DASHES = ("solid", "dashed", "dotted", "dashed long")

Styles = Mapping[str, str]
"""The CSS classes that draw each strategy."""


class Spread(NamedTuple):
    """How many nodes the trials of one budget observed."""

    budget: int
    mean: float
    deviation: float


class Panel(NamedTuple):
    """One part of a figure: a chart, or else bars."""

    title: str
    axis: str
    words: dict[str, str]
    """What the legend says of each style."""
    chart: Chart | None
    bars: dict[str, Spread]
    """One budget makes no curve, so each style gets a bar instead."""


def styles_of(results: Sequence[CrawlResult]) -> Styles:
    """Gives each strategy a colour, and dashes too, because close rivals draw over each other."""
    styles = {}
    for number, strategy in enumerate(dict.fromkeys(result.strategy for result in results)):
        colour = number % COLOURS + 1
        dashes = _DASHES[number % len(_DASHES)]
        styles[strategy] = f"c{colour} {dashes}"
    styles[GREEDY] = "plain dotted"
    return styles


def nodes_against_budget(results: Sequence[CrawlResult], styles: Styles) -> Iterator[Panel]:
    """For each graph and start, the mean of the nodes observed, and one deviation either way."""
    for own in grouped(results, lambda result: (result.graph, result.start)).values():
        yield _growth_panel(own, styles)


def gain_ccdf(results: Sequence[CrawlResult], styles: Styles) -> Iterator[Panel]:
    """For each start, the share of crawls that gain so much over random at their graph's largest budget."""
    largest_budget = {
        graph: max(result.budget for result in own)
        for graph, own in grouped(results, lambda result: result.graph).items()
    }
    longest = [result for result in results if result.budget == largest_budget[result.graph]]
    for own in grouped(longest, lambda result: result.start).values():
        yield _gain_panel(own, styles)


def _growth_panel(results: Sequence[CrawlResult], styles: Styles) -> Panel:
    first = results[0]
    title = f"{first.graph} ({first.graph_nodes:,} nodes), start: {first.start}"
    observed = _observed(results)
    ranked = sorted(observed, key=lambda strategy: -observed[strategy][-1].mean)
    words = {styles[strategy]: strategy for strategy in ranked}
    curves = {styles[strategy]: observed[strategy] for strategy in ranked}

    has_one_budget = len(observed[GREEDY]) == 1
    if has_one_budget:
        axis = f"{first.counted} observed with a budget of {first.budget:,} {first.unit}"
        bars = {style: curve[0] for style, curve in curves.items()}
        return Panel(title, axis, words, chart=None, bars=bars)

    lines = {style: [(spread.budget, spread.mean) for spread in curve] for style, curve in curves.items()}
    bands = {style: _band(curve) for style, curve in curves.items()}
    chart = line_chart(lines, from_zero=False, least_step=1, bands=bands)
    return Panel(title, f"budget ({first.unit})", words, chart, bars={})


def _gain_panel(results: Sequence[CrawlResult], styles: Styles) -> Panel:
    by_strategy = grouped(results, lambda result: result.strategy)
    gains = {strategy: sorted(map(gain_over_random, own)) for strategy, own in by_strategy.items()}
    ranked = sorted(gains, key=lambda strategy: -area(gains[strategy]))
    left = min(0.0, *(values[0] for values in gains.values()))

    lines = {styles[strategy]: _staircase(left, gains[strategy]) for strategy in ranked}
    words = {styles[strategy]: f"{strategy}: {area(gains[strategy]):.1f}" for strategy in ranked}
    chart = line_chart(lines, from_zero=False, least_step=0.25)
    return Panel(f"Start: {results[0].start}", "gain over random (%)", words, chart, bars={})


def _observed(results: Sequence[CrawlResult]) -> dict[str, list[Spread]]:
    """The curve of each strategy and of the greedy, from the smallest budget."""
    by_strategy = grouped(results, lambda result: result.strategy)
    # The greedy has no results of its own. Those of any one strategy say what it found.
    of_any_strategy = by_strategy[results[0].strategy]
    by_strategy[GREEDY] = [result._replace(new_nodes=result.greedy_new_nodes) for result in of_any_strategy]

    curves = {}
    for strategy, own in by_strategy.items():
        by_budget = grouped(own, lambda result: result.budget)
        curves[strategy] = [_spread(by_budget[budget]) for budget in sorted(by_budget)]
    return curves


def _spread(trials: Sequence[CrawlResult]) -> Spread:
    sizes = [trial.start_nodes + trial.new_nodes for trial in trials]
    return Spread(trials[0].budget, fmean(sizes), deviation(sizes))


def _band(curve: Sequence[Spread]) -> list[Point]:
    """The outline of the area that lies within one deviation of the curve."""
    upper = [(spread.budget, spread.mean + spread.deviation) for spread in curve]
    lower = [(spread.budget, spread.mean - spread.deviation) for spread in reversed(curve)]
    return [*upper, *lower]


def _staircase(left: float, gains: Sequence[float]) -> list[Point]:
    """A line that begins at the share 1, and falls by one crawl at each of the sorted gains."""
    points: list[Point] = [(left, 1)]
    for passed, gain in enumerate(gains):
        points.append((gain, 1 - passed / len(gains)))
        points.append((gain, 1 - (passed + 1) / len(gains)))
    return points
