"""The sentences on what the runs did, and why the last one stopped."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.text import counted
from crawler.presentation.summary.methods.stages import Stage, stages
from crawler.presentation.summary.parts import parts
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.store.runs import REVIEW, PastRun

_AIMS = {
    "nodes": "of the strategy {strategy} to find {sought}",
    "ties": "to read the follows among members",
    "changes": "to watch the members' lists",
}
"""What each goal's rounds are for. A part of the summary may add a goal."""
_CITATIONS = {
    "maxout": "The strategy maxout is MaxOutProbe (Soundarajan et al., 2015).",
    "maxout-adaptive": "The strategy maxout-adaptive builds on MaxOutProbe (Soundarajan et al., 2015): it"
    " estimates what each read would add, and takes the best.",
}
_STOPS: dict[str | None, str] = {
    "budget_spent": "its budget was spent",
    "time_spent": "its time was over",
    "frontier_empty": "no list within its scope was left to read",
    "low_yield": "requests found too little",
    "memory_limit": "it neared the limit of its memory",
    "unreachable": "the remaining servers did not answer",
    "postponed": "the remaining servers asked for a long pause",
}
_STOPS_OF_A_GOAL: dict[tuple[str, str | None], str] = {
    ("estimate", "frontier_empty"): "more draws would have added little",
}


def what_was_done(study: Study, summary: Facts) -> Iterator[str]:
    runs = study.runs
    yield from _requests_and_rounds(runs, study.findings.header.requests)

    for strategy, citation in _CITATIONS.items():
        if any(strategy in run.strategies for run in runs):
            yield citation

    unfinished = [run for run in runs if run.is_unfinished]
    if unfinished:
        name = Stage(unfinished, is_whole=False).name
        yield f"No end was recorded for {name}, so a few requests may be missing from the count."

    crawls = [run for run in runs if run.row.command != REVIEW]
    stop_reason = crawls[-1].row.stop_reason if crawls else None
    if stop_reason in _STOPS:
        subject = "It" if len(runs) == 1 else "The last run"
        if crawls[-1] is not runs[-1]:
            subject = "The last run that read lists"
        cause = _STOPS_OF_A_GOAL.get((crawls[-1].row.goal, stop_reason), _STOPS[stop_reason])
        yield f"{subject} stopped when {cause}."

    unknown = runs[0].unknown
    if unknown:
        yield f"For its earliest runs the database does not record {listed(unknown, 'or')}."


def _requests_and_rounds(runs: Sequence[PastRun], in_all: int) -> Iterator[str]:
    """One sentence for the whole crawl, and one for each stage if the runs did not all work alike."""
    # A command whose seeds were all refused is no run, but its requests were made.
    requests = max(in_all, sum(run.row.requests for run in runs))
    total = f"The crawl made {counted(requests, 'request')}"
    by_work = stages(runs, _kinds_of_work)
    if len(by_work) < 2:
        yield f"{total}{_rounds(runs)}."
        return

    yield f"{total}."
    for stage in by_work.values():
        yield stage.tell(f"it made {counted(stage.requests, 'request')}{_rounds(stage.runs)}")


def _kinds_of_work(run: PastRun) -> tuple[str, ...]:
    """What a run did. One that only finished the last run's round has its strategy all the same."""
    strategies = run.strategies or [run.settings.strategy]
    return tuple(_work(run, strategy) for strategy in strategies)


def _rounds(runs: Sequence[PastRun]) -> str:
    """A clause such as ", in 3 rounds to watch the members' lists". Empty if no round began."""
    rounds_by_work: Counter[str] = Counter()
    for run in runs:
        for strategy, rounds in run.strategies.items():
            rounds_by_work[_work(run, strategy)] += rounds

    clauses = [f"{counted(rounds, 'round')} {work}" for work, rounds in rounds_by_work.items()]
    return f", in {'; and '.join(clauses)}" if clauses else ""


def _work(run: PastRun, strategy: str) -> str:
    """What some rounds were for, and how they read."""
    settings = run.settings
    sought = "members" if settings.member_rule().matches else "accounts"

    words = [_aim_of(run.row.goal).format(strategy=strategy, sought=sought)]
    if settings.direction != "both":
        words.append(f"reading {settings.direction} lists only")
    if settings.max_pages:
        words.append(f"with at most {counted(settings.max_pages, 'page')} of a list")
    return ", ".join(words)


def _aim_of(goal: str) -> str:
    aims = dict(_AIMS)
    for part in parts():
        aims |= part.aims
    return aims.get(goal, f"towards the goal {goal}")
