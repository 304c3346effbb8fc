"""What each term of `--match` and `--exclude` has done."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.presentation.summary.layout import Section
from crawler.presentation.summary.parts import SummaryPart
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts
from crawler.store.reasons import spellings
from crawler.store.term_counts import TermCounts, count_terms


def _facts(study: Study) -> Facts:
    match = _names(study, study.settings.match, "term")
    exclude = _names(study, study.settings.exclude, "excluded term")
    if not (match or exclude):
        return {"terms": None}

    counts = count_terms(study.db, study.findings.header)
    admitted = [
        {"term": name, "admitted": counts.admitted[term], "alone": counts.admitted_alone[term]}
        for term, name in match.items()
    ]
    kept_out = [{"term": name, "kept_out": counts.kept_out[term]} for term, name in exclude.items()]
    warnings = list(_warnings(counts, match, exclude))
    return {"terms": {"match": admitted, "exclude": kept_out, "warnings": warnings}}


def _names(study: Study, terms: list[str], kind: str) -> dict[str, str]:
    """What to call each term, by its normal spelling. Under pseudonyms it has only a number."""
    written = spellings(terms)
    if study.anonymous:
        return {term: f"{kind} {number}" for number, term in enumerate(written, 1)}
    return written


def _warnings(counts: TermCounts, match: dict[str, str], exclude: dict[str, str]) -> Iterator[str]:
    if counts.unattributed:
        members = counted(counts.unattributed, "member")
        yield f"An older version admitted {members} without noting the term, so these counts are too low."
        return

    for term, name in match.items():
        if not counts.admitted[term]:
            yield f'"{name}" admits no account. {_why_none(counts.held[term])}'
    for term, name in exclude.items():
        if counts.kept_anyway[term]:
            members = counted(counts.kept_anyway[term], "member")
            yield f'"{name}" is in the profile of {members} that a seed or a decision keeps in the group.'


def _why_none(holders: int) -> str:
    if holders:
        return f"It was found in {counted(holders, 'profile')}, which the rest of the rule had settled."
    return "No profile that was searched for it holds it: check its spelling, or put a * at either end."


def _sections(summary: Facts) -> Iterator[Section]:
    terms = summary["terms"]
    if terms is None:
        return

    rows = [(each["term"], each["admitted"], each["alone"], None) for each in terms["match"]]
    rows += [(each["term"], None, None, each["kept_out"]) for each in terms["exclude"]]
    yield Section(
        "terms",
        "Terms",
        "An account counts under each term that it holds. Seeds and your own decisions are left out.",
        ("term", "admitted", "by it alone", "kept out"),
        rows,
    )
    yield Section("term-warnings", "Warnings about the terms", points=terms["warnings"])


PART = SummaryPart(facts=_facts, sections=_sections)
