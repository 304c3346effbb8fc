"""Groups of accounts that follow each other more than they follow the rest."""

from typing import NamedTuple

import numpy as np

from crawler.presentation.summary.accounts import FollowerCounts, largest
from crawler.presentation.summary.louvain import louvain
from crawler.presentation.summary.wording import Facts
from crawler.store.findings import NO_HOST, Findings, Numbers, announce

_DESCRIBED = 20
_LEADING = 3


class Communities(NamedTuple):
    """A division of the members into communities."""

    number: Numbers
    """Each account's community, from 1 for the largest. 0: it is no member, or has no edge to one."""
    modularity: float | None


def find_communities(findings: Findings) -> Communities:
    """Finds the communities among the members, with directions ignored.

    It uses Louvain: scikit-network's Leiden cannot be seeded, and a paper's figures must come out again.
    """
    announce(findings.header, "Finding communities")
    number = np.zeros(len(findings), np.int32)
    is_member = findings.members()
    follows = findings.follows_among(is_member)
    if not follows.nnz:
        return Communities(number, None)

    labels, modularity = louvain(follows)
    is_alone = np.bincount(labels) == 1
    number[is_member] = np.where(is_alone[labels], 0, labels + 1)
    return Communities(number, round(modularity, 4))


def describe_communities(communities: Communities, counts: FollowerCounts) -> Facts:
    """The summary's `communities`, `community_count` and `modularity`."""
    count = int(communities.number.max(initial=0))
    described = range(1, min(count, _DESCRIBED) + 1)
    return {
        "communities": [_describe(number, communities, counts) for number in described],
        "community_count": count,
        "modularity": communities.modularity,
    }


def _describe(number: int, communities: Communities, counts: FollowerCounts) -> Facts:
    """A community's size, its main hosts, and the accounts that have the most followers inside it."""
    findings = counts.findings
    inside = np.flatnonzero(communities.number == number)
    followers = np.bincount(findings.follows[inside].indices, minlength=len(findings))[inside]
    host = findings.host[inside]
    accounts_on = np.bincount(host[host != NO_HOST])
    return {
        "number": number,
        "size": len(inside),
        "leaders": [counts.describe(int(inside[at])) for at in largest(followers, _LEADING)],
        "hosts": [
            {"host": findings.host_names[at], "accounts": int(accounts_on[at])}
            for at in largest(accounts_on, _LEADING)
        ],
    }
