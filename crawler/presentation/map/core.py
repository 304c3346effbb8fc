"""Which accounts a picture has room for."""

import numpy as np

from crawler.store.findings import Findings, Numbers

MOST_MEMBERS = 5_000
CORE = 3_000


def choose(findings: Findings, community: Numbers) -> tuple[Numbers, str]:
    """The accounts to draw, and words that say which they are."""
    if findings.member is None:
        group = np.arange(len(findings))
        noun = "account"
        room = CORE
    else:
        group = np.flatnonzero(findings.member)
        noun = "member"
        room = MOST_MEMBERS

    if len(group) == 1:
        return group, f"The one {noun}"
    if len(group) <= room:
        return group, f"All {len(group):,} {noun}s"

    core = group[_best_linked(_degrees_within(findings, group), community[group], room)]
    is_linked = _degrees_within(findings, core) > 0
    if is_linked.any():
        core = core[is_linked]
    return core, f"A core of {len(core):,} of the {len(group):,} {noun}s, the best linked of each community"


def _degrees_within(findings: Findings, group: Numbers) -> Numbers:
    """For each account of the group, its follows to and from the others."""
    inside = np.zeros(len(findings), np.int32)
    inside[group] = 1
    return np.asarray(findings.follows @ inside + inside @ findings.follows, np.int64)[group]


def _best_linked(degrees: Numbers, community: Numbers, room: int) -> Numbers:
    """The places of the `room` accounts to keep.

    Each community keeps the same share of its accounts, so that dense ones do not crowd the others out.
    """
    order = np.lexsort((-degrees, community))
    community = community[order]
    rank_in_community = np.arange(len(order)) - np.searchsorted(community, community) + 1
    top_share = rank_in_community / np.bincount(community)[community]
    top_share[degrees[order] == 0] += 1  # accounts with no edge come after all others

    kept = np.argsort(top_share, kind="stable")[:room]
    return np.sort(order[kept])
