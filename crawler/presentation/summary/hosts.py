"""Accounts by server, and the follows between servers."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, triu

from crawler.presentation.summary.accounts import largest
from crawler.store.findings import Findings

_PAIRS = 100


def hosts(findings: Findings) -> dict[str, Any]:
    names, housed = findings.host_names, np.flatnonzero(findings.host >= 0)
    if not names:
        return {"hosts": [], "host_follows": []}
    host = findings.host[housed]
    homes = csr_array((np.ones(len(housed), np.int32), (housed, host)), shape=(len(findings), len(names)))
    between = (homes.T.tocsr() @ (findings.follows @ homes)).tocoo()
    within = between.diagonal() // (1 if findings.header.directed else 2)
    pairs = between if findings.header.directed else triu(between, format="coo")
    accounts = np.bincount(host, minlength=len(names))
    members = None if findings.member is None else np.bincount(host, findings.member[housed])
    return {
        "hosts": [
            {
                "host": names[at],
                "accounts": int(accounts[at]),
                "members": None if members is None else int(members[at]),
                "follows_within": int(within[at]),
            }
            for at in largest(accounts, len(names))
        ],
        "host_follows": [
            {"source": names[pairs.row[at]], "target": names[pairs.col[at]], "follows": int(pairs.data[at])}
            for at in largest(pairs.data * (pairs.row != pairs.col), _PAIRS)
        ],
    }
