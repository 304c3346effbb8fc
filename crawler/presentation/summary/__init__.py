"""Who is in a crawl, how complete it is, and how it was made. docs/summary.md explains the keys."""

from pathlib import Path
from typing import Any

import numpy as np

from crawler.presentation.summary.accounts import Accounts
from crawler.presentation.summary.advice import advice
from crawler.presentation.summary.communities import Communities, describe_communities, find_communities
from crawler.presentation.summary.coverage import coverage
from crawler.presentation.summary.hosts import hosts
from crawler.presentation.summary.methods import BIBTEX, methods
from crawler.store import open_readonly
from crawler.store.findings import Findings, read_findings
from crawler.store.freshness import daily_changes, list_ages
from crawler.store.runs import read_origins, read_runs
from crawler.store.timeline import lists_read_again, was_watched

Summary = dict[str, Any]


def summary_of(database: Path, now: float) -> Summary:
    with open_readonly(database) as db:
        findings = read_findings(db)
        return summarise(Accounts(findings), find_communities(findings), now)


def summarise(accounts: Accounts, communities: Communities, now: float) -> Summary:
    findings = accounts.findings
    db, header = findings.db, findings.header
    summary = {
        **_totals(findings),
        **accounts.leaders(),
        **describe_communities(communities, accounts),
        **hosts(findings),
        "coverage": coverage(findings),
        "changes": daily_changes(db, header) if was_watched(db) else None,
        "lists_read_again": lists_read_again(db),
        "list_ages": list_ages(db, header, now),
        "runs": read_runs(db),
    }
    summary["coverage"] |= advice(summary, findings.settings)
    paragraph = methods(summary, findings.settings, read_origins(db), anonymous=findings.anonymous)
    return summary | {"methods": paragraph, "bibtex": BIBTEX}


def _totals(findings: Findings) -> Summary:
    member = findings.member
    return {
        "source": findings.header.source,
        "directed": bool(findings.header.directed),
        "nodes": len(findings),
        "edges": findings.edges_among(np.ones(len(findings), bool)),
        "members": None if member is None else int(member.sum()),
        "member_edges": None if member is None else findings.edges_among(member),
        "left_out": max(0, findings.header.nodes - len(findings)),
    }
