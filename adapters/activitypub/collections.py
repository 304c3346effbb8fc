"""Reads one page of a collection, in any of the shapes that servers give it."""

from functools import partial

from adapters.activitypub.actors import ACCEPT, Actors, CollectionPaths, link_in
from adapters.errors import AdapterError, Cause, ListClosed
from adapters.fediverse.discovery import Discovery
from adapters.fediverse.names import bare_actor
from adapters.fediverse.paging import leads_back
from adapters.fediverse.refusals import MISSING, list_missing, refusal
from adapters.http import Reply, Url, host_of
from adapters.types import Account, Direction, EndReason, Hint, Page
from adapters.values import JsonObject, as_count, as_object, as_text

_COLLECTION_KEYS = frozenset({"orderedItems", "items", "first", "totalItems"})


class _Suspended(AdapterError):
    """A list's owner is suspended. The crawler is shown the owner, so that it sees no deletion."""

    def __init__(self, owner: Account) -> None:
        super().__init__()
        self.owner = owner


class Collections:
    """Reads the followers and following collections of accounts whose actors have been read."""

    def __init__(self, discovery: Discovery, actors: Actors) -> None:
        self._discovery = discovery
        self._actors = actors

    async def page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page:
        """One page of a list. A cursor is the path of a page on the account's host."""
        try:
            if cursor is None:
                return await self._start(account, ref, direction)
            return await self._page_at(account, cursor)
        except _Suspended as suspended:
            return Page((), end=EndReason.GONE, subject=suspended.owner)

    async def _start(self, account: Account, ref: str, direction: Direction) -> Page:
        """The first page, with the count that the collection's root gives."""
        path = CollectionPaths.from_ref(ref).of(direction)
        if not path.startswith("/"):
            return Page((), end=EndReason(path))

        root, url = await self._get(account, path, paging=False)
        total = as_count(root.get("totalItems"))
        page = await self._first_page(account, root, url, total)
        if _is_empty_list(page) and not self._is_truly_empty(account.host, total):
            page = Page((), end=EndReason.HIDDEN)

        if total is None:
            return page
        return page._replace(subject=_with_count_alone(account, direction, total))

    async def _first_page(self, account: Account, root: JsonObject, url: Url, total: int | None) -> Page:
        """Finds the first page: inside the root, as the root itself, or behind its link."""
        first = root.get("first")
        if isinstance(first, dict) and _is_whole_page(first):
            return _page_of(first, url, account.host)
        if _is_own_first_page(root, total):
            return _page_of(root, url, account.host)
        if first is None:
            return Page((), end=EndReason.HIDDEN)

        target = _target_on(account.host, url, first)
        if target is None:
            return Page((), end=EndReason.FAILED)
        return await self._page_at(account, target)

    def _is_truly_empty(self, host: str, total: int | None) -> bool:
        """Whether a list with no entries is to be believed. Much software hides a list in that way."""
        return total == 0 and not self._discovery.nodeinfo.traits(host).withholds

    async def _page_at(self, account: Account, target: str) -> Page:
        document, url = await self._get(account, target, paging=True)
        return _page_of(document, url, account.host)

    async def _get(self, account: Account, target: str, *, paging: bool) -> tuple[JsonObject, Url]:
        """A collection or one of its pages, and the address that it came from."""
        ask = partial(self._discovery.client.get, f"//{account.host}{target}", accept=ACCEPT, paging=paging)
        reply = await ask()
        if reply.status != 200:
            error = await self._refusal(account, reply)
            if not isinstance(error, ListClosed) or error.reason is not EndReason.HIDDEN:
                raise error
            # The actor may have answered only because a fault of the whole server had just ended.
            reply = await ask()
            if reply.status != 200:
                raise error

        host = reply.url.host
        if reply.is_markup:
            message = f"{host} serves its lists as web pages only."
            if self._discovery.nodeinfo.traits(account.host).api:
                message += " --source mastodon may read them."
            raise ListClosed(EndReason.FAILED, message, host=host)

        document = as_object(reply.json())
        if not _is_collection(document):
            raise ListClosed(EndReason.FAILED, f"{host} sent something other than a collection.", host=host)
        return document, reply.url

    async def _refusal(self, account: Account, reply: Reply) -> AdapterError:
        """The error for a refused list. After a 403 or 404, the actor shows if more than the list is lost."""
        if reply.is_error_page or reply.status not in (403, *MISSING):
            return refusal(reply, account.host)

        owner = await self._actors.read(account)
        if owner.hints & Hint.SUSPENDED:
            return _Suspended(owner)
        if reply.status == 403:
            # A firewall's 403 can look the same, so the cause has the list asked for again some day.
            return ListClosed(EndReason.HIDDEN, cause=Cause.BLOCKED, host=reply.url.host)
        return list_missing(account.host)


def _is_collection(document: JsonObject) -> bool:
    if "Collection" in as_text(document.get("type")):
        return True
    return not _COLLECTION_KEYS.isdisjoint(document)


def _is_whole_page(first: JsonObject) -> bool:
    """Whether a root's `first` is the page itself, and not just an object with its address."""
    return _entries(first) is not None or "next" in first


def _is_own_first_page(root: JsonObject, total: int | None) -> bool:
    """Whether the root is the first page. WordPress's is, and has a `first` that repeats it."""
    entries = _entries(root)
    if entries is None:
        return False
    if root.get("first") is None or len(entries) == total:
        return True
    return bool(entries and root.get("next"))


def _is_empty_list(page: Page) -> bool:
    """Whether this first page says that the list is complete with no entry."""
    if page.neighbours or page.cursor is not None:
        return False
    return page.end is EndReason.COMPLETE


def _with_count_alone(account: Account, direction: Direction, count: int) -> Account:
    """The owner with just that count. What else `account` holds is old, and must not pass for news."""
    owner = Account(account.key, host=account.host, hints=account.hints)
    if direction is Direction.FOLLOWERS:
        return owner._replace(followers=count)
    return owner._replace(following=count)


def _page_of(document: JsonObject, url: Url, host: str) -> Page:
    """The page in a document that came from `url`. Its link to the next must stay on `host`."""
    neighbours = _neighbours(document)
    if not document.get("next"):
        return Page(neighbours)

    cursor = _target_on(host, url, document["next"])
    if cursor is None or leads_back(url.target, cursor):
        return Page(neighbours, end=EndReason.FAILED)
    return Page(neighbours, cursor)


def _neighbours(document: JsonObject) -> list[Account]:
    """The accounts on a page, without the entries that are no actor URIs."""
    neighbours = []
    for entry in _entries(document) or ():
        uri = link_in(entry)
        host = host_of(uri)
        if host:
            neighbours.append(bare_actor(str(uri), host))
    return neighbours


def _entries(document: JsonObject) -> list[object] | None:
    """The document's items, or None if it has no such key."""
    entries = document.get("orderedItems", document.get("items"))
    if entries is None or isinstance(entries, list):
        return entries
    return [entries]  # JSON-LD writes a list of one as the bare value


def _target_on(host: str, page: Url, link: object) -> str | None:
    """The path and query to which a link on `page` leads, if that is on `host`."""
    address = link_in(link)
    if not isinstance(address, str):
        return None
    url = page.join(address)
    if url is None or url.host != host:
        return None
    return url.target
