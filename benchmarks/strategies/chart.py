"""The README's chart: nodes against requests under protocol B."""

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from benchmarks.strategies.tables import FREE, GREEDY

_GRAPH = "brightkite"
_LINES = (
    ("greedy that sees the true graph", GREEDY, "#8c8c8c", ":"),
    ("maxout-adaptive", FREE, "#0b5cad", "-"),
    ("maxout-adaptive, no counts", {}, "#0b5cad", "--"),
    ("top-count", {"strategy": "top-count", **FREE}, "#d9730d", "-"),
    ("high-degree", {"strategy": "high-degree"}, "#2e8b57", "-"),
    ("breadth-first", {"strategy": "bfs"}, "#444444", "-"),
    ("maxout, as published", {"strategy": "maxout"}, "#a64d9b", "-"),
)


def draw(bench, path):
    graph = bench.graphs[0] if bench.graphs else _GRAPH
    trials = [bench.curves("B", graph, **options) for _, options, _, _ in _LINES]
    means = [curves.mean(axis=0) for curves in trials]
    budget, ends = len(means[0]) - 1, np.array([mean[-1] for mean in means])
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for (label, _, colour, style), mean, height in zip(_LINES, means, _apart(ends), strict=True):
        ours = label.startswith("maxout-adaptive")
        axes.plot(mean, style, color=colour, linewidth=2.4 if ours else 1.4)
        axes.text(
            budget * 1.015, height, label, color=colour, va="center", weight="bold" if ours else "normal"
        )
    axes.set(xlabel="Requests", ylabel="Nodes found", xlim=(0, budget), ylim=(0, None))
    axes.set_title(f"{graph}: 5 seeds, 80 entries a page, mean of {len(trials[0])} crawls", loc="left")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6e6e6")
    with matplotlib.rc_context({"svg.hashsalt": "outprobe"}):  # the same file from the same results
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def _apart(heights):
    """Pushes labels down until none overlaps the one above."""
    placed, ceiling = heights.copy(), np.inf
    for index in np.argsort(-heights):
        placed[index] = min(heights[index], ceiling)
        ceiling = placed[index] - 0.048 * heights.max()
    return placed
