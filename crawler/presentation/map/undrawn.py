"""The accounts that the crawl knows and the picture lacks, so that the search can say why."""

from typing import Any

import numpy as np

from adapters.text import printable
from crawler.presentation.map.cards import LONGEST_KEY, LONGEST_NAME
from crawler.presentation.pages.filters import in_a_line
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.store.findings import Findings, Numbers
from crawler.store.reasons import read_reasons
from crawler.store.review import accounts_of

MOST_UNDRAWN = 25_000

_OUTSIDE_THE_CORE = "Not drawn: the picture has room only for the best linked of each community."


def undrawn(counts: FollowerCounts, drawn: Numbers) -> dict[str, Any]:
    """Each account is its name, its key if that differs, and a place in `reasons`. Pseudonyms get none."""
    findings = counts.findings
    listed = drawn[:0] if findings.anonymous else _likeliest_sought(counts, drawn)
    nodes = findings.ids[listed].tolist()
    accounts = accounts_of(findings.db, nodes)

    reasons: dict[str, int] = {}
    rows = []
    for node, reason in zip(nodes, _reasons(findings, listed), strict=True):
        account = accounts[node]
        name = printable(account.handle or account.key, LONGEST_NAME)
        key = printable(account.key, LONGEST_KEY) if account.handle else ""
        rows.append((name, key, reasons.setdefault(reason, len(reasons))))
    return {"accounts": rows, "reasons": list(reasons), "unlisted": len(findings) - len(drawn) - len(rows)}


def _likeliest_sought(counts: FollowerCounts, drawn: Numbers) -> Numbers:
    """Members come first, and then those whom most members follow."""
    findings = counts.findings
    followers = counts.seen if counts.by_members is None else counts.by_members
    interest = followers.astype(np.int32)
    interest[findings.members()] += len(findings)
    interest[drawn] = -1

    count = min(MOST_UNDRAWN, len(findings) - len(drawn))
    return np.argsort(-interest, kind="stable")[:count].copy()


def _reasons(findings: Findings, listed: Numbers) -> list[str]:
    nodes = findings.ids[listed]
    outsiders = nodes[~findings.members()[listed]].tolist()
    verdicts = read_reasons(findings.db, findings.header, outsiders) if outsiders else {}

    def reason(node: int) -> str:
        if node not in verdicts:
            return _OUTSIDE_THE_CORE
        return f"Not drawn: it is no member ({in_a_line(verdicts[node].text)})."

    return list(map(reason, nodes.tolist()))
