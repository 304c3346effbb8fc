"""Fetches names and bios for a sheet. It is a run like any other, with a goal that keeps them in memory."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import BadInput, HostClosed, ListClosed
from adapters.text import counted
from adapters.types import Account, EndReason, Profile
from crawler.goals.contract import Frontier, GoalTraits, Reading, RoundReport
from crawler.goals.reading import FirstReading
from crawler.session.crawling import run_crawl
from crawler.session.run import Invocation
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.state.rounds import Round
from crawler.store.header import header_of
from crawler.store.runs import REVIEW
from crawler.strategies.registry import load_strategy

log = logging.getLogger("outprobe")

Profiles = dict[str, Profile]
"""By an account's key."""

_ABOUT_ONE_ACCOUNT = (EndReason.GONE, EndReason.OPTED_OUT, EndReason.HIDDEN)
"""These refusals are no reason to stop asking a host about its other accounts."""


async def fetch_profiles(invocation: Invocation, keys: Sequence[str]) -> Profiles:
    """The profiles of as many of these accounts as the budget allows, the first ones first."""
    header = header_of(invocation.database)
    if header.source is None:
        raise BadInput("No crawl has run on this database, so there is no source to fetch from.")
    if header.source_spec.traits.from_file:
        log.warning("A dataset has no names or bios, so nothing is fetched.")
        return {}

    profiles: Profiles = {}
    if keys:
        await run_crawl(replace(invocation, review_goal=partial(_ProfilesGoal, keys, profiles)))
    return profiles


class _ProfilesGoal:
    """Reads no list, and offers a look-up of each wanted account."""

    def __init__(
        self,
        keys: Sequence[str],
        profiles: Profiles,
        settings: Settings,
        state: CrawlState,
        adapter: Adapter,
        clock: Clock,
    ) -> None:
        if not adapter.traits.profiles:
            raise BadInput(f"The source {settings.source_spec.name} gives no profiles. Leave out --fetch.")

        self._state = state
        self._profiles = profiles
        self._reading = FirstReading(state, clock, live=adapter.traits.live)
        self._errands = _errands(state, adapter, keys, profiles)
        self.look_ups = _NoLookUps()
        self.strategy = load_strategy(settings.strategy)
        self.traits = GoalTraits(noun="profile", strategy_name=REVIEW)

    def prepare_round(self) -> Frontier:
        self._errands = [errand for errand in self._errands if not errand.is_finished()]
        no_lists = np.zeros_like(self._state.graph.readable())
        return Frontier(readable=no_lists, annotate=lambda graph: graph, errands=self._errands)

    def wants(self, list_id: ListId) -> bool:
        return False

    def reading(self, list_id: ListId) -> Reading:
        return self._reading

    def found(self) -> int:
        return len(self._profiles)

    def finish_round(self, round_: Round) -> RoundReport:
        return RoundReport(counted(round_.requests, "request"), counted(self.found(), "profile"))


class _ProfileErrand:
    """Asks for the profiles of some accounts on one host: all at once if it can, and else one by one."""

    def __init__(self, state: CrawlState, adapter: Adapter, nodes: list[int], profiles: Profiles) -> None:
        self._state = state
        self._adapter = adapter
        self._profiles = profiles
        self._left = nodes
        self._asks_at_once = len(nodes) > 1
        self.node = nodes[0]

    @property
    def host(self) -> Host:
        return self._state.nodes.host(self._left[0] if self._left else self.node)

    def is_finished(self) -> bool:
        nodes = self._state.nodes
        self._left = [node for node in self._left if node not in nodes.unused and not nodes.opted_out[node]]
        return not self._left

    async def step(self) -> None:
        if self._asks_at_once:
            await self._ask_for_all()
        else:
            await self._ask_for_one(self._left[0])

    def give_up(self, refusal: Refusal) -> None:
        """Only the last question is given up, since one missing account says nothing of the others."""
        if self._asks_at_once:
            self._asks_at_once = False
        else:
            self._left = self._left[1:]

    async def _ask_for_all(self) -> None:
        state = self._state
        accounts = await self._adapter.fetch_counts([state.nodes.account(node) for node in self._left])
        asked = len(self._left)
        for account in accounts:
            node = state.identities.find(account.key)
            if node is not None:
                self._take(node, account)

        if self._adapter.traits.counts_batch:
            self._left = []  # such a source leaves out only the accounts that do not exist
        self._asks_at_once = 1 < len(self._left) < asked

    async def _ask_for_one(self, node: int) -> None:
        known = self._state.nodes.account(node)
        try:
            self._take(node, await self._adapter.look_up(known))
        except ListClosed as error:
            if isinstance(error, HostClosed) or error.reason not in _ABOUT_ONE_ACCOUNT:
                raise
            if error.reason is EndReason.OPTED_OUT:
                self._state.confirm(node, known._replace(opted_out=True))
            self._left = self._left[1:]

    def _take(self, node: int, account: Account) -> None:
        self._state.confirm(node, account)
        self._left = [other for other in self._left if other != node]

        profile = account.profile or Profile()
        self._profiles[account.key] = profile._replace(name=profile.name or "", bio=profile.bio or "")


def _errands(
    state: CrawlState, adapter: Adapter, keys: Sequence[str], profiles: Profiles
) -> list[_ProfileErrand]:
    """An errand for each batch of accounts that one request can cover, in the order of their first ones."""
    traits = adapter.traits
    batches: list[list[int]] = []
    last_on_host: dict[str, list[int]] = {}
    for key in keys:
        node = state.identities.find(key)
        if node is None:
            continue

        account = state.nodes.account(node)
        size = traits.counts_batch or (traits.recount_batch if account.ref else 0)
        if not size:
            batches.append([node])
            continue

        batch = last_on_host.get(account.host)
        if batch is None or len(batch) == size:
            batch = []
            batches.append(batch)
            last_on_host[account.host] = batch
        batch.append(node)
    return [_ProfileErrand(state, adapter, batch, profiles) for batch in batches]


class _NoLookUps:
    """Wants none of the look-ups that an earlier run's picks would bring."""

    def is_wanted(self, node: int) -> bool:
        return False

    def was_tried(self, node: int) -> bool:
        return True

    def finish(self, node: int, failure: EndReason | None) -> None:
        """None is ever begun."""

    def allow_again(self, node: int) -> None:
        """None is ever wanted."""

    def finish_counts(self, nodes: Sequence[int]) -> None:
        """No counts are asked for."""
