"""The adapter for `--source bluesky` and `bluesky:URL`."""

from collections.abc import Sequence

from adapters.bluesky.actors import actor_kind, is_did, parse_actor, read_profile
from adapters.bluesky.appview import PROFILES_BATCH, AppView
from adapters.bluesky.list_links import ListLink, parse_list_link
from adapters.bluesky.options import BlueskyOptions
from adapters.bluesky.pairs import PAIRS_BATCH, PairReader
from adapters.bluesky.records import fetch_follow_dates, follow_dates_host
from adapters.bluesky.servers import HomeServers
from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput, Cause, ListClosed, UnknownAccount
from adapters.types import (
    Account,
    DatePage,
    Dating,
    Direction,
    EndReason,
    Hint,
    ListShape,
    Page,
    Pairs,
    SeedKind,
    Traits,
)
from adapters.values import JsonObject, as_count, as_object, as_objects, as_text

_LISTS = {
    Direction.FOLLOWERS: ("graph.getFollowers", "followers"),
    Direction.FOLLOWING: ("graph.getFollows", "follows"),
}
"""For each direction, the method that gives the list and the field of its answer that holds it."""

_PAGE_SIZE = 100
_MAX_CURSOR_LENGTH = 500
_LONGEST_SEED_LIST = 10_000
_EMPTY_PAGES_PER_COUNT = 8
"""After so many empty pages in a row a page comes with its list's count, which shows if more can follow."""


