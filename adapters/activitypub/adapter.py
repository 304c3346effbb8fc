"""The adapter for `--source activitypub`."""

from collections.abc import Sequence

from adapters.activitypub.actors import Actors
from adapters.activitypub.collections import Collections
from adapters.context import Context
from adapters.errors import UnknownAccount
from adapters.fediverse.adapter import FediverseAdapter, visiting
from adapters.fediverse.names import CuratedList, Handle, Tag, bare_actor, names_group
from adapters.types import Account, Direction, ListShape, Page, SeedKind, Traits


class ActivityPubAdapter(FediverseAdapter):
    """Reads each account's actor and collections, as any other server in the fediverse would."""

    traits = Traits(page_size=12, lookup_cost=1, profiles=True, title="the fediverse (by ActivityPub)")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._actors = Actors(self._discovery, context)
        self._collections = Collections(self._discovery, self._actors)

    def recognise(self, text: str) -> SeedKind:
        kind = super().recognise(text)
        if kind is SeedKind.SERVER or names_group(text.strip()):
            return SeedKind.NONE  # only the client API can list their accounts
        return kind

    def list_shape(self, account: Account) -> ListShape:
        return self._software(account).collection

    async def _by_server(self, host: str) -> Sequence[Account]:
        message = f"ActivityPub has no directory of {host}. Name an account, like ann@{host}."
        raise UnknownAccount(message, host=host)

    async def _by_tag(self, tag: Tag) -> Sequence[Account]:
        message = "ActivityPub does not list a hashtag's posts. Use --source mastodon."
        raise UnknownAccount(message, host=tag.host)

    async def _by_curated_list(self, curated: CuratedList) -> Sequence[Account]:
        message = "A collection is read through the client API. Use --source mastodon."
        raise UnknownAccount(message, host=curated.host)

    async def _by_handle(self, handle: Handle) -> Account:
        answer = await self._webfinger.find(handle.domain, handle.key)
        actor = answer.actor
        if actor is None:
            await self._webfinger.check_life(answer)
            raise await self._webfinger.explain(answer)
        with visiting(actor.host, on_behalf_of=handle.domain):
            return await self._by_uri(bare_actor(actor.uri, actor.host))

    async def _by_uri(self, account: Account) -> Account:
        await self._actors.check_robots(account)
        await self._nodeinfo.software(account.host)
        return await self._actors.read(account)

    async def _page(self, account: Account, ref: str, direction: Direction, cursor: str | None) -> Page:
        return await self._collections.page(account, ref, direction, cursor)
