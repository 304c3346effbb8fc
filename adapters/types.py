"""The values that pass between an adapter and the crawler."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Direction(StrEnum):
    """One of an account's lists. An undirected source has `FOLLOWING` alone."""

    FOLLOWERS = "followers"
    FOLLOWING = "following"


class EndReason(StrEnum):
    """Why a list was read no further."""

    COMPLETE = "complete"
    HIDDEN = "hidden"
    GONE = "gone"
    OPTED_OUT = "opted_out"
    ROBOTS = "robots"
    LOGIN_REQUIRED = "login_required"
    FAILED = "failed"


class Account(NamedTuple):
    """One node, as a source describes it. A tuple, because a crawl makes millions."""

    key: str
    """Stable and unique in the whole network: an actor URI, a DID, a dataset's id."""
    handle: str | None = None
    host: str = ""
    """The server that serves this account's lists, in lower-case ASCII, with its port if it has one."""
    followers: int | None = None
    following: int | None = None
    opted_out: bool | None = None
    """None where the source does not say."""
    ref: str | None = None
    """Whatever the adapter needs to read the lists, such as the id on the home server."""
    hearsay: bool = False
    """Told by someone other than the home server, so it only fills gaps in what is known."""
    provisional: bool = False
    """The stable key is not known yet, and `key` is an alias that stands in for it."""
    aliases: tuple[str, ...] = ()
    """The keys that this account would be given as a provisional one."""


class Page(NamedTuple):
    """One page of one list."""

    neighbours: Sequence[Account]
    cursor: str | None = None
    """Opaque, stored in the database, and free of secrets. None ends the list."""
    end: EndReason = EndReason.COMPLETE
    """Why the list ended; read only when there is no cursor."""
    subject: Account | None = None
    """The list's owner, if the reply describes it."""


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What the crawler must know about a source to plan its reads."""

    directed: bool = True
    page_size: int | None = None
    """Entries on a full page; None if one request gives the whole list."""
    live: bool = True
    """Requests reach somebody's server: spending is saved first, and rounds overlap."""
    host_concurrency: int = 1
    """Steps that may be under way on one host."""
    lookup_cost: int = 0
    """Requests that `look_up` takes. Above 0, it is called first for an account with no `ref`."""
    counts_batch: int = 0
    """Accounts that one `fetch_counts` request covers; 0 if counts cannot be asked for."""
