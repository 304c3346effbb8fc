"""The settings that say who is a member."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from crawler.attributes import ProfileField
from crawler.members.terms import Terms

__all__ = ["Others", "ProfileField", "Rule"]

Others = Literal["all", "none", "read"]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The user's definition of the group. Seeds are members whatever it says, and decisions outrank both."""

    terms: Terms = field(default_factory=Terms)
    excluded: Terms = field(default_factory=Terms)
    hosts: frozenset[str] = frozenset()
    depth: int | None = None
    min_member_followers: int = 0
    others: Others = "all"
    """Who else is a member if the above only exclude. "read" means the owners of lists read whole."""
    profile: tuple[ProfileField, ...] = ()
    """What to keep of members' profiles."""

    @cached_property
    def all_terms(self) -> Terms:
        """The terms that a profile is searched for: those that admit an account, and those that bar it."""
        return self.terms | self.excluded

    @cached_property
    def judges_profiles(self) -> bool:
        """Whether an account may be undecided until its profile is seen."""
        return bool(self.all_terms)

    @cached_property
    def matches(self) -> bool:
        """Whether an account must match a term or a host to be a member."""
        return bool(self.terms or self.hosts)

    @cached_property
    def is_selective(self) -> bool:
        """Whether members must be sought among the accounts that lists show."""
        return self.matches or self.min_member_followers > 0

    @cached_property
    def is_bounded(self) -> bool:
        """Whether the members' own lists settle who else is one."""
        return self.depth is not None or self.min_member_followers > 0

    @cached_property
    def leaves_it_to_the_goal(self) -> bool:
        """Whether `others` says who is a member."""
        return not self.is_selective and self.depth is None

    @cached_property
    def takes_all(self) -> bool:
        """Whether every account is a member, unless a decision says otherwise."""
        if self.excluded or not self.leaves_it_to_the_goal:
            return False
        return self.others == "all"

    def definition(self) -> dict[str, object]:
        """All that says who is a member, as JSON values. It is equal for rules that mean the same."""
        return {
            "match": sorted(self.terms.normal),
            "exclude": sorted(self.excluded.normal),
            "match_hosts": sorted(self.hosts),
            "depth": self.depth,
            "min_member_followers": self.min_member_followers,
            "others": self.others if self.leaves_it_to_the_goal else None,
        }

    def takes_host(self, host: str, handle: str | None) -> bool:
        """Whether the account's server, or the domain of its handle, is one of `hosts`."""
        without_port = host.rpartition(":")[0]
        if host in self.hosts or without_port in self.hosts:
            return True
        if handle is None:
            return False

        _, at_sign, domain = handle.lower().rpartition("@")
        if domain in self.hosts:
            return True
        if at_sign:
            return False
        # A Bluesky handle has no @. It is a name under its domain.
        return any(domain.endswith(f".{name}") for name in self.hosts)
