"""The adapter for `--source mastodon`, which finds each account at home and picks the way to read it."""

import re
from collections.abc import Sequence

from adapters.activitypub.actors import ANY_ACTOR_PATH, Actors, is_activitypub_ref
from adapters.activitypub.collections import Collections
from adapters.context import Context
from adapters.errors import ListClosed, UnknownAccount
from adapters.fediverse.adapter import FediverseAdapter, visiting
from adapters.fediverse.names import CuratedList, Handle, Tag, name_in, parse_handle, provisional_handle
from adapters.fediverse.refusals import list_missing
from adapters.fediverse.software import MASTODON_API
from adapters.fediverse.webfinger import ActorLink
from adapters.mastodon.api import BATCH_SIZE, PAGE_SIZE, ClientApi, barred, username
from adapters.mastodon.refs import id_in
from adapters.mastodon.support import ApiSupport
from adapters.types import Account, Direction, EndReason, Hint, ListShape, Page, Traits

_NUMBERED_ACTOR = re.compile(r"https?://[^/]+/ap/users/([0-9]{1,20})")
_ACTOR_WITH_HANDLE = re.compile(r"https?://[^/]+/@([^/@]+@[^/@]+)/")


class MastodonAdapter(FediverseAdapter):
    """Reads lists through Mastodon's client API, and through ActivityPub where a server has no such API."""

    traits = Traits(
        page_size=PAGE_SIZE,
        lookup_cost=1,
        recount_batch=BATCH_SIZE,
        profiles=True,
        title="the fediverse (by Mastodon's API and ActivityPub)",
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._support = ApiSupport(context, self._nodeinfo)
        self._api = ClientApi(self._discovery, self._support, context)
        self._actors = Actors(self._discovery, context)
        self._collections = Collections(self._discovery, self._actors)

    # Lists and counts

    def list_shape(self, account: Account) -> ListShape:
        software = self._software(account)
        if account.ref:
            if is_activitypub_ref(account.ref):
                return software.collection
            return software.api or MASTODON_API

        if self._support.lacks_api(account.host):
            return software.collection
        return software.api or software.collection

    def lists_requests(self, host: str) -> bool:
        return self._nodeinfo.traits(host).lists_requests

    async def _page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page:
        if is_activitypub_ref(ref):
            return await self._collections.page(account, ref, direction, cursor)

        subject = None
        if account.provisional and cursor is None:
            # Only its names: what else `account` holds may be old by now, and must not pass for news.
            names_alone = Account(account.key, host=account.host, provisional=True, hints=account.hints)
            subject = await self._with_stable_key(names_alone)
        page = await self._api.page(account, ref, direction, cursor)
        if page is None:
            return await self._instead_of_missing_list(account)
        return page._replace(subject=subject)

    async def _instead_of_missing_list(self, account: Account) -> Page:
        """Looks the account up again, since only that shows whether more than its list is lost."""
        owner = await self.look_up(account)
        if owner.hints & Hint.SUSPENDED:
            return Page((), end=EndReason.GONE, subject=owner)
        raise list_missing(account.host)

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        """Fresh counts. A server that cannot describe many accounts at once is asked for the first alone.

        ActivityPub is asked for none: a count there costs nearly as much as the list's first page.
        """
        in_api = [account for account in accounts if account.ref and not is_activitypub_ref(account.ref)]
        if not in_api:
            return []

        first = in_api[0]
        with self._client.step():
            tries_batch = self._support.takes_batches(first.host)
            if tries_batch:
                counted = await self._count_batch(first.host, in_api[:BATCH_SIZE])
                if counted is not None:
                    return counted

            found = await self._count_one(first)
            if found is None:
                return []
            if tries_batch:  # so the batch's 404 was no outage's
                self._support.record_no_batches(first.host)
            return [found]

    async def _count_batch(self, host: str, accounts: Sequence[Account]) -> list[Account] | None:
        """Those of the accounts that still exist on `host`. None if it is too old to be asked for several."""
        by_id = {id_in(account.ref or ""): account for account in accounts if account.host == host}
        found = await self._api.batch(host, list(by_id))
        if found is None:
            return None
        asked_keys = {account.key for account in by_id.values()}
        return [account for account in found if not asked_keys.isdisjoint((account.key, *account.aliases))]

    async def _count_one(self, account: Account) -> Account | None:
        handle = provisional_handle(account)
        try:
            return await self._named(account.host, handle) if handle else await self._guess(account)
        except UnknownAccount:  # a deleted account has no counts, as in a batch
            return None

    # Seeds that name many accounts

    async def _by_server(self, host: str) -> Sequence[Account]:
        await self._require_api(host)
        return await self._api.directory(host)

    async def _by_tag(self, tag: Tag) -> Sequence[Account]:
        await self._require_api(tag.host)
        return await self._api.authors(tag)

    async def _by_curated_list(self, curated: CuratedList) -> Sequence[Account]:
        await self._require_api(curated.host)
        return await self._api.curated(curated)

    async def _require_api(self, host: str) -> None:
        await self._meet(host)
        if self._nodeinfo.traits(host).api is None:
            message = f"{host} has no open client API to list accounts. Name one, like ann@{host}."
            raise UnknownAccount(message, host=host)

    # Finding one account

    async def _by_handle(self, handle: Handle) -> Account:
        domain = handle.domain
        has_api = self._support.has_api(domain)
        was_unsure = not has_api and not self._support.lacks_api(domain)
        if has_api:
            found = await self._named(domain, handle)
            if found:
                return await self._with_stable_key(found)

        answer = await self._webfinger.find(domain, handle.key)
        actor = answer.actor
        if actor:
            with visiting(actor.host, on_behalf_of=domain):
                await self._meet(actor.host, actor.uri)
                return await self._by_actor_link(actor._replace(handle=actor.handle or handle))

        was_redirected = answer.reply is not None and answer.reply.url.host != domain
        if was_unsure and not was_redirected:
            await self._meet(domain)  # WebFinger may be all that it lacks
            found = await self._named_unless_no_api(domain, handle)
            if found:
                return found
        else:
            await self._webfinger.check_life(answer)
        raise await self._webfinger.explain(answer)

    async def _by_uri(self, account: Account) -> Account:
        host = account.host
        await self._meet(host, account.key)
        if not self._support.lacks_api(host):
            found = await self._guess(account)
            if found:
                return found
        if not self._support.has_api(host):
            return await self._through_activitypub(account)

        # It was renamed, or we were told a wrong name, or none.
        answer = await self._webfinger.find(host, account.key)
        handle = _last_known_handle(account)
        if answer.rejects_uri and handle:
            answer = await self._webfinger.find(host, handle.key)
            if answer.actor and answer.actor.uri != account.key:  # the name is someone else's
                answer = answer._replace(actor=None)
        if answer.actor is None or answer.actor.host != host:
            raise await self._webfinger.explain(answer)
        return await self._by_actor_link(answer.actor)

    async def _by_actor_link(self, actor: ActorLink) -> Account:
        """The account that WebFinger pointed to."""
        if actor.handle:
            found = await self._named_unless_no_api(actor.host, actor.handle)
            if found and found.host == actor.host:
                return _with_uri(found, actor.uri) if found.provisional else found

        # WebFinger knows the account, so the look-up is failing, or missing as before Mastodon 3.4.
        if self._support.needs_api(actor.host):
            message = f"{actor.host} has the account, but its client API does not find it."
            raise ListClosed(EndReason.FAILED, message, host=actor.host)
        return await self._through_activitypub(Account(actor.uri, host=actor.host))

    async def _guess(self, account: Account) -> Account | None:
        """Asks once, by the id or name that the account seems to have. The answer must bear the guess out."""
        uri = account.key
        is_mastodon = self._nodeinfo.known(account.host) == "mastodon"
        numbered = _NUMBERED_ACTOR.fullmatch(uri) if is_mastodon else None
        if numbered:
            found = await self._api.numbered(account.host, numbered[1])
        else:
            handle = _likely_handle(account, trust_uri=is_mastodon)
            found = await self._named(account.host, handle) if handle else None
        if found is None:
            return None

        if found.provisional:
            name_in_uri = name_in(uri) or ""
            if numbered or username(found) == name_in_uri.lower():
                found = _with_uri(found, uri)
            else:
                found = await self._with_stable_key(found)

        is_the_one = found.key == uri and found.host == account.host
        return found if is_the_one else None

    async def _named(self, host: str, handle: Handle) -> Account | None:
        # Takahē serves several domains. The others know their own accounts by the bare name.
        if self._nodeinfo.known(host) == "takahe":
            return await self._api.named(host, str(handle))
        return await self._api.named(host, handle.name)

    async def _named_unless_no_api(self, host: str, handle: Handle) -> Account | None:
        if self._support.lacks_api(host):
            return None
        return await self._named(host, handle)

    async def _with_stable_key(self, account: Account) -> Account:
        """The account under its actor URI, if its server omits that and WebFinger tells it."""
        if not account.provisional:
            return account
        answer = await self._webfinger.find(account.host, account.key)
        if answer.actor and answer.actor.host == account.host:
            return _with_uri(account, answer.actor.uri)
        return account

    async def _through_activitypub(self, account: Account) -> Account:
        await self._actors.check_robots(account)
        found = await self._actors.read(account)
        self._support.record_miss(account.host)
        return found

    # Meeting a host

    async def _meet(self, host: str, actor_uri: str | None = None) -> None:
        """Learns the host's robots.txt and software, and raises if robots.txt bars its client API.

        Such a bar is a refusal, and not a reason to use ActivityPub, unless the software has no such API.
        """
        if self._support.lacks_api(host):
            return
        if not await self._api.is_barred(host):
            await self._nodeinfo.software(host)
            return

        if not await self._client.allows(actor_uri or f"//{host}{ANY_ACTOR_PATH}"):
            raise barred(host)
        await self._nodeinfo.software(host)
        if not self._support.lacks_api(host):
            raise barred(host)


def _last_known_handle(account: Account) -> Handle | None:
    """The handle in the actor URI, where Takahē writes it whole, or else the one that was reported."""
    match = _ACTOR_WITH_HANDLE.fullmatch(account.key)
    if match:
        return parse_handle(match[1])
    return _likely_handle(account, trust_uri=False)


def _likely_handle(account: Account, *, trust_uri: bool) -> Handle | None:
    """The handle to ask for. With `trust_uri`, the name in the actor URI outranks a reported handle."""
    reported = parse_handle(account.handle)
    if reported and not trust_uri:
        return reported
    name = name_in(account.key)
    if name:
        return Handle(name, account.host)
    return reported


def _with_uri(account: Account, uri: str) -> Account:
    """A provisional account under its stable key, with the old key as an alias."""
    return account._replace(key=uri, provisional=False, aliases=(account.key, *account.aliases))
