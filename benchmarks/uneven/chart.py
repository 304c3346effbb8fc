"""The README's chart: nodes against requests on an uneven fediverse."""

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

_GRAPH = "brightkite"
_LINES = (
    ("outprobe, default settings", {}, "#0b5cad", "-"),
    ("with a shorter --time", {"pace": 0.3}, "#0b5cad", "--"),
    ("with a much shorter one", {"pace": 0.06}, "#0b5cad", "-."),
    ("breadth-first", {"strategy": "bfs"}, "#444444", "-"),
)


def draw(bench, path):
    graph = _GRAPH if _GRAPH in bench.graphs else bench.graphs[0]
    budget = bench.budget_on(graph)
    lines = [("a greedy that sees everything", _mean(bench.ceiling_curves(graph), budget), "#8c8c8c", ":")]
    for name, settings, colour, style in _LINES:
        outcomes = bench.outcomes(graph, **settings)
        label = f"{name} ({np.mean([each.seconds for each in outcomes]):.0f} s)"
        lines.append((label, _mean([each.curve for each in outcomes], budget), colour, style))
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    heights = _apart(np.array([mean[-1] for _, mean, _, _ in lines]))
    for (label, mean, colour, style), height in zip(lines, heights, strict=True):
        ours = label.startswith("outprobe")
        axes.plot(mean, style, color=colour, linewidth=2.4 if ours else 1.4)
        axes.text(
            budget * 1.015, height, label, color=colour, va="center", weight="bold" if ours else "normal"
        )
    axes.set(xlabel="Requests", ylabel="Accounts found", xlim=(0, budget), ylim=(0, None))
    axes.set_title(f"{graph} on a stand-in fediverse, mean of {bench.trials} crawls", loc="left")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6e6e6")
    with matplotlib.rc_context({"svg.hashsalt": "outprobe"}):  # the same file from the same results
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def _mean(curves, budget):
    return np.mean([np.pad([0, *curve], (0, budget - len(curve)), mode="edge") for curve in curves], axis=0)


def _apart(heights):
    """Pushes labels down until none overlaps the one above."""
    placed, ceiling = heights.copy(), np.inf
    for index in np.argsort(-heights):
        placed[index] = min(heights[index], ceiling)
        ceiling = placed[index] - 0.048 * heights.max()
    return placed
