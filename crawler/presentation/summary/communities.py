"""Groups of accounts that follow each other more than they follow the rest."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from crawler.presentation.summary.accounts import Accounts, largest
from crawler.store.findings import Findings, Numbers, announce

_DESCRIBED = 20
_LEADING = 3


class Communities(NamedTuple):
    number: Numbers
    """Each account's community, from 1 for the largest. 0: it is no member, or has no edge to one."""
    modularity: float | None


def find_communities(findings: Findings) -> Communities:
    """Among the members, with directions ignored.

    Louvain, because scikit-network's Leiden cannot be seeded, and a paper's figures must come out again.
    """
    announce(findings.header, "Finding communities")
    number = np.zeros(len(findings), np.int64)
    follows, chosen = findings.follows, np.arange(len(findings))
    if findings.member is not None:
        chosen = chosen[findings.member]
        follows = follows[chosen][:, chosen]
    if not follows.nnz:
        return Communities(number, None)
    from sknetwork.clustering import Louvain  # slow to import

    ties = csr_matrix(follows + follows.T, dtype=np.float32)
    labels = Louvain(modularity="newman", return_probs=False, return_aggregate=False).fit_predict(ties)
    number[chosen] = np.where(np.bincount(labels)[labels] > 1, labels + 1, 0)
    return Communities(number, _modularity(ties, labels.astype(np.int32)))


def _modularity(ties: csr_matrix, labels: Numbers) -> float:
    """The library's own function copies the matrix several times."""
    own = np.repeat(labels, np.diff(ties.indptr))
    total = ties.data.sum(dtype=np.float64)
    inside = ties.data[own == labels[ties.indices]].sum(dtype=np.float64)
    shares = np.bincount(labels, np.asarray(ties.sum(axis=1)).ravel()) / total
    return round(float(inside / total - shares @ shares), 4)


def describe_communities(communities: Communities, accounts: Accounts) -> dict[str, Any]:
    count = int(communities.number.max(initial=0))
    return {
        "communities": [_describe(n, communities, accounts) for n in range(1, min(count, _DESCRIBED) + 1)],
        "community_count": count,
        "modularity": communities.modularity,
    }


def _describe(number: int, communities: Communities, accounts: Accounts) -> dict[str, Any]:
    """Its leaders are those with the most followers inside it."""
    findings, inside = accounts.findings, np.flatnonzero(communities.number == number)
    followers = np.bincount(findings.follows[inside].indices, minlength=len(findings))[inside]
    hosts = np.bincount(findings.host[inside] + 1)[1:]
    return {
        "number": number,
        "size": len(inside),
        "leaders": [accounts.describe(int(inside[at])) for at in largest(followers, _LEADING)],
        "hosts": [
            {"host": findings.host_names[at], "accounts": int(hosts[at])} for at in largest(hosts, _LEADING)
        ],
    }
