"""What each server software offers, and which one an actor URI points to."""

import re
from typing import NamedTuple

from adapters.types import Account, ListShape

MASTODON_API = ListShape(80, newest_first=True, steady=True)


class Software(NamedTuple):
    """How one kind of server gives out its lists."""

    api: ListShape | None = None
    """Its lists in Mastodon's client API. None if it has no such API that is ever open."""
    collection: ListShape = ListShape(10, extra_requests=1)
    """Its lists as ActivityPub collections."""
    always_links: bool = False
    """In the client API, every page with entries links to a next one."""
    fills_pages: bool = False
    """Only a list's last page is short."""
    withholds: bool = False
    """It shows every list as empty."""
    splits: bool = True
    """Its handles may use another domain than its host."""
    federates_lists: bool = True
    """Its lists can be read as ActivityPub collections."""
    lists_requests: bool = False
    """A following list also holds the requests that a locked account has not accepted."""
    blanks_deleted: bool = False
    """It goes on serving a deleted account for a while, with an empty profile."""


_MASTODON = Software(MASTODON_API, ListShape(12, extra_requests=1, newest_first=True))
_PLEROMA = Software(ListShape(40, steady=True), ListShape(10), always_links=True)
_MISSKEY = Software(collection=ListShape(10, extra_requests=1, newest_first=True, steady=True), splits=False)
SOFTWARE = {
    "mastodon": _MASTODON,
    "pleroma": _PLEROMA,
    "akkoma": _PLEROMA,
    "gotosocial": Software(MASTODON_API, ListShape(40, extra_requests=1, newest_first=True, steady=True)),
    "takahe": Software(
        ListShape(80, steady=True),
        always_links=True,
        fills_pages=True,
        federates_lists=False,
        lists_requests=True,
        blanks_deleted=True,
    ),
    "snac": Software(ListShape(80), withholds=True, splits=False),
    "friendica": Software(collection=ListShape(100, extra_requests=1), splits=False),
    "wordpress": Software(collection=ListShape(20), splits=False),
    **dict.fromkeys(("misskey", "sharkey", "firefish", "calckey", "foundkey", "cherrypick"), _MISSKEY),
    **dict.fromkeys(("iceshrimp", "meisskey", "catodon"), _MISSKEY),
    **dict.fromkeys(("bookwyrm", "lemmy", "peertube", "writefreely"), Software(splits=False)),
}
UNLISTED = Software(ListShape(80))
"""Any other software, of which no order can be assumed."""

_ACTOR_PATHS = re.compile(
    r"""https?://[^/]+/(?:
        (?P<misskey>users/(?=[a-z]*[0-9])[7-9a-c][0-9a-z]{9}(?:[0-9a-z]{6})?$)
        | (?P<takahe>@[^/]+@[^/]+/$) | (?P<friendica>profile/) | (?P<lemmy>[uc]/)
        | (?P<peertube>accounts/|video-channels/) | (?P<wordpress>\?author=|author/)
        | (?P<writefreely>api/collections/)
    )""",
    re.VERBOSE,
)


def likely_software(account: Account) -> Software:
    """A guess at the software behind an account, from the shape of its actor URI."""
    match = _ACTOR_PATHS.match(account.key)
    if match is None or match.lastgroup is None:
        return _MASTODON

    # Misskey's URIs hold an id, where Mastodon's hold the name, and a name can look like an id.
    if match.lastgroup == "misskey" and _ends_in_own_name(account):
        return _MASTODON
    return SOFTWARE[match.lastgroup]


def _ends_in_own_name(account: Account) -> bool:
    last_segment = account.key.rpartition("/")[2]
    return account.handle is not None and account.handle.startswith(f"{last_segment}@")
