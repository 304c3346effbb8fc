"""A sweep's rows, boiled down to means, spreads and gains."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean, geometric_mean, stdev
from typing import NamedTuple, TypeVar

from crawler.replay.sweep import CrawlResult

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Gains(NamedTuple):
    """New nodes as a ratio to each yardstick's; None where the yardstick found none."""

    over_random: float | None
    over_high_degree: float | None
    of_greedy: float | None


class Cell(NamedTuple):
    """The trials of one strategy from one kind of start, with one budget."""

    graph: str
    start: str
    budget: int
    strategy: str
    spent: float
    mean: float
    deviation: float
    gains: Gains


class ResultTable(NamedTuple):
    """For a terminal or a page. The first column holds names; counts are `int`, and ratios `float`."""

    title: str
    header: Sequence[str]
    lines: Sequence[Sequence[str | float | None]]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def cells(rows: Iterable[CrawlResult]) -> list[Cell]:
    groups = grouped(rows, lambda row: (row.graph, row.start, row.budget, row.strategy))
    return [_cell(trials) for trials in groups.values()]


def overall(cells: Iterable[Cell]) -> dict[str, Gains]:
    """Each strategy's geometric mean over graphs, starts and budgets."""
    return {
        strategy: Gains(*map(_geometric_mean, zip(*(cell.gains for cell in own), strict=True)))
        for strategy, own in grouped(cells, lambda cell: cell.strategy).items()
    }


def gain_over_random(row: CrawlResult) -> float:
    """The paper's measure: by how many percent the whole observed graph is larger than `random`'s."""
    return 100 * (row.new_nodes - row.random_new_nodes) / max(1, row.start_nodes + row.random_new_nodes)


def area(gains: Sequence[float]) -> float:
    """The area under the complementary CDF of `gains`, to the right of zero."""
    return fmean(max(gain, 0.0) for gain in gains)


def tables(rows: Sequence[CrawlResult]) -> list[ResultTable]:
    """One for each graph and start, then one of all together if there is more than one setting."""
    summary, ratios = cells(rows), ["vs random", "vs high-degree", "of greedy"]
    trials = len({row.trial for row in rows})
    result = [
        ResultTable(
            f"{graph}, start {start}, budget in {rows[0].unit}, {trials} trial{'s' * (trials > 1)}",
            ["strategy", "budget", "spent", f"new {rows[0].counted}", "s.d.", *ratios],
            [_line(cell, trials) for cell in sorted(own, key=lambda cell: (cell.budget, -cell.mean))],
        )
        for (graph, start), own in grouped(summary, lambda cell: (cell.graph, cell.start)).items()
    ]
    means = overall(summary)
    if len(summary) > len(means):
        ranked = sorted(means, key=lambda strategy: -(means[strategy].of_greedy or 0))
        lines = [(strategy, *means[strategy]) for strategy in ranked]
        result.append(
            ResultTable("All graphs, starts and budgets: geometric means", ["strategy", *ratios], lines)
        )
    return result


def _cell(trials: Sequence[CrawlResult]) -> Cell:
    first, found = trials[0], [row.new_nodes for row in trials]
    yardsticks = [(row.random_new_nodes, row.high_degree_new_nodes, row.greedy_new_nodes) for row in trials]
    totals = map(sum, zip(*yardsticks, strict=True))
    return Cell(
        first.graph,
        first.start,
        first.budget,
        first.strategy,
        spent=fmean(row.spent for row in trials),
        mean=fmean(found),
        deviation=stdev(found) if len(found) > 1 else 0.0,
        gains=Gains(*(sum(found) / total if total else None for total in totals)),
    )


def _geometric_mean(ratios: Iterable[float | None]) -> float | None:
    known = [ratio for ratio in ratios if ratio is not None]
    if not known:
        return None
    return geometric_mean(known) if all(known) else 0.0


def _line(cell: Cell, trials: int) -> list[str | float | None]:
    spread = round(cell.deviation) if trials > 1 else None
    return [cell.strategy, cell.budget, round(cell.spent), round(cell.mean), spread, *cell.gains]
