"""The requests of Mastodon's client API, and what each status means."""

from collections.abc import Sequence
from urllib.parse import quote

from adapters.context import Context
from adapters.errors import Cause, HostClosed, ListClosed, UnknownAccount
from adapters.fediverse.discovery import Discovery
from adapters.fediverse.documents import json_object
from adapters.fediverse.names import CuratedList, Tag, is_username
from adapters.fediverse.refusals import MISSING, is_block, refusal
from adapters.fediverse.software import UNLISTED
from adapters.http import Reply, ServerError
from adapters.http.replies import blocked
from adapters.mastodon.accounts import AccountReader, is_blanked
from adapters.mastodon.lists import page_of
from adapters.mastodon.refs import home_count, id_in, why_withheld
from adapters.mastodon.replies import entries_in, is_pixelfeds_login_error, is_takahes_token_error
from adapters.mastodon.support import ApiSupport
from adapters.mastodon.tags import TagTimelines
from adapters.types import Account, Direction, EndReason, Hint, Page
from adapters.values import JsonObject, as_object, as_objects, as_text

PAGE_SIZE = 80
BATCH_SIZE = 40
_ACCOUNTS = "/api/v1/accounts"


class ClientApi:
    """Asks servers for accounts and lists through Mastodon's client API."""

    def __init__(self, discovery: Discovery, support: ApiSupport, context: Context) -> None:
        self._discovery = discovery
        self._client = discovery.client
        self._support = support
        self._context = context
        self._timelines = TagTimelines(discovery)

    async def is_barred(self, host: str) -> bool:
        """Whether robots.txt bars both kinds of list."""
        for direction in Direction:
            if await self._client.allows(f"//{host}{_list_target('0', direction)}"):
                return False
        return True

    async def named(self, host: str, acct: str) -> Account | None:
        """The account of that name, if `host` is its home."""
        found = await self._look_up(host, f"{_ACCOUNTS}/lookup?acct={quote(acct, safe='@:')}")
        # Some software answers with the first hit of a search.
        asked_name = acct.partition("@")[0].lower()
        if found and username(found) == asked_name:
            return found
        return None

    async def numbered(self, host: str, account_id: str) -> Account | None:
        """The account of that id, if `host` is its home."""
        return await self._look_up(host, f"{_ACCOUNTS}/{account_id}")

    async def batch(self, host: str, account_ids: Sequence[str]) -> list[Account] | None:
        """Those of the accounts that exist. None if `host` is too old to be asked for several."""
        query = "&".join(f"id[]={account_id}" for account_id in account_ids)
        reply = await self._get(host, f"{_ACCOUNTS}?{query}")
        if reply.status in MISSING and not self._support.has_answered_batch(host):
            return None
        accounts = self._read(reply, entries_in(reply, host))
        self._support.record_batch(host)
        return _at_home(accounts)

    async def authors(self, tag: Tag) -> list[Account]:
        """The authors of the latest public posts with `tag` that its host has."""
        authors: dict[str, Account] = {}
        for page in await self._timelines.pages(tag):
            for author in await self._learn_domain_and_read(page.reply, page.authors):
                authors[author.key] = author

        if not authors:
            raise ListClosed(
                EndReason.FAILED, f"{tag.host} sent posts without usable authors.", host=tag.host
            )
        return list(authors.values())

    async def directory(self, host: str) -> list[Account]:
        """The host's own most recently active accounts, of those that chose to be listed."""
        reply = await self._get(host, f"/api/v1/directory?local=true&order=active&limit={PAGE_SIZE}")
        message = f"{host} lists nobody in a public directory. Name an account, like ann@{host}."
        if reply.status != 200:
            raise self._discovery.refusals.explain(reply, host, gone=message)

        accounts = _at_home(await self._learn_domain_and_read(reply, entries_in(reply, host)))
        if not accounts:
            raise UnknownAccount(message, host=host)
        return accounts

    async def curated(self, curated: CuratedList) -> list[Account]:
        """The accounts in a collection. The reply puts its curator first, and again if they are in it."""
        host = curated.host
        # Sent past `_get`, since a private collection's refusal must not close the host.
        reply = await self._client.get(f"//{host}/api/v1/collections/{curated.id}", token=True)
        if reply.status != 200:
            message = f"{host} shows no such collection. They came with Mastodon 4.6."
            raise self._discovery.refusals.explain(reply, host, gone=message)

        entries = as_objects(as_object(reply.json()).get("accounts"))
        if not entries:
            raise ListClosed(EndReason.FAILED, f"{host} sent something other than a collection.", host=host)
        for curator in await self._learn_domain_and_read(reply, entries[:1]):
            if curator.opted_out and not curator.hints & Hint.UNDISCOVERABLE:
                raise ListClosed(EndReason.OPTED_OUT, "its curator has opted out", host=host)
        return await self._learn_domain_and_read(reply, entries[1:])

    async def page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page | None:
        """One page of a list, or None if the server has no such list.

        A cursor is the path and query of a page on the account's host.
        """
        reason = why_withheld(ref, direction)
        if reason:
            return Page((), end=reason)

        host = account.host
        target = cursor or _list_target(id_in(ref), direction)
        reply = await self._get_list(host, target, paging=cursor is not None)
        if reply.status in MISSING:
            return None
        neighbours = self._read(reply, entries_in(reply, host))

        software = self._discovery.nodeinfo.traits(host)
        count = home_count(account, ref, direction)
        return page_of(reply, host, neighbours, software, is_first=cursor is None, count=count)

    async def _get_list(self, host: str, target: str, *, paging: bool) -> Reply:
        """Asks as a visitor where the host allows it. With a token, lists omit those whom its owner mutes."""
        has_token = host in self._client.options.tokens
        if has_token and not self._support.needs_token(host):
            try:
                return await self._get(host, target, paging=paging, token=False)
            except HostClosed as closed:
                if closed.cause not in (Cause.LOGIN, Cause.BLOCKED):
                    raise
            self._support.record_needs_token(host)
        return await self._get(host, target, paging=paging)

    async def _look_up(self, host: str, target: str) -> Account | None:
        """The one account at `target`, if there is one and `host` is its home. Raises for a deleted one."""
        reply = await self._get(host, target)
        # Software of which nothing is known may say in any way that it has no such API.
        is_known_software = self._discovery.nodeinfo.traits(host) is not UNLISTED
        if is_known_software and reply.status not in (200, *MISSING):
            raise refusal(reply, host)

        document = json_object(reply)
        if reply.status == 200 and not document and self._support.needs_api(host):
            raise ListClosed(EndReason.FAILED, f"{host} sent something other than an account.", host=host)

        found = _at_home(await self._learn_domain_and_read(reply, [document], asked=True))
        if not found:
            return None
        self._support.record_hit(host, by_name=target.startswith(f"{_ACCOUNTS}/lookup"))

        if await self._is_deleted(found[0], document, target):
            raise UnknownAccount(f"{found[0].handle} was deleted.", cause=Cause.DELETED, host=host)
        for new_account in self._read(reply, [as_object(document).get("moved")]):
            self._discovery.moves.note(found[0], new_account.handle or new_account.key)
        return found[0]

    async def _is_deleted(self, account: Account, entry: JsonObject, target: str) -> bool:
        """Whether an account that its server still describes has been deleted by its owner."""
        host = account.host
        if self._discovery.nodeinfo.traits(host).blanks_deleted:
            return is_blanked(entry)

        # Mastodon calls such an account suspended, but unlike a moderated one it has lost its id.
        by_id = f"{_ACCOUNTS}/{id_in(account.ref or '')}"
        is_ambiguous = account.hints & Hint.SUSPENDED and self._discovery.nodeinfo.known(host) == "mastodon"
        if not is_ambiguous or target == by_id:
            return False
        reply = await self._get(host, by_id)
        return reply.status == 404

    async def _learn_domain_and_read(
        self, reply: Reply, entries: Sequence[object], *, asked: bool = False
    ) -> list[Account]:
        """Reads what may be the first of a host's own accounts, whose names come without their domain."""
        host = reply.url.host
        if self._discovery.nodeinfo.traits(host).splits:
            name = _first_bare_name(entries)
            if name:
                await self._discovery.webfinger.learn_domain(host, name)
        return self._read(reply, entries, asked=asked)

    def _read(self, reply: Reply, entries: Sequence[object], *, asked: bool = False) -> list[Account]:
        reader = AccountReader(reply.url.host, self._context, asked=asked)
        return [account for account in map(reader.read, entries) if account]

    async def _get(self, host: str, target: str, *, paging: bool = False, token: bool = True) -> Reply:
        """The reply. Raises `HostClosed` for a refusal that holds for the whole API."""
        try:
            reply = await self._client.get(f"//{host}{target}", paging=paging, token=token)
        except ListClosed as closed:
            if closed.reason is EndReason.ROBOTS and await self.is_barred(host):
                raise barred(host) from closed
            raise
        except ServerError as error:
            if error.reply and is_pixelfeds_login_error(error.reply, host):
                raise self._login_required(error.reply) from error
            raise

        if reply.status == 200 or reply.url.host != host:
            return reply
        if is_takahes_token_error(reply):
            raise self._login_required(reply)
        if is_block(reply):
            raise blocked(reply)
        if reply.status in (401, 403):
            raise self._login_required(reply)
        return reply

    def _login_required(self, reply: Reply) -> HostClosed:
        host = reply.url.host
        message = f"{host} shows its lists only to signed-in users."
        if host in self._client.options.tokens:
            message = (
                f"{host} refused its token ({reply.status}). It needs a user's, with the scope read:accounts."
            )
        return HostClosed(EndReason.LOGIN_REQUIRED, message, host=host)


def barred(host: str) -> HostClosed:
    """The error for a host whose robots.txt bars the client API's lists."""
    message = f"robots.txt on {host} bars its lists. If you run it, pass --own-host {host}."
    return HostClosed(EndReason.ROBOTS, message, host=host)


def username(account: Account) -> str:
    """The name in the account's handle, in lower case. Empty if it has no handle."""
    if account.handle is None:
        return ""
    return account.handle.partition("@")[0].lower()


def _list_target(account_id: str, direction: Direction) -> str:
    return f"{_ACCOUNTS}/{account_id}/{direction}?limit={PAGE_SIZE}"


def _at_home(accounts: list[Account]) -> list[Account]:
    """Those that live on the server that described them. Only they have a `ref`."""
    return [account for account in accounts if account.ref]


def _first_bare_name(entries: Sequence[object]) -> str | None:
    """The first username that comes without a domain, as those of a server's own accounts do."""
    for entry in map(as_object, entries):
        name = as_text(entry.get("fqn") or entry.get("acct"))
        if is_username(name):
            return name
    return None
