"""How much of the truth a crawl holds, as far as that can be told from inside."""

import numpy as np

from crawler.presentation.summary.pairs import known_pairs
from crawler.presentation.summary.wording import Facts, share
from crawler.store.findings import Findings, Marks
from crawler.store.status import LIST_STATES


def coverage(findings: Findings) -> Facts:
    """The same measures for all accounts, and for the members if those are fewer."""
    return {
        "all": _coverage_of(findings, findings.everyone()),
        "members": None if findings.member is None else _coverage_of(findings, findings.member),
    }


def _coverage_of(findings: Findings, group: Marks) -> Facts:
    explored = group & findings.followers.complete & findings.following.complete
    has_count = group & (findings.followers.reported >= 0)
    return {
        "accounts": int(group.sum()),
        "explored": int(explored.sum()),
        "with_counts": int(has_count.sum()),
        "follows_read": _follows_read(findings, group),
        "pairs_known": known_pairs(findings, group),
        "seen_once": _seen_once(findings, group),
        "lists": _lists_by_state(findings, group),
    }


def _follows_read(findings: Findings, group: Marks) -> float | None:
    """The share that was read of the follows that the group's counts report."""
    read = 0.0
    reported = 0.0
    for side in findings.sides.values():
        has_count = group & (side.reported >= 0)
        # A stale count may be below what was read, which must not make up for another account's gap.
        read += float(np.minimum(side.read, side.reported)[has_count].sum())
        reported += float(side.reported[has_count].sum(dtype=np.float64))
    return share(read, reported)


def _seen_once(findings: Findings, group: Marks) -> float | None:
    """The share of the group that has a single edge."""
    edges = np.sum([side.read[group] for side in findings.sides.values()], axis=0)
    return share(int((edges == 1).sum()), len(edges))


def _lists_by_state(findings: Findings, group: Marks) -> dict[str, int]:
    counts = np.zeros(len(LIST_STATES), np.int64)
    for side in findings.sides.values():
        counts += np.bincount(side.state[group], minlength=len(LIST_STATES))
    return dict(zip(LIST_STATES, counts.tolist(), strict=True))
