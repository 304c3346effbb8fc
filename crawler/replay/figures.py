"""The paper's two figures. Needs the `plot` extra."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from adapters.text import printable
from crawler.replay.summary import area, gain_over_random, grouped
from crawler.replay.sweep import Row

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#7f7f7f")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("o", "s", "^", "v", "D")


def nodes_against_budget(rows: Sequence[Row]) -> Figure:
    """For one graph, a panel for each start: the mean nodes observed, and one deviation either way."""
    figure, panels = _panels(rows, width=4.4)
    styles = _styles(rows)
    for panel, own in panels:
        by_strategy = grouped(own, lambda row: row.strategy)
        for (name, crawls), marker in zip(by_strategy.items(), cycle(_MARKERS)):
            sizes = [row.start_nodes + row.new_nodes for row in crawls]
            _band(panel, crawls, sizes, label=printable(name, 40), marker=marker, **styles[name])
        crawls = by_strategy[own[0].strategy]
        sizes = [row.start_nodes + row.greedy_new_nodes for row in crawls]
        _band(panel, crawls, sizes, label="all-seeing greedy", marker="x", color="black", linestyle=":")
        panel.set(xlabel=f"budget ({own[0].unit})", ylabel="nodes observed")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
            axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    figure.legend(*panels[0][0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    figure.set_figwidth(figure.get_figwidth() + 1.9)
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


def _styles(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """Neighbours differ in their dashes too, because close rivals draw over each other."""
    names = dict.fromkeys(row.strategy for row in rows)
    return {
        name: {"color": colour, "linestyle": dashes}
        for name, colour, dashes in zip(names, cycle(_COLOURS), cycle(_DASHES))
    }


def _band(panel: Axes, crawls: Sequence[Row], sizes: Sequence[int], **style: Any) -> None:
    """`crawls` are in order of budget, with as many trials of each."""
    budgets = sorted({row.budget for row in crawls})
    trials = np.reshape(sizes, (len(budgets), -1))
    mean, deviation = trials.mean(axis=1), trials.std(axis=1, ddof=min(1, trials.shape[1] - 1))
    panel.plot(budgets, mean, markersize=4, linewidth=1.4, **style)
    if len(budgets) > 1:
        panel.fill_between(
            budgets, mean - deviation, mean + deviation, color=style["color"], alpha=0.15, lw=0
        )
    else:
        panel.vlines(budgets, mean - deviation, mean + deviation, color=style["color"], alpha=0.3, lw=8)
