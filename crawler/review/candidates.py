"""Who is on a review sheet, in which order, and what is known of each."""

from dataclasses import dataclass

import numpy as np

from adapters.types import Account, Profile
from crawler.members.standing import Decision
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.store import Connection
from crawler.store.findings import NO_COUNT, Marks, Numbers, read_findings
from crawler.store.profile_texts import stored_texts
from crawler.store.reasons import Reason, read_reasons
from crawler.store.review import accounts_of


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One account on a sheet, with the evidence for and against it."""

    account: Account
    reason: Reason
    member_followers: int
    followers: int | None
    """As the source reported them."""
    members_followed: int
    profile: Profile
    """Its name and bio, each None unless it is stored."""

    @property
    def verdict(self) -> str:
        if self.reason.is_member:
            return "member"
        return "excluded" if self.reason.decision else "likely member"

    @property
    def lacks_profile(self) -> bool:
        return self.profile.name is None or self.profile.bio is None


def read_candidates(db: Connection, likely: int) -> list[Candidate]:
    """The sheet's accounts in its order. Those that have opted out are in no findings, so never here."""
    findings = read_findings(db)
    counts = FollowerCounts(findings)
    member = findings.everyone() if findings.member is None else findings.member
    by_members = counts.seen if counts.by_members is None else counts.by_members
    members_followed = findings.follows @ member.astype(np.int32)

    places = _in_order(counts, member, by_members + members_followed, likely)
    nodes = findings.ids[places].tolist()
    accounts = accounts_of(db, nodes)
    reasons = read_reasons(db, findings.header, nodes)
    names = stored_texts(db, "name")
    bios = stored_texts(db, "bio")

    return [
        Candidate(
            account=accounts[node],
            reason=reasons[node],
            member_followers=int(by_members[place]),
            followers=None if counts.reported[place] == NO_COUNT else int(counts.reported[place]),
            members_followed=int(members_followed[place]),
            profile=Profile(names.get(node), bios.get(node)),
        )
        for place, node in zip(places, nodes, strict=True)
    ]


def _in_order(counts: FollowerCounts, member: Marks, ties: Numbers, likely: int) -> list[int]:
    """Members from the most doubtful on, then likely members, and last those whom the user has excluded.

    A member is the more doubtful the smaller its share of member followers, and then the fewer its `ties`
    to members, and then the more followers it has. One that the user has included is not doubtful at all.
    """
    by_doubt = np.lexsort((-counts.reported, ties, counts.shares, counts.decided[Decision.INCLUDE]))
    members = by_doubt[member[by_doubt]]
    ruled_out = np.flatnonzero(counts.decided[Decision.EXCLUDE])
    others = counts.likely_members(likely, with_excluded_terms=True)  # a term may have hit the wrong account
    return [*members.tolist(), *others, *ruled_out.tolist()]
