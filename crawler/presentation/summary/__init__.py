"""Who is in a crawl, how complete it is, and how it was made. docs/reference/summary.md explains the keys."""

from collections.abc import Sequence
from pathlib import Path

from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.advice import advice
from crawler.presentation.summary.communities import describe_communities, find_communities
from crawler.presentation.summary.coverage import coverage
from crawler.presentation.summary.hosts import hosts
from crawler.presentation.summary.methods import BIBTEX, methods
from crawler.presentation.summary.parts import parts
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts
from crawler.store import open_readonly
from crawler.store.findings import Findings, read_findings
from crawler.store.freshness import daily_changes, list_ages
from crawler.store.timeline import lists_read_again, was_watched


def summary_of(database: Path, now: float, by: Sequence[str] = ()) -> Facts:
    """The document that `outprobe summary --json` prints."""
    with open_readonly(database) as db:
        findings = read_findings(db)
        return summarise(Study(FollowerCounts(findings), find_communities(findings), now, by))


def summarise(study: Study) -> Facts:
    """The summary of findings that are already read. The figures come first, and the words rest on them."""
    findings = study.findings
    db = study.db
    header = findings.header

    summary = {
        **_totals(findings),
        **study.counts.leaders(),
        **describe_communities(study.communities, study.counts),
        **hosts(findings),
        "coverage": coverage(findings),
        "changes": daily_changes(db, header) if was_watched(db) else None,
        "lists_read_again": lists_read_again(db),
        "list_ages": list_ages(db, header, study.now),
        "runs": [run.as_json() for run in study.runs],
    }
    for part in parts():
        summary |= part.facts(study)

    summary["coverage"] |= advice(summary, study.settings)
    summary["methods"] = methods(study, summary)
    summary["bibtex"] = BIBTEX
    return summary


def _totals(findings: Findings) -> Facts:
    member = findings.member
    return {
        "source": findings.header.source,
        "directed": findings.directed,
        "nodes": len(findings),
        "edges": findings.edges_among(findings.everyone()),
        "members": None if member is None else int(member.sum()),
        "member_edges": None if member is None else findings.edges_among(member),
        "left_out": max(0, findings.header.nodes - len(findings)),
    }
