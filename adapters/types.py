"""The values that pass between an adapter and the crawler."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum, IntFlag, StrEnum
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


class Hint(IntFlag):
    """What an entry lets slip about an account. Any server may say it, so it is evidence and no proof."""

    HIDES_LISTS = 1
    """One list or both."""
    ACTIVE = 2
    """It posted in the last month, so its server is probably alive."""
    DORMANT = 4
    """It has not posted for a year, or ever."""
    SUSPENDED = 8
    MOVED = 16
    UNDISCOVERABLE = 32
    """`opted_out` is set only because strict consent wants a flag that it lacks."""
    NOINDEX = 64
    """`opted_out` rests on Mastodon's `noindex` flag and on no tag. The flag may be an admin's default."""


class Profile(NamedTuple):
    """What an account says of itself, as plain text with no markup."""

    name: str | None = None
    bio: str | None = None
    fields: tuple[str, ...] = ()
    """The name and the value of each profile field, or a dataset's labels."""
    created: str | None = None
    """A date such as 2024-03-31, like `last_post`."""
    last_post: str | None = None
    posts: int | None = None
    bot: bool | None = None
    locked: bool | None = None


class SeedKind(IntEnum):
    """How well a piece of text would serve as a seed, from worst to best."""

    NONE = 0
    DOUBTFUL = 1
    """It could name an account, but a home page or an ordinary word looks the same."""
    SERVER = 2
    HANDLE = 3
    """A handle, a profile's link, or the link of a list of accounts."""
    KEY = 4


class ListShape(NamedTuple):
    """How one server gives out an account's lists."""

    page_size: int | None = None
    """Entries on a full page; None if one request gives the whole list."""
    extra_requests: int = 0
    """What a list costs beyond a request a page, such as for a collection's root."""
    newest_first: bool = False
    steady: bool = False
    """Its cursors keep their place: no entry is skipped when another is removed between two pages."""
    always_open: bool = False
    """Nobody can hide a list, so one that comes empty is empty, whatever its count says."""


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
    hints: int = 0
    """The sum of its `Hint`s."""
    profile: Profile | None = None
    """Given only under `SourceOptions.profiles`, and only by a reply that holds one."""
    loose_names: tuple[str, ...] = ()
    """Keys that may be its own too, on a word that proves nothing. Opt-outs and `forget` cover them."""


class Dating(StrEnum):
    """Where a source states when each follow was made."""

    NONE = "none"
    IN_LISTS = "in_lists"
    """Its pages carry the dates of their entries: see `DatedEntries`."""
    APART = "apart"
    """They take requests of their own: see `Adapter.fetch_dates`."""


class FollowDate(NamedTuple):
    """When the follow between a list's owner and one other account was made, as the source states it."""

    key: str
    """The other account's."""
    since: float
    """In seconds since the Unix epoch."""
    via: str | None = None
    """What led to the follow, such as the address of a starter pack."""


class DatedEntries(list[Account]):
    """A page's entries with the dates of their follows, to be given as `Page.neighbours`."""

    def __init__(self, accounts: Iterable[Account], dates: Iterable[FollowDate]) -> None:
        super().__init__(accounts)
        self.dates = list(dates)
        """In any order. An entry with no date has none here."""


class DatePage(NamedTuple):
    """Some of the dates of the follows that one account has made."""

    dates: Sequence[FollowDate]
    """An account may come twice, and may be one that no list shows."""
    cursor: str | None = None
    """Opaque, stored in the database, and free of secrets. None ends the reading."""


class Page(NamedTuple):
    """One page of one list."""

    neighbours: Sequence[Account]
    cursor: str | None = None
    """Opaque, stored in the database, and free of secrets. None ends the list."""
    end: EndReason = EndReason.COMPLETE
    """Why the list ended; read only when there is no cursor."""
    subject: Account | None = None
    """The list's owner, if the reply describes it."""

    @property
    def dates(self) -> Sequence[FollowDate]:
        """The dates that came with the entries. There are none unless `neighbours` has such an attribute."""
        return getattr(self.neighbours, "dates", ())


class Pairs(NamedTuple):
    """The follows between one account and some others. All are given by the keys that were asked about."""

    following: Sequence[str] = ()
    followers: Sequence[str] = ()
    skipped: Sequence[str] = ()
    """Those that were not tested, since they are gone or have opted out. It may hold the account itself."""


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What the crawler must know about a source to plan its reads."""

    directed: bool = True
    only_list: Direction | None = None
    """Set if the network is directed, but only this one of an account's lists can be read."""
    page_size: int | None = None
    """Entries on a full page; None if one request gives the whole list."""
    live: bool = True
    """Requests reach somebody's server: spending is saved first, and rounds overlap."""
    host_concurrency: int = 1
    """Steps that may be under way on one host."""
    lookup_cost: int = 0
    """Requests that `look_up` takes. Above 0, it is called first for an account with no `ref`."""
    seeds_batch: int = 0
    """Seeds that one `resolve_batch` request covers; 0 if each takes its own."""
    counts_batch: int = 0
    """Accounts that one `fetch_counts` request covers; 0 if counts cannot be asked for."""
    recount_batch: int = 0
    """The same for accounts that have a `ref` and share a host, where counts otherwise come free."""
    pairs_batch: int = 0
    """Other accounts that one `fetch_pairs` request tests; 0 if pairs cannot be tested."""
    unlisted_batch: int = 0
    """Other accounts that one `fetch_unlisted` call covers; 0 if the lists leave out no follow."""
    profiles: bool = False
    """Accounts can come with a `Profile`."""
    dates: Dating = Dating.NONE
    """Whether, and where, it states when a follow was made."""
    from_file: bool = False
    """The whole network is one graph file, named by the source's argument, so it has no hosts and each id
    has one spelling. The crawler asks this before it opens the source, so set it on the class."""
    title: str = ""
    """What a paper calls the network, as in "We crawled Bluesky". By default it is the source's name."""
