"""The paragraph's first sentence: what was crawled, when, and from where."""

from collections.abc import Iterator, Sequence

from adapters.registry import SourceSpec
from adapters.text import counted
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.store.runs import Origins


def how_it_started(study: Study, summary: Facts) -> Iterator[str]:
    runs = summary["runs"]
    source = _source_in_words(SourceSpec.parse(summary["source"] or ""), anonymous=study.anonymous)
    versions = dict.fromkeys(run["version"] or "(a version that was not recorded)" for run in runs)
    sentence = f"We crawled {source} with outprobe {listed(versions)}"

    days = _days(runs)
    if len(days) == 1:
        sentence += f" on {days[0]} (UTC)"
    elif days:
        sentence += f" between {days[0]} and {days[-1]} (UTC)"

    starts = _starts(study.origins)
    if starts:
        sentence += f", starting from {listed(starts)}"
    yield f"{sentence}."


def _source_in_words(source: SourceSpec, *, anonymous: bool) -> str:
    if not source.traits.from_file:
        return source.traits.title or source.name
    if anonymous or source.file is None:
        return "a dataset"
    return f"the dataset {source.file.name}"


def _days(runs: Sequence[Facts]) -> list[str]:
    """The dates on which a run started or ended, in order."""
    times = [run[end] for run in runs for end in ("started_at", "ended_at")]
    return sorted({time.partition("T")[0] for time in times if time})


def _starts(origins: Origins) -> list[str]:
    starts = []
    if origins.seeds:
        seeds = counted(origins.seeds, "seed")
        if origins.seed_accounts not in (0, origins.seeds):
            seeds += f" (which named {counted(origins.seed_accounts, 'account')})"
        starts.append(seeds)
    if origins.samples:
        starts.append(counted(origins.samples, "imported sample"))
    return starts
