"""Remembers how much of Mastodon's client API each host offers."""

from typing import TypedDict

from adapters.context import Context
from adapters.fediverse.nodeinfo import NodeInfo
from adapters.fediverse.software import SOFTWARE
from adapters.notes import TypedNotes, is_recent
from adapters.rate import DAY

_BATCH_RETRY_SECONDS = 30 * DAY
_API_RETRY_SECONDS = DAY
_VISITOR_RETRY_SECONDS = 7 * DAY


class ApiNotes(TypedDict, total=False):
    """What is noted of a host's client API."""

    api: bool | None
    """True once it has found an account, and False once it has missed two. None while that is open."""
    finds_names: bool
    """It has found an account by name, which Mastodon cannot before version 3.4."""
    api_missed: bool
    """It has missed an account that ActivityPub found."""
    no_api_at: float
    """When `api` was last set to False. An outage can look the same, so that does not hold for long."""
    batches: bool
    """It has described several accounts in one request."""
    no_batch_at: float
    """When it last turned out too old to describe several accounts in one request."""
    needs_token_at: float
    """When it last refused a list that was asked for without the user's token."""


class ApiSupport:
    """Says whether a host has the client API, from its software's name and from how it has answered."""

    def __init__(self, context: Context, nodeinfo: NodeInfo) -> None:
        self._notes = TypedNotes[ApiNotes](context.notes)
        self._clock = context.clock
        self._nodeinfo = nodeinfo

    def has_api(self, host: str) -> bool:
        """Whether the host is known to have the API."""
        return self._verdict(host) is True

    def lacks_api(self, host: str) -> bool:
        """Whether the host is known to have none. Of a new host, neither this nor `has_api` is true."""
        return self._verdict(host) is False

    def needs_api(self, host: str) -> bool:
        """Whether a look-up that fails on the host is a fault, and no reason to turn to ActivityPub."""
        software = SOFTWARE.get(self._nodeinfo.known(host) or "")
        if software is None or software.api is None:
            return False
        return self._notes.recall(host).get("finds_names", False) or not software.federates_lists

    def record_hit(self, host: str, *, by_name: bool) -> None:
        """Notes that the API found one of the host's accounts."""
        if not self._notes.recall(host).get("api"):
            self._notes.note(host, {"api": True})
        if by_name and not self._notes.recall(host).get("finds_names"):
            self._notes.note(host, {"finds_names": True})

    def record_miss(self, host: str) -> None:
        """Notes that only ActivityPub found an account. One may have been renamed; two show a missing API."""
        notes = self._notes.recall(host)
        if self.lacks_api(host) or notes.get("api"):
            return
        if notes.get("api_missed"):
            self._notes.note(host, {"api": False, "no_api_at": self._clock.now()})
        else:
            self._notes.note(host, {"api": None, "api_missed": True})

    def takes_batches(self, host: str) -> bool:
        """Whether it is worth asking the host for several accounts in one request."""
        if self._nodeinfo.known(host) != "mastodon":
            return False
        refused_at = self._notes.recall(host).get("no_batch_at")
        return not is_recent(refused_at, self._clock.now(), _BATCH_RETRY_SECONDS)

    def has_answered_batch(self, host: str) -> bool:
        """Whether the host has ever described several accounts at once, and so cannot be too old for it."""
        return self._notes.recall(host).get("batches", False)

    def record_batch(self, host: str) -> None:
        if not self.has_answered_batch(host):
            self._notes.note(host, {"batches": True})

    def record_no_batches(self, host: str) -> None:
        """Notes that the host is too old for batches. It may be upgraded, so that holds for a month."""
        self._notes.note(host, {"no_batch_at": self._clock.now()})

    def needs_token(self, host: str) -> bool:
        """Whether the host has lately refused its lists to visitors."""
        refused_at = self._notes.recall(host).get("needs_token_at")
        return is_recent(refused_at, self._clock.now(), _VISITOR_RETRY_SECONDS)

    def record_needs_token(self, host: str) -> None:
        self._notes.note(host, {"needs_token_at": self._clock.now()})

    def _verdict(self, host: str) -> bool | None:
        notes = self._notes.recall(host)
        seen = notes.get("api")
        if seen is False and not is_recent(notes.get("no_api_at"), self._clock.now(), _API_RETRY_SECONDS):
            seen = None

        software = SOFTWARE.get(self._nodeinfo.known(host) or "")
        if software is None or seen is False:
            return seen
        return software.api is not None
