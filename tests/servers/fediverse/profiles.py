"""The kinds of server and of account that the stand-in can play."""

from collections.abc import Hashable
from dataclasses import dataclass

_OPEN_ROBOTS = "User-agent: *\nDisallow:\n"
_MASTODON_ROBOTS = (
    "User-agent: GPTBot\nDisallow: /\n\n"
    "User-agent: *\nDisallow: /media_proxy/\nDisallow: /interact/\nDisallow: /api/v1/instance/domain_blocks\n"
)
_MISSKEY_ROBOTS = "user-agent: *\ndisallow: /settings\ndisallow: /api\ndisallow: /inbox\nallow: /\n"
_BOOKWYRM_ROBOTS = "User-agent: *\nCrawl-delay: 10\n"
# The blank lines inside the group are the point: some parsers stop at the first.
_GOTOSOCIAL_ROBOTS = (
    "User-agent: *\nCrawl-delay: 500\n\n# API\nDisallow: /api/\n\n# Federation\nDisallow: /users/\n\n"
    "# Discovery\nDisallow: /.well-known/webfinger\n"
)


@dataclass(frozen=True)
class Software:
    """How one kind of server behaves, wherever it runs."""

    version: str
    family: str
    """Whose dialect it speaks."""
    actor_path: str = "/users/{name}"
    profile_path: str = "/@{name}"
    robots: str = _OPEN_ROBOTS
    api: str | None = "open"
    """Mastodon's client API: "open", "token" or None."""
    default_page: int = 40
    max_page: int = 80
    account_cursors: bool = False
    """Lists are ordered and paged by account id, and every page with entries has a `next`."""
    hex_ids: bool = False
    collection_page: int = 10
    signed_only: bool = False
    limited: bool = False


_MASTODON = Software("4.6.0", "mastodon", robots=_MASTODON_ROBOTS, collection_page=12, limited=True)
_PLEROMA = {
    "profile_path": "/users/{name}",
    "default_page": 20,
    "max_page": 40,
    "account_cursors": True,
    "hex_ids": True,
}
SOFTWARE = {
    "mastodon": _MASTODON,
    "pleroma": Software("2.7.0", "pleroma", **_PLEROMA),
    "akkoma": Software("3.16.0", "pleroma", **_PLEROMA),
    "gotosocial": Software(
        "0.20.0", "gotosocial", robots=_GOTOSOCIAL_ROBOTS, api="token", collection_page=40,
        signed_only=True, limited=True,
    ),
    "takahe": Software("0.11.0", "takahe", "/@{name}@{domain}/", "/@{name}/", account_cursors=True),
    "misskey": Software("2026.5.0", "misskey", "/users/{id}", robots=_MISSKEY_ROBOTS, api=None, hex_ids=True),
    "sharkey": Software("2024.9.1", "misskey", "/users/{id}", hex_ids=True),
    "pixelfed": Software("0.11.13", "pixelfed", profile_path="/{name}", api="token", default_page=10),
    "snac": Software("2.75", "snac", "/{name}", "/{name}", hex_ids=True),
    "friendica": Software(
        "2024.12", "friendica", "/profile/{name}", "/profile/{name}", api="token", collection_page=100
    ),
    "wordpress": Software(
        "6.1", "wordpress", "/author/{name}", "/author/{name}", api=None, collection_page=20
    ),
    "bookwyrm": Software(
        "0.9.2", "bookwyrm", "/user/{name}", "/user/{name}", robots=_BOOKWYRM_ROBOTS, api=None
    ),
}  # fmt: skip

FAULTS = (
    "repeated_cursor",  # the first page for ever, with the same `next`
    "endless_empty_pages",  # the first page, then empty ones, each with a new `next`
    "next_elsewhere",  # the first page, with a `next` on `Fediverse.elsewhere`
    "malformed_entry",  # every page has useless entries among the good ones
    "html",  # 200 with a web page
    "oversized",  # 64 MiB of valid JSON, with no Content-Length
    "compressed",  # the same, as 64 KiB of gzip
    "nested",  # 100,000 levels of arrays
    "dripping",  # one byte every two seconds
    "redirect_loop",
)
"""What can be wrong with every list on a host. Its other pages stay sound."""

TROUBLES = (
    "parked_200",  # a web page for every address
    "parked_404",
    "parked_410",
    "proxy_400",  # the proxy in front of it turns every request away
    "gateway_502",
    "unfederated",  # an empty 403 for WebFinger, actors and collections, like a Misskey with federation off
)
"""What can be wrong with a whole host, from the start or for a while."""

