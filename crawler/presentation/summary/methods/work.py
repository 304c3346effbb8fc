"""The sentences on what the runs did, and why the last one stopped."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.text import counted
from crawler.presentation.summary.parts import parts
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.store.runs import PastRun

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


def what_was_done(study: Study, summary: Facts) -> Iterator[str]:
    runs = study.runs
    yield _requests_and_rounds(runs)

    for strategy, citation in _CITATIONS.items():
        if any(strategy in run.strategies for run in runs):
            yield citation

    stop_reason = runs[-1].row.stop_reason
    if stop_reason in _STOPS:
        yield f"It stopped when {_STOPS[stop_reason]}."

    unknown = runs[0].unknown
    if unknown:
        yield f"For its earliest runs the database does not record {listed(unknown, 'or')}."


def _requests_and_rounds(runs: Sequence[PastRun]) -> str:
    requests = counted(sum(run.row.requests for run in runs), "request")
    rounds_by_stage: Counter[str] = Counter()
    for run in runs:
        for strategy, rounds in run.strategies.items():
            rounds_by_stage[_stage(run, strategy)] += rounds
    if not rounds_by_stage:
        return f"The crawl made {requests}."

    stages = [f"{counted(rounds, 'round')} {stage}" for stage, rounds in rounds_by_stage.items()]
    return f"The crawl made {requests}, in {'; and '.join(stages)}."


def _stage(run: PastRun, strategy: str) -> str:
    """What some rounds were for, and how they read. Runs that get the same words count as one stage."""
    settings = run.settings
    has_match_rule = settings.match or settings.match_hosts
    sought = "members" if has_match_rule else "accounts"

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
