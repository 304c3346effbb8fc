"""The base of both fediverse adapters."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput, HostClosed, ListClosed
from adapters.fediverse import names
from adapters.fediverse.discovery import Discovery
from adapters.fediverse.software import Software, likely_software
from adapters.http import parse_url
from adapters.types import Account, Direction, EndReason, Page, SeedKind

_HTTPS = "https://"


class FediverseAdapter(Adapter):
    """Tells what a seed or an account names. A subclass finds it on its server, and reads its lists."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if context.argument:
            raise BadInput("This source takes nothing after a colon. Name a server or account with --seed.")

        self._discovery = Discovery(context)
        self._client = self._discovery.client
        self._nodeinfo = self._discovery.nodeinfo
        self._webfinger = self._discovery.webfinger

    @abstractmethod
    async def _by_handle(self, handle: names.Handle) -> Account:
        """The account of that handle, as its home server describes it."""

    @abstractmethod
    async def _by_uri(self, account: Account) -> Account:
        """The account whose key is an actor URI, as its home server describes it."""

    @abstractmethod
    async def _by_server(self, host: str) -> Sequence[Account]:
        """Accounts to start from, when a seed names only a server."""

    @abstractmethod
    async def _by_tag(self, tag: names.Tag) -> Sequence[Account]:
        """The accounts that have lately posted in public with a hashtag."""

    @abstractmethod
    async def _by_curated_list(self, curated: names.CuratedList) -> Sequence[Account]:
        """The accounts in one of Mastodon's collections."""

    @abstractmethod
    async def _page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page:
        """One page of a list, for an account that has been looked up and so has a `ref`."""

    async def resolve(self, seed: str) -> Sequence[Account]:
        text = seed.strip()
        self._heed_scheme(text)
        with self._client.step():
            host = names.server_named(text)
            if host:
                return await self._by_server(host)

            tag = names.tag_named(text)
            if tag:
                return await self._by_tag(tag)

            curated = names.curated_list_named(text)
            if curated:
                return await self._by_curated_list(curated)

            return [await self.look_up(self.identify(text))]

    def moved_to(self, account: Account) -> str | None:
        return self._discovery.moves.new_name(account)

    def identify(self, label: str) -> Account:
        self._heed_scheme(label.strip())
        return names.identify(label)

    def recognise(self, text: str) -> SeedKind:
        return names.seed_kind(text.strip())

    def link(self, account: Account) -> str | None:
        handle = names.provisional_handle(account)
        if handle:
            return f"{_HTTPS}{account.host}/@{handle.name}"
        return super().link(account)

    async def look_up(self, account: Account) -> Account:
        with self._client.step():
            found = await self._find(account)
            await self._nodeinfo.ask_again_if_unknown(found.host)

        # The crawler merges a provisional account into the one that has its key as an alias.
        if account.provisional and account.key not in (found.key, *found.aliases):
            return found._replace(aliases=(*found.aliases, account.key))
        return found

    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        with self._client.step():
            if account.ref is not None:
                return await self._page(account, account.ref, direction, cursor)

            found = await self.look_up(account)
            if found.opted_out or found.ref is None:
                return Page((), end=EndReason.OPTED_OUT, subject=found)

            page = await self._page(found, found.ref, direction, cursor)
            return page._replace(subject=page.subject or found)

    async def check_host(self, host: str) -> None:
        await self._nodeinfo.check(host)

    def wait(self, host: str, *, continuation: bool) -> float:
        return self._client.wait(host, paging=continuation)

    def host_cost(self, host: str) -> int:
        requests = self._client.host_cost(host)
        if self._nodeinfo.known(host) is None:
            requests += 1
        return requests

    async def aclose(self) -> None:
        await self._client.aclose()

    async def _find(self, account: Account) -> Account:
        handle = names.provisional_handle(account)
        if handle:
            return await self._by_handle(handle)

        reported = names.parse_handle(account.handle)
        if reported:
            self._discovery.domains.hear(account.host, reported.domain)
        return await self._by_uri(account)

    def _heed_scheme(self, text: str) -> None:
        """Has HTTPS tried first on a host that the user wrote with `https://`."""
        if text[: len(_HTTPS)].lower() != _HTTPS:
            return
        url = parse_url(text)
        if url:
            self._client.expect_tls(url.host)

    def _software(self, account: Account) -> Software:
        """What the account's server offers. For a host that has not been met, it is a guess."""
        if self._nodeinfo.known(account.host):
            return self._nodeinfo.traits(account.host)
        return likely_software(account)


@contextmanager
def visiting(host: str, *, on_behalf_of: str) -> Iterator[None]:
    """Wraps requests to a host that another pointed to, so that its refusal does not close that other."""
    try:
        yield
    except HostClosed as error:
        if host == on_behalf_of:
            raise
        raise ListClosed(error.reason, str(error), cause=error.cause, host=error.host) from error
