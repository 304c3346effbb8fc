"""Tells a list that is broken from a host that is down, by what the host does for other accounts."""

from dataclasses import dataclass, field
from enum import Enum, auto

from crawler.orchestrator.job import Job

_MOST_STRIKES = 3
_SECONDS_TO_GUESS = 240.0
_MOST_BROKEN = {True: 16, False: 5}
"""Accounts in a row whose failures may be their own, by whether the host has answered."""


class Blame(Enum):
    LIST = auto()
    """It keeps failing, though the host replied for others in between."""
    LIST_PERHAPS = auto()
    """It has failed for minutes, and the host has had nothing else to show."""
    NOBODY_YET = auto()
    """Another account will tell."""
    HOST_PERHAPS = auto()
    HOST = auto()


@dataclass(slots=True)
class Spell:
    """The requests that one host has failed since it last replied."""

    since: float
    accounts: set[int] = field(default_factory=set)

    def blame(self, job: Job, now: float, *, host_down: bool) -> Blame:
        """`host_down`: the error speaks of the whole host. A job gets one strike for each spell."""
        repeated = job.node in self.accounts and job.failures > 0
        self.accounts.add(job.node)
        job.failures += not repeated
        if job.failures >= _MOST_STRIKES:
            return Blame.LIST
        if host_down or len(self.accounts) > _MOST_BROKEN[job.host.answered]:
            return Blame.HOST
        if not repeated:
            return Blame.NOBODY_YET
        if job.failures > 1:
            return Blame.LIST
        return Blame.LIST_PERHAPS if now - self.since >= _SECONDS_TO_GUESS else Blame.HOST_PERHAPS
