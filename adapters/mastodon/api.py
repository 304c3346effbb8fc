"""The requests of Mastodon's client API, and what each status means."""

from urllib.parse import quote

from adapters.errors import HostClosed, ListClosed, UnknownAccount
from adapters.fediverse.documents import json_object
from adapters.fediverse.webfinger import WebFinger
from adapters.http import Client, Reply
from adapters.mastodon.accounts import AccountReader, read_ref, same_server
from adapters.types import Account, Direction, EndReason, Page

PAGE_SIZE = 80
_ACCOUNTS = "/api/v1/accounts"


class Api:
    def __init__(self, client: Client, webfinger: WebFinger, *, strict: bool) -> None:
        self._client, self._webfinger, self._strict = client, webfinger, strict

    async def check_robots(self, host: str) -> None:
        for direction in Direction:
            if await self._client.allows(f"//{host}{_ACCOUNTS}/0/{direction}?limit={PAGE_SIZE}"):
                return
        message = f"robots.txt on {host} bars its lists. If you run it, pass --own-host {host}."
        raise HostClosed(EndReason.ROBOTS, message)

    async def named(self, host: str, acct: str) -> Account | None:
        """The account of that name, if `host` is its home."""
        found = await self._one(host, f"{_ACCOUNTS}/lookup?acct={quote(acct, safe='@:')}")
        # Some software answers with the first hit of a search.
        return found if found and username(found) == acct.partition("@")[0].lower() else None

    async def numbered(self, host: str, account_id: str) -> Account | None:
        return await self._one(host, f"{_ACCOUNTS}/{account_id}")

    async def directory(self, host: str) -> list[Account]:
        reply = await self._get(host, f"/api/v1/directory?local=true&order=active&limit={PAGE_SIZE}")
        accounts = [account for account in self._many(reply) if account.ref] if reply.status == 200 else []
        if not accounts:
            raise UnknownAccount(
                f"{host} lists nobody in a public directory. Name an account, like ann@{host}."
            )
        return accounts

    async def page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page:
        account_id, withheld = read_ref(ref, direction)
        if withheld:
            return Page((), end=withheld)
        target = cursor or f"{_ACCOUNTS}/{account_id}/{direction}?limit={PAGE_SIZE}"
        reply = await self._get(account.host, target, paging=cursor is not None)
        if reply.status in (404, 410):
            raise ListClosed(EndReason.GONE, f"{account.host} no longer has this account.")
        if reply.status != 200:
            raise ListClosed(EndReason.FAILED, f"{account.host} answered with status {reply.status}.")
        neighbours = self._many(reply)
        if link := reply.link("next"):
            url = reply.url.join(link)
            if url and same_server(url.host, account.host):
                return Page(neighbours, url.target)
            return Page(neighbours, end=EndReason.FAILED)
        count = account.followers if direction is Direction.FOLLOWERS else account.following
        if count and not neighbours and cursor is None:
            # Much software hides a list by sending an empty one, and only the count gives that away.
            return Page((), end=EndReason.FAILED if reply.json() else EndReason.HIDDEN)
        return Page(neighbours)

    async def _one(self, host: str, target: str) -> Account | None:
        reply = await self._get(host, target)
        found = self._reader(reply).read(json_object(reply))
        return found if found and found.ref else None

    def _many(self, reply: Reply) -> list[Account]:
        entries = reply.json()
        if not isinstance(entries, list):
            raise ListClosed(EndReason.FAILED, f"{reply.url.host} sent something other than a list.")
        return [account for account in map(self._reader(reply).read, entries) if account]

    def _reader(self, reply: Reply) -> AccountReader:
        server = reply.url.host
        return AccountReader(server, self._webfinger.handle_domain(server), strict=self._strict)

    async def _get(self, host: str, target: str, *, paging: bool = False) -> Reply:
        try:
            reply = await self._client.get(f"//{host}{target}", paging=paging, token=True)
        except ListClosed as closed:
            if closed.reason is EndReason.ROBOTS:
                await self.check_robots(host)
            raise
        if reply.status != 200 and reply.url.host == host:
            self._raise_if_refused(reply)
        return reply

    def _raise_if_refused(self, reply: Reply) -> None:
        host, status = reply.url.host, reply.status
        is_json = "json" in reply.headers.get("content-type", "")
        if status == 403 and not is_json:
            raise HostClosed(EndReason.FAILED, f"{host} has blocked this crawler or its address (403).")
        if host in self._client.options.tokens and (status in (401, 403) or (status == 400 and not is_json)):
            message = f"{host} refused its token ({status}). It needs a user's, with the scope read:accounts."
            raise HostClosed(EndReason.LOGIN_REQUIRED, message)
        if status in (401, 403):
            raise HostClosed(EndReason.LOGIN_REQUIRED, f"{host} shows its lists only to signed-in users.")


def username(account: Account) -> str:
    """In lower case; empty if the account has no handle."""
    return (account.handle or "").partition("@")[0].lower()