class BlueskyAdapter(Adapter):
    """Reads Bluesky's follows from an AppView. An account's key is its DID."""

    traits = Traits(
        page_size=_PAGE_SIZE,
        title="Bluesky",
        host_concurrency=4,
        seeds_batch=PROFILES_BATCH,
        counts_batch=PROFILES_BATCH,
        recount_batch=PROFILES_BATCH,
        pairs_batch=PAIRS_BATCH,
        unlisted_batch=PROFILES_BATCH,
        profiles=True,
        dates=Dating.APART,
    )
    options_class = BlueskyOptions

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if context.options.consent == "strict":
            raise BadInput("Bluesky has no opt-in flag, so nobody would pass --consent strict. Leave it out.")

        self._appview = AppView(context)
        self._client = self._appview.client
        self._host = self._appview.host
        self._servers = HomeServers(context, self._appview)
        self._pairs = PairReader(self._appview, context.clock, self.fetch_counts)
        if context.options.dates and self._servers.directory is None:
            raise BadInput(
                f"--dates needs the directory that names each account's server, and {self._host} is a private"
                " AppView. Name its directory with --source-option directory=URL."
            )
        self._dates_hosts: set[str] = set()
        self.description = f"Bluesky, through {self._host}"
        self.fingerprint = self._host
        self._empty_pages: dict[tuple[str, Direction], int] = {}
        """How many have come in a row since the last count, for each list whose latest page was one."""

    async def resolve(self, seed: str) -> Sequence[Account]:
        link = parse_list_link(seed)
        if link is None:
            return [await self._active(self.identify(seed))]
        with self._client.step():
            return await self._members(await self._list_uri(link))

    async def look_up(self, account: Account) -> Account:
        try:
            return await self._active(account)
        except UnknownAccount as error:
            if account.provisional or error.cause is not Cause.SUSPENDED:
                raise
            return Account(account.key, host=self._host, hints=int(Hint.SUSPENDED))

    async def _active(self, account: Account) -> Account:
        """The account's profile. Raises `UnknownAccount` if it has left in any way."""
        profile = await self._appview.call("actor.getProfile", actor=account.key)
        return self._asked_account(profile, account.key)

    def recognise(self, text: str) -> SeedKind:
        try:
            return SeedKind.HANDLE if parse_list_link(text) else actor_kind(text)
        except UnknownAccount:
            return SeedKind.NONE

    def link(self, account: Account) -> str | None:
        return f"https://bsky.app/profile/{account.key}"

    def list_shape(self, account: Account) -> ListShape:
        return ListShape(_PAGE_SIZE, newest_first=True, steady=True, always_open=True)

    def identify(self, label: str) -> Account:
        actor = parse_actor(label)
        if is_did(actor):
            return Account(actor, host=self._host)
        return Account(actor, handle=actor, host=self._host, provisional=True)

    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        list_key = (account.key, direction)
        with self._client.step():
            page = await self._read_page(account, direction, cursor)
            if page.neighbours or page.cursor is None:
                self._empty_pages.pop(list_key, None)
                return page

            empty_pages = self._empty_pages.get(list_key, 0) + 1
            if empty_pages == _EMPTY_PAGES_PER_COUNT:
                page = page._replace(subject=await self.look_up(account))
            self._empty_pages[list_key] = empty_pages % _EMPTY_PAGES_PER_COUNT
            return page

    async def _read_page(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        method, field = _LISTS[direction]
        document = await self._page(method, cursor, actor=account.key, sort="latest")
        subject = self._asked_account(document.get("subject"), account.key)
        if subject.opted_out:  # The server leaves it to clients to honour the label.
            return Page([], end=EndReason.OPTED_OUT, subject=subject)

        neighbours = self._accounts(document.get(field))
        next_cursor = document.get("cursor")
        if not next_cursor:
            return Page(neighbours, subject=subject)
        if not _is_cursor(next_cursor):
            return Page(neighbours, end=EndReason.FAILED, subject=subject)
        return Page(neighbours, next_cursor, subject=subject)

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        actors = [account.key for account in accounts]
        # A few very long names must not cost the rest their counts.
        while actors and not self._appview.fits("actor.getProfiles", actors=actors):
            actors.remove(max(actors, key=len))
        if not actors:
            return []

        document = await self._appview.call("actor.getProfiles", actors=actors)
        found = self._accounts(document.get("profiles"))
        return [account for account in found if account.key in actors or account.handle in actors]

    async def fetch_pairs(self, account: Account, others: Sequence[Account]) -> Pairs:
        with self._client.step():
            return await self._pairs.fetch(account, others)

    async def fetch_unlisted(
        self, account: Account, direction: Direction, others: Sequence[Account]
    ) -> Sequence[str]:
        with self._client.step():
            return await self._pairs.unlisted(account, direction, others)

    async def fetch_dates(self, account: Account, cursor: str | None) -> DatePage:
        return await fetch_follow_dates(self._servers, account.key, cursor)

    def dates_host(self, account: Account, cursor: str | None) -> str:
        host = follow_dates_host(self._servers, account.key, cursor)
        self._dates_hosts.add(host)
        return host

    async def check_host(self, host: str) -> None:
        if self._host_asked_for(host) == self._host:
            await self._appview.check()
        else:
            await self._servers.check(host)

    def wait(self, host: str, *, continuation: bool) -> float:
        return self._client.wait(self._host_asked_for(host))

    def host_cost(self, host: str) -> int:
        return self._client.host_cost(self._host_asked_for(host))

    async def aclose(self) -> None:
        await self._client.aclose()

    def _host_asked_for(self, host: str) -> str:
        """Only dates are read elsewhere. A seed's link may name any host, and the AppView answers for it."""
        if host and host in self._dates_hosts:
            return host
        return self._host

    async def _page(self, method: str, cursor: str | None, **query: object) -> JsonObject:
        query["limit"] = _PAGE_SIZE
        if cursor:
            query["cursor"] = cursor
        return await self._appview.call(method, **query)

    async def _list_uri(self, link: ListLink) -> str:
        """The `at://` address of the linked list, or of the list inside the linked starter pack."""
        owner = await self._active(self.identify(link.owner))
        if owner.opted_out:
            message = "its owner asks not to be shown to visitors"
            raise ListClosed(EndReason.OPTED_OUT, message, host=self._host)
        if not link.is_starter_pack:
            return link.uri(owner.key)

        document = await self._appview.call("graph.getStarterPack", starterPack=link.uri(owner.key))
        pack = as_object(document.get("starterPack"))
        uri = as_text(as_object(pack.get("list")).get("uri"))
        if not uri or not uri.isprintable():
            raise UnknownAccount("the starter pack names no accounts", host=self._host)
        return uri

    async def _members(self, list_uri: str) -> list[Account]:
        """All the accounts on a list, from all its pages."""
        members: dict[str, Account] = {}
        cursors_seen: set[str] = set()
        cursor = None
        while True:
            document = await self._page("graph.getList", cursor, list=list_uri)
            self._check_size(document, pages_before=len(cursors_seen))
            profiles = [item.get("subject") for item in as_objects(document.get("items"))]
            for account in self._accounts(profiles):
                members[account.key] = account

            cursor = document.get("cursor")
            if not cursor:
                return list(members.values())
            if not _is_cursor(cursor) or cursor in cursors_seen:
                raise self._appview.unusable("did not give the list to its end")
            cursors_seen.add(cursor)

    def _check_size(self, document: JsonObject, *, pages_before: int) -> None:
        """Raises if a list is too long to be seeds, by its own word or by the pages that it has taken."""
        stated_size = as_count(as_object(document.get("list")).get("listItemCount")) or 0
        if max(stated_size, pages_before * _PAGE_SIZE) > _LONGEST_SEED_LIST:
            message = f"the list has over {_LONGEST_SEED_LIST:,} accounts"
            raise ListClosed(EndReason.FAILED, message, host=self._host)

    def _read(self, profile: object) -> Account | None:
        return read_profile(profile, self._host, whole=self.context.options.profiles)

    def _accounts(self, profiles: object) -> list[Account]:
        if not isinstance(profiles, list):
            raise self._appview.unusable("sent no list of accounts")
        return [account for account in map(self._read, profiles) if account]

    def _asked_account(self, profile: object, actor: str) -> Account:
        """The account in the answer to a question about `actor`, which is a DID or a handle."""
        account = self._read(profile)
        if account is None or (is_did(actor) and account.key != actor):
            raise self._appview.unusable("did not describe the account asked for")
        if actor in (account.key, account.handle):
            return account
        return account._replace(aliases=(*account.aliases, actor))


def _is_cursor(value: object) -> bool:
    """Whether a cursor from the server is fit to be stored and sent back."""
    if not isinstance(value, str):
        return False
    return value.isprintable() and len(value) <= _MAX_CURSOR_LENGTH
