"""When the ties were made, and which starter packs brought the most."""

from collections import Counter
from collections.abc import Iterator

from adapters.text import counted
from crawler.presentation.summary.layout import Percentage, Section
from crawler.presentation.summary.methods.stages import stages
from crawler.presentation.summary.parts import SummaryPart, Topic
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, percent
from crawler.store.consent import pseudonym
from crawler.store.dates import DatedFollow, dated_follows, was_dated
from crawler.store.edge_dates import month_of
from crawler.store.findings import Findings, Marks
from crawler.store.network import LEFT_OUT, places_by_id

_MOST_PACKS = 10
_MOST_MONTHS = 48
"""A table of more is shown by the year."""


def _facts(study: Study) -> Facts:
    findings = study.findings
    if not was_dated(study.db):
        return {"dates": None}

    among = findings.everyone() if findings.member is None else findings.member
    times: Counter[float] = Counter()
    packs: Counter[str] = Counter()
    for follow in _dated_among(findings, among):
        times[follow.since] += 1
        if follow.via:
            packs[follow.via] += 1

    months: Counter[str] = Counter()
    for time in sorted(times):
        months[month_of(time)] += times[time]

    dates = {
        "dated": times.total(),
        "undated": findings.edges_among(among) - times.total(),
        "months": [{"month": month, "ties": ties} for month, ties in months.items()],
        "via_packs": packs.total(),
        "packs": [{"via": _name(study, via), "ties": ties} for via, ties in packs.most_common(_MOST_PACKS)],
    }
    return {"dates": dates}


def _dated_among(findings: Findings, among: Marks) -> Iterator[DatedFollow]:
    is_among = (places_by_id(findings.db, findings.ids[among]) != LEFT_OUT).tobytes()
    for follow in dated_follows(findings.db):
        if is_among[follow.source] and is_among[follow.target]:
            yield follow


def _name(study: Study, via: str) -> str:
    """A pack's address names its owner."""
    return pseudonym(study.findings.header.secret, via) if study.anonymous else via


def _sections(summary: Facts) -> Iterator[Section]:
    dates = summary["dates"]
    if not dates:
        return

    period = "month" if len(dates["months"]) <= _MOST_MONTHS else "year"
    made: Counter[str] = Counter()
    for each in dates["months"]:
        year, _, _ = each["month"].partition("-")
        made[each["month"] if period == "month" else year] += each["ties"]

    rows = [(when, ties, Percentage(ties / dates["dated"])) for when, ties in made.items()]
    note = f"Only those that still stood when they were read. Without a date: {dates['undated']:,}."
    yield Section("dates", f"Ties by {period}", note, (period, "ties", "share"), rows)

    rows = [(pack["via"], pack["ties"], Percentage(pack["ties"] / dates["dated"])) for pack in dates["packs"]]
    note = "Older follows from a pack do not name it, so these are lower bounds."
    yield Section("packs", "Starter packs that brought most ties", note, ("pack", "ties", "share"), rows)


def _how_they_were_read(study: Study, summary: Facts) -> Iterator[str]:
    stage = stages(study.runs, lambda run: run.settings.dates).get(True)
    if stage is None:
        return
    if study.findings.header.source_spec.traits.from_file:
        yield stage.tell("we took the time of each edge from the dataset")
        return

    yield stage.tell("we read the date that the source states for each follow that a member had made")
    yield (
        "We kept the earliest of duplicates, and no date that lay in the future or before an account"
        " was known to exist."
    )


def _what_they_show(study: Study, summary: Facts) -> Iterator[str]:
    dates = summary["dates"]
    if not dates or not dates["dated"]:
        return

    ties = dates["dated"] + dates["undated"]
    among = "" if summary["members"] is None else " among members"
    first = dates["months"][0]["month"]
    last = dates["months"][-1]["month"]
    period = f"in {first}" if first == last else f"from {first} to {last}"
    share = percent(dates["dated"] / ties)
    yield f"Of the {counted(ties, 'follow')}{among}, {dates['dated']:,} ({share}) could be dated, {period}."
    if dates["via_packs"]:
        yield f"A starter pack led to at least {dates['via_packs']:,} of them."
    if not study.findings.header.source_spec.traits.from_file:
        yield "An unfollow erases its date, so the dates describe surviving follows only."


PART = SummaryPart(
    facts=_facts,
    sections=_sections,
    sentences={Topic.WORK: _how_they_were_read, Topic.FINDINGS: _what_they_show},
)
