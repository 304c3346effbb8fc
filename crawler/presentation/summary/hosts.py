"""Accounts by server, and the follows between servers."""

import numpy as np
from scipy.sparse import coo_array, triu

from crawler.presentation.summary.accounts import largest
from crawler.presentation.summary.pairs import follows_between
from crawler.presentation.summary.wording import Facts
from crawler.store.findings import NO_HOST, Findings

_PAIRS = 100


def hosts(findings: Findings) -> Facts:
    """The summary's `hosts` and `host_follows`."""
    if not findings.host_names:
        return {"hosts": [], "host_follows": []}
    follows = follows_between(findings, findings.host, len(findings.host_names))
    return {"hosts": _by_size(findings, follows), "host_follows": _busiest_pairs(findings, follows)}


def _by_size(findings: Findings, follows: coo_array) -> list[Facts]:
    names = findings.host_names
    has_host = findings.host != NO_HOST
    accounts = np.bincount(findings.host[has_host], minlength=len(names))
    members = None
    if findings.member is not None:
        members = np.bincount(findings.host[has_host & findings.member], minlength=len(names))
    within = follows.diagonal() if findings.directed else follows.diagonal() // 2

    return [
        {
            "host": names[host],
            "accounts": int(accounts[host]),
            "members": None if members is None else int(members[host]),
            "follows_within": int(within[host]),
        }
        for host in largest(accounts, len(names))
    ]


def _busiest_pairs(findings: Findings, follows: coo_array) -> list[Facts]:
    names = findings.host_names
    pairs = follows if findings.directed else triu(follows, format="coo")
    between_two_hosts = np.where(pairs.row == pairs.col, 0, pairs.data)
    return [
        {"source": names[pairs.row[at]], "target": names[pairs.col[at]], "follows": int(pairs.data[at])}
        for at in largest(between_two_hosts, _PAIRS)
    ]
