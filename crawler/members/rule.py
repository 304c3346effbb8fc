"""The settings that say who is a member."""

from dataclasses import dataclass, field
from typing import Literal

from crawler.attributes import ProfileField
from crawler.members.terms import Terms

__all__ = ["Others", "ProfileField", "Rule"]

Others = Literal["all", "none", "read"]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The user's definition of the group. Seeds are members whatever it says."""

    terms: Terms = field(default_factory=Terms)
    hosts: frozenset[str] = frozenset()
    depth: int | None = None
    others: Others = "all"
    """Who else is a member if none of the above is set. "read" means the owners of lists read whole."""
    profile: tuple[ProfileField, ...] = ()
    """What to keep of members' profiles."""

    @property
    def matches(self) -> bool:
        """Whether an account must match a term or a host to be a member."""
        return bool(self.terms or self.hosts)

    @property
    def takes_all(self) -> bool:
        """Whether every account is a member."""
        if self.matches or self.depth is not None:
            return False
        return self.others == "all"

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
