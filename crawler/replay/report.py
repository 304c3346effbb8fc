"""A sweep as one HTML file that needs nothing else."""

from collections.abc import Sequence
from pathlib import Path

from crawler.presentation.pages import Page, save
from crawler.replay.arena import Rules
from crawler.replay.figures import gain_ccdf, nodes_against_budget, styles_of
from crawler.replay.summary import cells, overall, tables
from crawler.replay.sweep import CrawlResult

_PAGE = Page("replay/report.html")


def write_report(path: Path, rows: Sequence[CrawlResult], rules: Rules) -> None:
    given = [f"{name.replace('_', '-')}: {value}" for name, value in vars(rules).items() if value]
    styles, each = styles_of(rows), cells(rows)
    settings = {(cell.graph, cell.start, cell.budget) for cell in each}
    page = _PAGE.render(
        rules=[*given, f"random-seed: {rows[0].random_seed}"],
        counted=rows[0].counted,
        styles=styles,
        settings=len(settings),
        trials=len({row.trial for row in rows}),
        ranking=sorted(overall(each).items(), key=lambda pair: -(pair[1].of_greedy or 0)),
        growth=list(nodes_against_budget(rows, styles)),
        gains=list(gain_ccdf(rows, styles)),
        tables=[
            table for table in tables(rows) if "budget" in table.header
        ],  # the ranking replaces the other
    )
    save(path, page)
