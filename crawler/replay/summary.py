"""A sweep's results, boiled down to means, spreads and gains."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean, geometric_mean, stdev
from typing import NamedTuple, TypeVar

from crawler.replay.sweep import CrawlResult

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")

_GAIN_HEADINGS = ("vs random", "vs high-degree", "of greedy")


class Ratios(NamedTuple):
    """A strategy's new nodes as a ratio to each yardstick's. A ratio is None if the yardstick found none."""

    over_random: float | None
    over_high_degree: float | None
    of_greedy: float | None


class TrialMeans(NamedTuple):
    """The means over the trials of one strategy, from one kind of start and with one budget."""

    graph: str
    start: str
    budget: int
    strategy: str
    spent: float
    mean: float
    deviation: float
    gains: Ratios


class ResultTable(NamedTuple):
    """A table for a terminal or a page.

    The first column holds names. In the others, counts are `int` and ratios are `float`.
    """

    title: str
    header: Sequence[str]
    lines: Sequence[Sequence[str | float | None]]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items that share each key, in the order in which the keys first appear."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def deviation(values: Sequence[float]) -> float:
    """The sample's standard deviation, taken as 0 for a single value."""
    return stdev(values) if len(values) > 1 else 0.0


def trial_means(results: Iterable[CrawlResult]) -> list[TrialMeans]:
    """Averages over the trials, for each graph, start, budget and strategy."""
    groups = grouped(results, lambda result: (result.graph, result.start, result.budget, result.strategy))
    return [_means_of(trials) for trials in groups.values()]


def ranking(means: Iterable[TrialMeans]) -> list[tuple[str, Ratios]]:
    """Each strategy with its geometric means over graphs, starts and budgets. The best comes first."""
    overall = {}
    for strategy, own in grouped(means, lambda each: each.strategy).items():
        by_yardstick = zip(*(each.gains for each in own), strict=True)
        overall[strategy] = Ratios(*map(_geometric_mean, by_yardstick))
    return sorted(overall.items(), key=lambda pair: -(pair[1].of_greedy or 0))


def gain_over_random(result: CrawlResult) -> float:
    """The paper's measure: by how many percent the whole observed graph is larger than `random`'s."""
    observed_by_random = result.start_nodes + result.random_new_nodes
    return 100 * (result.new_nodes - result.random_new_nodes) / max(1, observed_by_random)


def area(gains: Sequence[float]) -> float:
    """The area under the complementary CDF of `gains`, to the right of zero."""
    return fmean(max(gain, 0.0) for gain in gains)


def tables(results: Sequence[CrawlResult]) -> list[ResultTable]:
    """A table for each graph and start, and then the ranking if it sums up more than one line a strategy."""
    means = trial_means(results)
    ranked = ranking(means)
    detailed = tables_by_start(results, means)
    if len(means) == len(ranked):
        return detailed

    title = "All graphs, starts and budgets: geometric means"
    lines = [(strategy, *ratios) for strategy, ratios in ranked]
    return [*detailed, ResultTable(title, ["strategy", *_GAIN_HEADINGS], lines)]


def tables_by_start(results: Sequence[CrawlResult], means: Sequence[TrialMeans]) -> list[ResultTable]:
    """A table for each graph and start. Within a budget, the best strategy comes first."""
    first = results[0]
    trials = count_trials(results)
    noun = "trial" if trials == 1 else "trials"
    header = ["strategy", "budget", "spent", f"new {first.counted}", "s.d.", *_GAIN_HEADINGS]
    made = []
    for (graph, start), own in grouped(means, lambda each: (each.graph, each.start)).items():
        title = f"{graph}, start {start}, budget in {first.unit}, {trials} {noun}"
        ordered = sorted(own, key=lambda each: (each.budget, -each.mean))
        made.append(ResultTable(title, header, [_line(each, trials) for each in ordered]))
    return made


def count_trials(results: Iterable[CrawlResult]) -> int:
    return len({result.trial for result in results})


def _means_of(trials: Sequence[CrawlResult]) -> TrialMeans:
    first = trials[0]
    found = [trial.new_nodes for trial in trials]
    gains = Ratios(
        over_random=_ratio(found, [trial.random_new_nodes for trial in trials]),
        over_high_degree=_ratio(found, [trial.high_degree_new_nodes for trial in trials]),
        of_greedy=_ratio(found, [trial.greedy_new_nodes for trial in trials]),
    )
    return TrialMeans(
        graph=first.graph,
        start=first.start,
        budget=first.budget,
        strategy=first.strategy,
        spent=fmean(trial.spent for trial in trials),
        mean=fmean(found),
        deviation=deviation(found),
        gains=gains,
    )


def _ratio(found: Sequence[int], by_yardstick: Sequence[int]) -> float | None:
    if not any(by_yardstick):
        return None
    return sum(found) / sum(by_yardstick)


def _geometric_mean(ratios: Iterable[float | None]) -> float | None:
    known = [ratio for ratio in ratios if ratio is not None]
    if not known:
        return None
    if 0 in known:
        return 0.0
    return geometric_mean(known)


def _line(means: TrialMeans, trials: int) -> list[str | float | None]:
    spread = round(means.deviation) if trials > 1 else None
    return [means.strategy, means.budget, round(means.spent), round(means.mean), spread, *means.gains]
