"""Every expected error, sorted by what the crawler does next.

OutprobeError
├── BadInput               the user must change a file or an option (exit status 2)
├── BudgetSpent            raised by the meter; adapters let it pass
└── AdapterError
    ├── TryAgain           repeat the step later; the host is fine
    ├── HostUnavailable    cool the host down, then repeat the step
    │   ├── HostDown       ... and the account that was asked for is not to blame
    │   └── RateLimited    ... and it is no mark against the host
    │       └── NotYet     ... and no request left: the pause is the adapter's own
    ├── ListClosed         record why the list ended, and go on
    │   ├── UnknownAccount ... a seed or a sample's node names nobody
    │   └── HostClosed     ... and so does every list on the host
    └── SourceFailed       stop the crawl (exit status 1)
"""

from enum import StrEnum

from adapters.types import EndReason


class Cause(StrEnum):
    """Why a source did not give what was asked. The crawler acts on this, and never on a message."""

    NOT_FOUND = "not_found"
    """The source knows no such account, and does not say that it ever did."""
    DEACTIVATED = "deactivated"
    """Its owner has switched the account off, and may return."""
    SUSPENDED = "suspended"
    """Moderators have taken the account down."""
    DELETED = "deleted"
    OPTED_OUT = "opted_out"
    HIDDEN = "hidden"
    ROBOTS = "robots"
    LOGIN = "login"
    EXCLUDED = "excluded"
    """The user ruled the host out with --skip-host or --only-host."""
    FORGOTTEN = "forgotten"
    """The user erased the account or its host with `outprobe forget`."""
    PRIVATE = "private"
    """The host has a private address or speaks plain HTTP, which needs --allow-private."""
    NO_ROUTE = "no_route"
    """No connection could be made, so taking up or dropping a proxy may help."""
    BLOCKED = "blocked"
    """A CDN or a proxy sent its error page, or the server answered 403. That may be lifted some day."""
    OTHER = "other"


_USUAL_CAUSES = {
    EndReason.GONE: Cause.NOT_FOUND,
    EndReason.OPTED_OUT: Cause.OPTED_OUT,
    EndReason.HIDDEN: Cause.HIDDEN,
    EndReason.ROBOTS: Cause.ROBOTS,
    EndReason.LOGIN_REQUIRED: Cause.LOGIN,
}


def usual_cause(reason: EndReason) -> Cause:
    """The cause of a list's end, where nothing more exact is known."""
    return _USUAL_CAUSES.get(reason, Cause.OTHER)


class OutprobeError(Exception):
    """An expected failure. Its message names the cause and says what to do."""


class BadInput(OutprobeError):
    """A file, option or argument cannot be used."""


class BudgetSpent(OutprobeError):
    """The budget allows no further request."""


class AdapterError(OutprobeError):
    """A source did not give what was asked.

    `host` is the server that refused or failed, which need not be the account's own.
    """

    cause: Cause = Cause.OTHER
    host: str | None = None

    def __init__(self, *args: object, cause: Cause = Cause.OTHER, host: str | None = None) -> None:
        super().__init__(*args)
        self.cause = cause
        self.host = host


class TryAgain(AdapterError):
    """One step failed in a way that may pass."""


class HostUnavailable(AdapterError):
    """The host is down or overloaded. `retry_after` is in seconds, if it named a wait."""

    def __init__(
        self,
        message: str,
        *,
        retry_after: float | None = None,
        cause: Cause = Cause.OTHER,
        host: str | None = None,
    ) -> None:
        super().__init__(message, cause=cause, host=host)
        self.retry_after = retry_after


class HostDown(HostUnavailable):
    """The failure speaks of the whole host, as a gateway's 502 does."""


class RateLimited(HostUnavailable):
    """The host is well, and asks for a pause."""


class NotYet(RateLimited):
    """The host's next turn is too far off to sleep through."""


class ListClosed(AdapterError):
    """The list cannot be read, or read further."""

    def __init__(
        self,
        reason: EndReason,
        message: str = "",
        *,
        cause: Cause | None = None,
        host: str | None = None,
    ) -> None:
        super().__init__(message or reason.value, cause=cause or usual_cause(reason), host=host)
        self.reason = reason


class UnknownAccount(ListClosed):
    """No such account exists, or the text does not name one."""

    def __init__(self, message: str, *, cause: Cause | None = None, host: str | None = None) -> None:
        super().__init__(EndReason.GONE, message, cause=cause, host=host)


class HostClosed(ListClosed):
    """No list on the account's host can be read, for one and the same reason."""


class SourceFailed(AdapterError):
    """Nothing more can be read from this source."""
