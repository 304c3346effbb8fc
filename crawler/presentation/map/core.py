"""Which accounts a picture has room for."""

import numpy as np

from crawler.store.findings import Findings, Numbers

MOST_MEMBERS = 5_000
CORE = 3_000


def choose(findings: Findings, community: Numbers) -> tuple[Numbers, str]:
    """The accounts to draw, and words that say which they are."""
    member = findings.member
    noun, room = ("accounts", CORE) if member is None else ("members", MOST_MEMBERS)
    group = np.arange(len(findings)) if member is None else np.flatnonzero(member)
    if len(group) <= room:
        return group, f"All {len(group):,} {noun}" if len(group) != 1 else f"The one {noun[:-1]}"
    core = group[_best_linked(_degrees(findings, group), community[group], room)]
    linked = core[_degrees(findings, core) > 0]
    core = linked if len(linked) else core
    return core, f"A core of {len(core):,} of the {len(group):,} {noun}, the best linked of each community"


def _degrees(findings: Findings, group: Numbers) -> Numbers:
    """Within the group."""
    inside = np.zeros(len(findings), np.int32)
    inside[group] = 1
    return np.asarray(findings.follows @ inside + inside @ findings.follows, np.int64)[group]


def _best_linked(degrees: Numbers, community: Numbers, room: int) -> Numbers:
    """The same share of each community, so that dense ones do not crowd the others out."""
    order = np.lexsort((-degrees, community))
    ranks = np.arange(len(order)) - np.searchsorted(community[order], community[order])
    shares = (ranks + 1) / np.bincount(community)[community[order]] + (degrees[order] == 0)
    return np.sort(order[np.argsort(shares, kind="stable")[:room]])
