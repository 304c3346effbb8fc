"""A sweep as one HTML file that needs nothing else."""

from collections.abc import Sequence
from pathlib import Path

from crawler.presentation.pages import PageTemplate, save
from crawler.replay.arena import Rules
from crawler.replay.figures import gain_ccdf, nodes_against_budget, styles_of
from crawler.replay.summary import count_trials, ranking, tables_by_start, trial_means
from crawler.replay.sweep import CrawlResult

_TEMPLATE = PageTemplate("replay/report.html")


def write_report(path: Path, results: Sequence[CrawlResult], rules: Rules, terms: Sequence[str] = ()) -> None:
    """`terms` are those of --match, if the sweep counted members."""
    first = results[0]
    given_rules = [f"{name.replace('_', '-')}: {value}" for name, value in vars(rules).items() if value]
    styles = styles_of(results)
    means = trial_means(results)
    settings = {(each.graph, each.start, each.budget) for each in means}

    page = _TEMPLATE.render(
        rules=[*given_rules, f"random-seed: {first.random_seed}"],
        terms=[f"“{term}”" for term in terms],
        counted=first.counted,
        styles=styles,
        settings=len(settings),
        trials=count_trials(results),
        ranking=ranking(means),
        growth=list(nodes_against_budget(results, styles)),
        gains=list(gain_ccdf(results, styles)),
        tables=tables_by_start(results, means),
    )
    save(path, page)