OPT_OUTS = ("#nobot", "#NoBots", "#noindex", "field", "noindex")
"""Tags in the bio, one in a profile field, and the flag that only a home server with Mastodon shows."""


@dataclass(frozen=True)
class Host:
    """How one server is set up: its software, its limits and its misbehaviour."""

    software: str = "mastodon"
    name: str | None = None
    """A domain, which may be internationalised, in place of the address. Needs `Fediverse.resolver`."""
    split_domain: bool = False
    """Handles are on a second host, which only redirects WebFinger and host-meta."""
    host_meta_only: bool = False
    """WebFinger is at an unusual path, which host-meta gives."""
    closed_api: bool = False
    authorized_fetch: bool = False
    token: str | None = None
    """The bearer token that opens a closed API. Any other is refused."""
    hidden_counts: bool = False
    """Its accounts' counts are -1, as on glitch-soc, or 0 on other software."""
    omits_uri: bool = False
    """Like Mastodon before 4.2, which cannot describe several accounts at once either."""
    token_scopes: tuple[str, ...] = ("read:accounts",)
    timelines: bool | str = True
    """Whether visitors may read a hashtag's posts. "local" opens only those of its own users."""
    lookup: bool = True
    """False is like Mastodon before 3.4."""
    webfinger: bool = True
    """False answers 200 and names nobody, like WordPress with plain permalinks."""
    directory: bool = True
    nodeinfo: bool = True
    robots: str | int | None = None
    """The text of robots.txt, or a status to answer with. None gives the software's own."""
    cloudflare: bool = False
    """Cloudflare puts its managed block before robots.txt."""
    collection_shape: str = "pages"
    """Or "items" (not `orderedItems`), "objects" (entries have an `id`), "inline" (all on the root)."""

    limited: bool | None = None
    """Whether the two buckets below apply. None leaves it to the software."""
    general_limit: tuple[int, int] = (300, 300)
    """Requests, and the window's seconds."""
    paging_limit: tuple[int, int] = (300, 900)
    reset_header: str | None = "iso"
    """Or "epoch", or None for no rate headers at all."""
    retry_after: str | None = None
    """On a 429: "seconds" or "date"."""
    skew: float = 0
    """Seconds by which its clock is ahead."""

    fault: str | None = None
    trouble: str | None = None
    lies: bool = False
    """Other hosts' accounts get the name "impostor", counts of 999,999 and hidden lists."""
    delay: float = 0
    """Seconds before each reply."""
    dead: bool = False
    """Refuses connections until `switch_on`."""

    def __post_init__(self):
        assert self.software in SOFTWARE, self.software
        assert self.fault in (None, *FAULTS), self.fault
        assert self.trouble in (None, *TROUBLES), self.trouble


@dataclass(frozen=True)
class State:
    """What one account has chosen, and what has happened to it."""

    hidden: bool | str = False
    """True, or the one direction that is hidden, as Pleroma and Misskey allow."""
    suspended: bool = False
    """By a moderator. Takahē then answers 404 for it, and keeps it in others' lists."""
    deleting: bool = False
    """Its owner has just deleted it. Mastodon shows that as a suspension, and Takahē as a blank profile."""
    deleted: bool = False
    """Gone from its home server, while others still list it."""
    moved_to: Hashable | None = None
    old_name: str | None = None
    """It was renamed, and other servers still show this name."""
    opt_out: str | None = None
    """One of `OPT_OUTS`, or "signin" for the flag of a Misskey actor."""
    bio: str = ""
    """HTML; on Bluesky, plain text."""
    name: str | None = None
    """The display name."""
    fields: tuple[tuple[str, str], ...] = ()
    last_post: str | None = None
    """A date."""
    posts: int = 3
    tags: tuple[str, ...] = ()
    """The hashtags of its posts."""
    bot: bool = False
    locked: bool = False
    discoverable: bool | None = True
    muted: bool = False
    """The owner of the hosts' tokens mutes it."""

    @property
    def looks_suspended(self):
        return self.suspended or self.deleting

    def hides(self, direction):
        return self.hidden in (True, direction)

    @property
    def shown_fields(self):
        return (
            () if self.looks_suspended else (*self.fields, *[("Bots", "#nobot")] * (self.opt_out == "field"))
        )

    @property
    def note(self):
        if self.looks_suspended:
            return ""
        if self.opt_out and self.opt_out.startswith("#"):
            tag = self.opt_out[1:]
            link = f'<a href="/tags/{tag}" class="mention hashtag" rel="tag">#<span>{tag}</span></a>'
            return f"{self.bio}<p>Not for me. {link}</p>"
        return self.bio
