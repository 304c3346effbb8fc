"""The paragraph's first sentences: what was crawled, when, and from where."""

from collections.abc import Iterator, Sequence

from adapters.registry import SourceSpec
from adapters.text import counted
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.store.runs import Origins, kept_of_samples
from crawler.store.seeds import count_moved, seeds_at_old_accounts

_DESIGNS: dict[str | None, str] = {
    "node": "all links of a random {share} of the accounts",
    "edge": "a random {share} of the links",
}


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

    if len(runs) > 1:
        sentence += f" in {counted(len(runs), 'run')}"

    starts = _starts(study.origins)
    if starts:
        sentence += f", starting from {listed(starts)}"
    yield f"{sentence}."

    moved = count_moved(study.db)
    if moved:
        yield f"For {counted(moved, 'seed')} whose account had moved, we took the new account."
    stayed = set(seeds_at_old_accounts(study.db).values())
    if stayed:
        yield f"For {counted(len(stayed), 'seed')} whose account had moved, we kept the old account."
    if study.origins.samples:
        yield _size_of_samples(study)
        yield _design_of_samples(study)


def _size_of_samples(study: Study) -> str:
    samples = study.origins.samples
    subject = "The sample" if len(samples) == 1 else "The samples"
    edge = "follow" if study.findings.directed else "tie"
    if any(sample.nodes is None for sample in samples):  # before format 3, sizes were not recorded
        accounts, pairs = kept_of_samples(study.db)
        return f"{subject} linked {counted(pairs, 'pair')} among {counted(accounts, 'account')}."

    sizes = []
    for sample in samples:
        size = f"{counted(sample.nodes or 0, 'account')} and {counted(sample.edges or 0, edge)}"
        if sample.explored:
            size += f" (the lists of {sample.explored:,} were given as whole, and count as read)"
        sizes.append(size)
    return f"{subject} had {'; '.join(sizes)}."


def _design_of_samples(study: Study) -> str:
    """Tells what the user last declared. It is not recorded which of several samples that described."""
    is_single = len(study.origins.samples) == 1
    declared = [run.settings for run in study.runs if run.settings.known_sample]
    if not declared:
        return f"How {'it was' if is_single else 'they were'} drawn was not recorded."

    settings = declared[-1]
    share = f"{100 * settings.sample_fraction:.3g}%" if settings.sample_fraction else "share"
    subject = "It" if is_single else "One"
    return f"{subject} was declared to hold {_DESIGNS[settings.known_sample].format(share=share)}."


def _source_in_words(source: SourceSpec, *, anonymous: bool) -> str:
    if not source.traits.from_file:
        return source.title
    if anonymous or source.file is None:
        return "a dataset"
    return f"the dataset {source.file.name}"


def _days(runs: Sequence[Facts]) -> list[str]:
    """The dates on which a run started or ended, in order. One that asked for nothing collected nothing."""
    collecting = [run for run in runs if run["requests"]] or runs
    times = [run[end] for run in collecting for end in ("started_at", "ended_at")]
    return sorted({time.partition("T")[0] for time in times if time})


def _starts(origins: Origins) -> list[str]:
    starts = []
    if origins.seeds:
        seeds = counted(origins.seeds, "seed")
        if origins.seed_accounts not in (0, origins.seeds):
            seeds += f" (which named {counted(origins.seed_accounts, 'account')})"
        starts.append(seeds)
    if origins.samples:
        starts.append(counted(len(origins.samples), "imported sample"))
    return starts
