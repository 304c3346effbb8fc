"""A sweep as one HTML file that needs nothing else. Needs the `plot` extra."""

import io
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from adapters.files import atomic_output
from adapters.text import printable
from crawler.replay.figures import gain_ccdf, nodes_against_budget
from crawler.replay.jobs import Rules
from crawler.replay.summary import Table, grouped, tables
from crawler.replay.sweep import Row

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>outprobe replay</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: white }
p { max-width: 48rem }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; margin: 1.5rem 0; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600 }
th, td { padding: .15rem .75rem; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
code { overflow-wrap: anywhere }
</style>
<h1>outprobe replay</h1>"""

_NODES = """<h2>Nodes against budget</h2>
<p>The size of the observed graph, the start included. Points are means over the trials, with one standard
deviation either way. The all-seeing greedy knows the true graph, so no crawl can use it.</p>"""

_GAINS = """<h2>Gain over random</h2>
<p>By how many percent the observed graph is larger than after random probing from the same start, at the
largest budget, over all graphs and trials. Further right is better. The area is that under the curve to the
right of zero: the mean gain, with losses counted as nothing.</p>"""

_TABLES = """<h2>New nodes</h2>
<p>Means over the trials. The ratios compare new nodes alone, so they are further from 1 than the gains
above.</p>"""


def write_report(path: Path, rows: Sequence[Row], rules: Rules) -> None:
    given = [f"{name.replace('_', '-')}: {value}" for name, value in vars(rules).items() if value]
    settings = "; ".join([*given, f"random-seed: {rows[0].random_seed}"])
    page = "\n".join([_HEAD, f"<p><code>{_text(settings)}</code></p>", *_sections(rows), "</html>\n"])
    with atomic_output(path) as temporary:
        temporary.write_text(page, "utf-8")


def _sections(rows: Sequence[Row]) -> Iterator[str]:
    yield _NODES
    at_largest_budget = []
    for graph, own in grouped(rows, lambda row: row.graph).items():
        yield f"<h3>{_text(graph)} ({own[0].graph_nodes:,} nodes)</h3>"
        yield _svg(nodes_against_budget(own))
        largest = max(row.budget for row in own)
        at_largest_budget += [row for row in own if row.budget == largest]
    yield _GAINS
    yield _svg(gain_ccdf(at_largest_budget))
    yield _TABLES
    yield from map(_table, tables(rows))


def _svg(figure: Figure) -> str:
    out = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "outprobe"}):
        figure.savefig(out, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    document = out.getvalue()
    return document[document.index("<svg") :]


def _table(table: Table) -> str:
    header = "".join(f"<th>{_text(name)}" for name in table.header)
    lines = "".join("\n<tr>" + "".join(f"<td>{_cell(value)}" for value in line) for line in table.lines)
    return f"<table><caption>{_text(table.title)}</caption>\n<tr>{header}{lines}\n</table>"


def _cell(value: str | float | None) -> str:
    if isinstance(value, int | float):
        return format(value, "," if isinstance(value, int) else ".2f")
    return _text(value or "-")


def _text(value: str) -> str:
    return escape(printable(value))
