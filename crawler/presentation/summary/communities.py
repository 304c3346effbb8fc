"""Groups of accounts that follow each other more than they follow the rest."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from crawler.presentation.summary.accounts import FollowerCounts, largest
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
    number = np.zeros(len(findings), np.int64)
    members = np.arange(len(findings))
    follows = findings.follows
    if findings.member is not None:
        members = members[findings.member]
        follows = follows[members][:, members]
    if not follows.nnz:
        return Communities(number, None)

    from sknetwork.clustering import Louvain  # slow to import

    ties = csr_matrix(follows + follows.T, dtype=np.float32)
    labels = Louvain(modularity="newman", return_probs=False, return_aggregate=False).fit_predict(ties)
    is_alone = np.bincount(labels)[labels] == 1
    number[members] = np.where(is_alone, 0, labels + 1)
    return Communities(number, _modularity(ties, labels.astype(np.int32)))


def describe_communities(communities: Communities, counts: FollowerCounts) -> Facts:
    """The summary's `communities`, `community_count` and `modularity`."""
    count = int(communities.number.max(initial=0))
    described = range(1, min(count, _DESCRIBED) + 1)
    return {
        "communities": [_describe(number, communities, counts) for number in described],
        "community_count": count,
        "modularity": communities.modularity,
    }


def _modularity(ties: csr_matrix, labels: Numbers) -> float:
    """Newman's modularity. The library's own function would copy the matrix several times."""
    is_inside = np.repeat(labels, np.diff(ties.indptr)) == labels[ties.indices]
    inside = ties.data[is_inside].sum(dtype=np.float64)
    total = ties.data.sum(dtype=np.float64)

    degrees = np.asarray(ties.sum(axis=1)).ravel()
    shares = np.bincount(labels, degrees) / total
    return round(float(inside / total - shares @ shares), 4)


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
