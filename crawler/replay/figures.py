"""The paper's two figures. Needs the `plot` extra."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray

from adapters.text import printable
from crawler.replay.jobs import GREEDY
from crawler.replay.summary import area, gain_over_random, grouped
from crawler.replay.sweep import Row

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#7f7f7f")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("o", "s", "^", "v", "D")

Spread = tuple[NDArray[np.float64], NDArray[np.float64]]
"""The mean and the standard deviation at each budget."""
Styles = dict[str, dict[str, Any]]


def nodes_against_budget(rows: Sequence[Row]) -> Figure:
    """For one graph, a panel for each start: the mean nodes observed, and one deviation either way."""
    budgets = sorted({row.budget for row in rows})
    styles = {**_styles(rows), GREEDY: {"color": "black", "linestyle": ":"}}
    figure, panels = _panels(rows, width=5.4)
    for panel, own in panels:
        if len(budgets) > 1:
            _curves(panel, budgets, _observed(own, len(budgets)), styles)
            panel.set(xlabel=f"budget ({own[0].unit})", ylabel="nodes observed")
        else:
            _dots(panel, _observed(own, 1), styles)
            panel.set(xlabel=f"nodes observed with a budget of {budgets[0]:,} {own[0].unit}")
    if len(budgets) > 1:
        figure.legend(*panels[0][0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
        figure.set_figwidth(figure.get_figwidth() + 1)
    return figure


def gain_ccdf(rows: Sequence[Row]) -> Figure:
    """A panel for each start: the share of crawls, over graphs and trials, that gain so much over random."""
    figure, panels = _panels(rows, width=6.2)
    styles = _styles(rows)
    for panel, own in panels:
        by_strategy = grouped(own, lambda row: row.strategy)
        gains = {name: sorted(map(gain_over_random, crawls)) for name, crawls in by_strategy.items()}
        left = min(0.0, *(values[0] for values in gains.values()))
        for name in sorted(gains, key=lambda name: -area(gains[name])):
            values, label = gains[name], f"{printable(name, 40)}: {area(gains[name]):.1f}"
            shares = np.linspace(1, 0, len(values) + 1)
            panel.step([left, *values], shares, where="post", label=label, **styles[name])
        panel.axvline(0, color="black", linewidth=0.6)
        panel.set(xlabel="gain over random (%)", ylabel="share of crawls with at least this gain")
        panel.legend(title="area", loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return figure


def _panels(rows: Sequence[Row], width: float) -> tuple[Figure, list[tuple[Axes, list[Row]]]]:
    by_start = grouped(rows, lambda row: row.start)
    across, down = min(2, len(by_start)), (len(by_start) + 1) // 2
    figure = Figure(figsize=(width * across, 3.6 * down), layout="constrained")
    panels = []
    for position, (start, own) in enumerate(by_start.items(), 1):
        panel = figure.add_subplot(down, across, position, title=f"start: {start}")
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        panels.append((panel, own))
    return figure, panels


def _styles(rows: Sequence[Row]) -> Styles:
    """Neighbours differ in their dashes too, because close rivals draw over each other."""
    names = dict.fromkeys(row.strategy for row in rows)
    return {
        name: {"color": colour, "linestyle": dashes}
        for name, colour, dashes in zip(names, cycle(_COLOURS), cycle(_DASHES))
    }


def _observed(rows: Sequence[Row], budgets: int) -> dict[str, Spread]:
    """`rows` are in order of budget, with as many trials of each."""
    by_strategy = grouped(rows, lambda row: row.strategy)
    sizes = {name: [row.start_nodes + row.new_nodes for row in own] for name, own in by_strategy.items()}
    sizes[GREEDY] = [row.start_nodes + row.greedy_new_nodes for row in by_strategy[rows[0].strategy]]
    trials = {name: np.reshape(values, (budgets, -1)) for name, values in sizes.items()}
    return {
        name: (each.mean(axis=1), each.std(axis=1, ddof=min(1, each.shape[1] - 1)))
        for name, each in trials.items()
    }


def _curves(panel: Axes, budgets: Sequence[int], observed: dict[str, Spread], styles: Styles) -> None:
    for (name, (mean, deviation)), marker in zip(observed.items(), cycle(_MARKERS)):
        panel.plot(budgets, mean, label=printable(name, 40), marker=marker, markersize=4, **styles[name])
        panel.fill_between(budgets, mean - deviation, mean + deviation, fc=styles[name]["color"], alpha=0.15)
    _whole_numbers(panel.xaxis)
    _whole_numbers(panel.yaxis)


def _dots(panel: Axes, observed: dict[str, Spread], styles: Styles) -> None:
    """One budget makes no curve, so each strategy gets a line of its own."""
    for name in sorted(observed, key=lambda name: observed[name][0][0]):
        mean, deviation = observed[name]
        panel.errorbar(mean, [printable(name, 40)], xerr=deviation, fmt="o", color=styles[name]["color"])
    _whole_numbers(panel.xaxis)


def _whole_numbers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
