"""The accounts that are followed most."""

from functools import cached_property

import numpy as np

from crawler.members.standing import Decision
from crawler.presentation.summary.likely import Shares, audiences, smoothed_shares
from crawler.presentation.summary.wording import Facts
from crawler.store.findings import NO_COUNT, Findings, Marks, Numbers
from crawler.store.rules import excluded_by_terms, read_decisions

_LEADERS = 10


def largest(values: Numbers | Shares, count: int) -> list[int]:
    """The places of the `count` largest values above 0. The earlier of two equals comes first."""
    places = np.flatnonzero(values > 0)
    order = np.argsort(-values[places], kind="stable")
    return list(places[order[:count]].tolist())


class FollowerCounts:
    """Every account's followers, counted in three ways."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.seen: Numbers = np.bincount(findings.follows.indices, minlength=len(findings))
        """The followers that are in the graph."""

        self.reported = findings.followers.reported
        """The source's count, or `NO_COUNT`."""
        if findings.anonymous:  # a reported count would give a pseudonym away
            self.reported = np.full(len(findings), NO_COUNT)

        self.by_members: Numbers | None = None
        """The followers that are members. None where every account is a member."""
        if findings.member is not None:
            self.by_members = findings.member.astype(np.int32) @ findings.follows

    @cached_property
    def shares(self) -> Shares:
        """The smoothed share of each account's followers who are members. It is 0 where all are members."""
        member = self.findings.member
        if member is None or self.by_members is None:
            return np.zeros(len(self.findings))
        return smoothed_shares(self.by_members, audiences(self.seen, self.reported), member)

    @cached_property
    def decided(self) -> dict[Decision, Marks]:
        """For each decision, the accounts on which the user has made it."""
        nodes: dict[Decision, list[int]] = {decision: [] for decision in Decision}
        for node, decision in read_decisions(self.findings.db).items():
            nodes[decision].append(node)
        return {decision: np.isin(self.findings.ids, nodes[decision]) for decision in Decision}

    def likely_members(self, count: int, *, with_excluded_terms: bool = False) -> list[int]:
        """The places of the other accounts that most probably belong to the group, the likeliest first."""
        member = self.findings.member
        if member is None:
            return []

        is_settled = member | self.decided[Decision.EXCLUDE]
        if not with_excluded_terms:
            is_settled |= np.isin(
                self.findings.ids, excluded_by_terms(self.findings.db, self.findings.header)
            )
        return largest(np.where(is_settled, 0, self.shares), count)

    def describe(self, account: int) -> Facts:
        """An account's names and counts, as the summary gives them."""
        key, handle = self.findings.name(account)
        reported = int(self.reported[account])
        description = {
            "key": key,
            "handle": handle,
            "followers_seen": int(self.seen[account]),
            "followers": None if reported < 0 else reported,
        }
        if self.by_members is not None:
            description["member_followers"] = int(self.by_members[account])
        return description

    def leaders(self) -> dict[str, list[Facts]]:
        """The summary's four rankings. Those by members are empty where every account is a member."""
        member = self.findings.member
        is_gone = np.any([side.gone for side in self.findings.sides.values()], axis=0)
        rankings = {
            "most_followed": self._leaders_by(self.seen),
            "most_followed_reported": self._leaders_by(np.where(is_gone, 0, self.reported)),
            "most_followed_by_members": [],
            "likely_members": [],
        }
        if member is not None and self.by_members is not None:
            rankings["most_followed_by_members"] = self._leaders_by(np.where(member, self.by_members, 0))
            rankings["likely_members"] = [self.describe(each) for each in self.likely_members(_LEADERS)]
        return rankings

    def _leaders_by(self, counts: Numbers) -> list[Facts]:
        return [self.describe(account) for account in largest(counts, _LEADERS)]
