"""Tests of pairs with `getRelationships`, which give exactly the follows that the lists would."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from adapters.bluesky.actors import is_did
from adapters.bluesky.appview import PROFILES_BATCH, AppView
from adapters.clock import Clock
from adapters.rate import DAY
from adapters.types import Account, Direction, Pairs
from adapters.values import JsonObject, as_objects

PAIRS_BATCH = 30

_PROFILE_LASTS = DAY
_BLOCKS = ("blocking", "blockedBy", "blockingByList", "blockedByList")
_RECORD_FIELDS = {Direction.FOLLOWERS: "followedBy", Direction.FOLLOWING: "following"}

FetchProfiles = Callable[[Sequence[Account]], Awaitable[Sequence[Account]]]


class PairReader:
    """The server also tells of inactive, opted-out and blocked accounts here, so this leaves them out."""

    def __init__(self, appview: AppView, clock: Clock, fetch_profiles: FetchProfiles) -> None:
        self._appview = appview
        self._clock = clock
        self._fetch_profiles = fetch_profiles
        self._dids: dict[str, str | None] = {}
        """By key, for each account that was checked. None: it may not be shown."""
        self._checked_at = clock.now()
        self._checking = asyncio.Lock()

    async def fetch(self, account: Account, others: Sequence[Account]) -> Pairs:
        async with self._checking:  # tests side by side are mostly of the same accounts
            dids = await self._shown([account, *others])
        skipped = [each.key for each in (account, *others) if each.key not in dids]
        actor = dids.pop(account.key, None)
        if actor is None or not dids:
            return Pairs(skipped=skipped)

        relationships = await self._relationships(actor, list(dids.values()))
        following = []
        followers = []
        for key, did in dids.items():
            relationship = relationships[did]
            if any(relationship.get(block) for block in _BLOCKS):
                continue
            if relationship.get("following"):
                following.append(key)
            if relationship.get("followedBy"):
                followers.append(key)
        return Pairs(following, followers, skipped)

    async def unlisted(self, account: Account, direction: Direction, others: Sequence[Account]) -> list[str]:
        """The DIDs of those of `others` that are active and whose follow has a record, blocked or not."""
        asked = [other for other in others if is_did(other.key)]
        if not asked:
            return []

        relationships = await self._relationships(account.key, [other.key for other in asked])
        recorded = [other for other in asked if relationships[other.key].get(_RECORD_FIELDS[direction])]
        return [active.key for active in await self._fetch_profiles(recorded)]

    async def _shown(self, accounts: Sequence[Account]) -> dict[str, str]:
        """The DIDs, by key, of those that are active and have not opted out."""
        if self._clock.now() > self._checked_at + _PROFILE_LASTS:
            self._dids = {}
            self._checked_at = self._clock.now()

        unchecked = [account for account in accounts if account.key not in self._dids]
        for start in range(0, len(unchecked), PROFILES_BATCH):
            self._dids |= await self._check(unchecked[start : start + PROFILES_BATCH])

        checked = {account.key: self._dids[account.key] for account in accounts}
        return {key: did for key, did in checked.items() if did}

    async def _check(self, accounts: Sequence[Account]) -> dict[str, str | None]:
        did_of: dict[str | None, str] = {}
        for found in await self._fetch_profiles(accounts):
            if not found.opted_out:
                did_of[found.key] = found.key
                did_of[found.handle] = found.key
        return {account.key: did_of.get(account.key) for account in accounts}

    async def _relationships(self, actor: str, others: list[str]) -> dict[str, JsonObject]:
        document = await self._appview.call("graph.getRelationships", actor=actor, others=others)
        by_did = {str(each.get("did")): each for each in as_objects(document.get("relationships"))}
        if not by_did.keys() >= set(others):
            raise self._appview.unusable("did not answer for every pair")
        return by_did
