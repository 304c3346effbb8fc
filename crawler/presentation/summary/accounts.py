"""The accounts that are followed most."""

from typing import Any

import numpy as np

from crawler.store.findings import Findings, Numbers

_LEADERS = 10


def largest(values: Numbers, count: int) -> list[int]:
    """The places of the largest values above 0. The earlier of two equals comes first."""
    places = np.flatnonzero(values > 0)
    return list(places[np.argsort(-values[places], kind="stable")[:count]].tolist())


class Accounts:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.seen: Numbers = np.bincount(findings.follows.indices, minlength=len(findings))
        """The followers of each that are in the graph."""
        # A reported count would give a pseudonym away.
        self.reported = np.full(len(findings), -1) if findings.anonymous else findings.followers.reported
        self.by_members: Numbers | None = None
        if findings.member is not None:
            self.by_members = findings.member.astype(np.int64) @ findings.follows

    def describe(self, account: int) -> dict[str, Any]:
        key, handle = self.findings.name(account)
        reported = int(self.reported[account])
        among_members = {} if self.by_members is None else {"member_followers": int(self.by_members[account])}
        return {
            "key": key,
            "handle": handle,
            "followers_seen": int(self.seen[account]),
            "followers": None if reported < 0 else reported,
            **among_members,
        }

    def leaders(self) -> dict[str, list[dict[str, Any]]]:
        member = self.findings.member
        by_members = np.zeros_like(self.seen) if self.by_members is None else self.by_members
        rankings = {
            "most_followed": self.seen,
            "most_followed_reported": self.reported,
            "most_followed_by_members": by_members if member is None else by_members * member,
            "likely_members": by_members if member is None else by_members * ~member,
        }
        return {
            name: list(map(self.describe, largest(values, _LEADERS))) for name, values in rankings.items()
        }
