"""The summary's part on how much is left: the estimate, the corrected figures, and the curve of finds."""

from collections.abc import Iterator
from dataclasses import asdict, fields

import numpy as np

from adapters.files.writers.network import iso_time
from adapters.text import counted
from crawler.presentation import estimate as words
from crawler.presentation.summary.layout import Percentage, Section
from crawler.presentation.summary.parts import SummaryPart, Topic
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.unseen import followers, host_shares, populations
from crawler.presentation.summary.wording import Facts
from crawler.store.estimates import (
    Outdated,
    SizeEstimate,
    growth_by_round,
    latest_estimate,
    read_estimate,
    read_waves,
    usable_waves,
)
from crawler.store.findings import Marks

_POINTS = 200
_ROWS = 10
_GROUPS = {"found": "found", "unseen": "not found at the time", "whole": "the whole"}
_LITTLE_GROWTH = 1.1
"""Once a crawl has grown by this factor, the figures of the unseen are told in the past tense."""


def _facts(study: Study) -> Facts:
    findings = study.findings
    estimate = read_estimate(study.db, findings.header, findings.header.run_time(study.now))
    if estimate is None:
        return {"estimate": None}

    member = findings.everyone() if findings.member is None else findings.member
    facts = asdict(estimate) | _corrected(study, estimate, member) | {"curve": _curve(study, member)}
    headline, *caveats = words.sentences(estimate)
    text = [headline, *_about_the_unseen(facts), *caveats]
    return {"estimate": facts | {"made_on": iso_time(estimate.made_at), "text": text}}


def _corrected(study: Study, estimate: SizeEstimate, member: Marks) -> Facts:
    """Figures for the whole, if the estimate has a total and is about today's members."""
    row = latest_estimate(study.db)
    assert row is not None
    waves = usable_waves(read_waves(study.db, row))
    facts: Facts = {"waves": len(waves), "found_then": row.found, "followers": None, "hosts": []}
    if estimate.doubt or estimate.outdated not in (None, Outdated.TIME):
        return facts

    groups = populations(study.findings, member, waves)
    return facts | {
        "followers": followers(study.findings, groups),
        "hosts": host_shares(study.findings, groups),
    }


def _curve(study: Study, member: Marks) -> list[Facts]:
    """Today's members, by the requests after which each had been seen."""
    header = study.findings.header
    growth = np.array([*growth_by_round(study.db), (header.requests, header.next_node)])
    found = study.findings.ids[member].searchsorted(growth[:, 1])
    points = dict(zip(growth[:, 0].tolist(), found.tolist(), strict=True))
    every = [{"requests": requests, "found": count} for requests, count in sorted(points.items())]
    return _spread(every, _POINTS)


def _spread(points: list[Facts], most: int) -> list[Facts]:
    """At most so many of the points, evenly spread over the requests, and with the last among them."""
    requests = np.array([point["requests"] for point in points])
    places = requests.searchsorted(np.linspace(requests[0], requests[-1], most))
    return [points[place] for place in np.unique(places)]


def _about_the_unseen(facts: Facts) -> Iterator[str]:
    groups = facts["followers"]
    if not (groups and groups["unseen"]):
        return
    is_recent = facts["found"] <= _LITTLE_GROWTH * facts["found_then"]
    subject = "Those not found have" if is_recent else "Those not found at the time had"
    against = f", against {groups['found']['median']:,} for those found" if groups["found"] else ""
    yield f"{subject} a median of {counted(groups['unseen']['median'], 'follower')}{against}."


def _sections(summary: Facts) -> Iterator[Section]:
    facts = summary["estimate"]
    if facts is None:
        return
    yield Section("estimate", "How much is left", points=facts["text"])

    groups = facts["followers"] or {}
    yield Section(
        "estimate-followers",
        "Followers, corrected for those not found",
        headings=["", "mean", "median"],
        rows=[[_GROUPS[name], each["mean"], each["median"]] for name, each in groups.items() if each],
    )
    yield Section(
        "estimate-hosts",
        "Hosts, corrected for those not found",
        headings=["host", "of those found", "of the whole"],
        rows=[
            [row["host"], Percentage(row["found"]), Percentage(row["whole"])]
            for row in facts["hosts"][:_ROWS]
        ],
    )
    yield _curve_section(facts)


def _curve_section(facts: Facts) -> Section:
    whole = None if facts["outdated"] else facts["total"]
    rows = [
        [point["requests"], point["found"], Percentage(point["found"] / whole) if whole else None]
        for point in _spread(facts["curve"], _ROWS)
    ]
    title = f"{words.noun(_as_estimate(facts)).capitalize()}s found against requests"
    return Section("estimate-curve", title, headings=["requests", "found", "of the estimate"], rows=rows)


def _methods(study: Study, summary: Facts) -> Iterator[str]:
    if summary["estimate"] is None:
        return
    estimate = _as_estimate(summary["estimate"])
    noun = words.noun(estimate)
    if estimate.requests:
        yield (
            f"To estimate the number of {noun}s we spent {counted(estimate.requests, 'request')} on lists"
            f" drawn at random with known chances, first those of known {noun}s and then those of the {noun}s"
            " that they showed, and weighted each find by its chance and by the number of lists that lead to"
            " it (multiplicity sampling)."
        )

    if estimate.doubt:
        yield f"There are {words.size(estimate)}; {words.doubt(estimate.doubt)}."
    elif estimate.is_exact:
        yield f"We found all that can be reached: {counted(estimate.found, noun)}."
    else:
        yield f"We estimate {words.size(estimate)}, of which we found {words.share_found(estimate)}."
    yield from words.limits(estimate)
    if estimate.outdated:
        yield words.outdated(estimate.outdated)


def _as_estimate(facts: Facts) -> SizeEstimate:
    return SizeEstimate(**{field.name: facts[field.name] for field in fields(SizeEstimate)})


PART = SummaryPart(
    facts=_facts,
    sections=_sections,
    sentences={Topic.FINDINGS: _methods},
    aims={"estimate": "of random draws to estimate how many were not found"},
)
