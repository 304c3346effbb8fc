"""Drives an adapter as the crawler does, for the contract suite."""

import asyncio
import json
import random
from collections.abc import Sequence
from dataclasses import replace

from adapters.clock import Clock
from adapters.context import Context, MemoryNotes, Resolver
from adapters.errors import BudgetSpent, ListClosed
from adapters.testing.source import Graph, Served
from adapters.types import Account, Dating, Direction, EndReason, FollowDate, Page

_MOST_PAGES = 100


class CappedMeter:
    """A meter that counts requests, and refuses more once a test has set a `budget`."""

    def __init__(self) -> None:
        self.paid = 0
        self.hosts: set[str] = set()
        """Those for which a request was paid."""
        self.budget: int | None = None
        self.asked = asyncio.Event()
        """Set whenever the adapter is about to send a request."""

    async def spend(self, host: str) -> None:
        self.asked.set()
        await asyncio.sleep(0)  # The real meter may wait for the disk.
        if self.budget is not None and self.paid >= self.budget:
            raise BudgetSpent("The budget is spent.")
        self.paid += 1
        self.hosts.add(host)

    def refund(self, host: str) -> None:
        self.paid -= 1


class _JsonNotes(MemoryNotes):
    """Host notes whose values pass through JSON, as they do on their way to the database."""

    def note(self, host: str, **values: object) -> None:
        super().note(host, **json.loads(json.dumps(values)))


async def _no_dns(name: str) -> Sequence[str]:
    if name != "localhost":
        raise OSError(f"The contract suite looks up no names, and so not {name!r}.")
    return ["127.0.0.1"]


def _resolver(context: Context) -> Resolver | None:
    """Whatever keeps a test off DNS. With a transport of its own, the client looks up no name."""
    if context.resolver or context.transport:
        return context.resolver
    return _no_dns


class AdapterDriver:
    """Stands in for the crawler: it makes the adapter under test, and calls it as a crawl would."""

    def __init__(self, graph: Graph, served: Served, clock: Clock) -> None:
        self.graph = graph
        self.served = served
        self.meter = CappedMeter()
        self._context = replace(
            served.context,
            meter=self.meter,
            notes=_JsonNotes(),
            clock=clock,
            rng=random.Random(0),
            resolver=_resolver(served.context),
        )
        self.adapter = served.adapter(self._context)
        self.directions = list(Direction) if self.adapter.traits.directed else [Direction.FOLLOWING]

    async def restart(self) -> None:
        """Goes on with a new adapter, as a new process would: only the notes are kept."""
        await self.adapter.aclose()
        self.adapter = self.served.adapter(self._context)

    def expected(self, node: str, direction: Direction) -> list[str]:
        """The sorted keys that a list has in the true graph."""
        sides = [direction] if self.adapter.traits.directed else list(Direction)
        neighbours = [other for side in sides for other in self.graph.neighbours(node, side)]
        return sorted(set(map(self.served.key, neighbours)))

    async def read(self, node: str, direction: Direction) -> list[str]:
        """The sorted keys that the adapter gives for a list, starting from the node's seed."""
        account = await self.find(node)
        return await self.keys(await self.pages(account, direction))

    async def find(self, node: str) -> Account:
        """The account of a node's seed, ready to be read."""
        accounts = await self.adapter.resolve(self.served.seed(node))
        assert len(accounts) == 1, f"the seed of {node} names one account"
        return await self.prepare(accounts[0])

    async def prepare(self, account: Account) -> Account:
        """The account, looked up first if the adapter needs that before it can read the lists."""
        if self.adapter.traits.lookup_cost and account.ref is None:
            return await self.adapter.look_up(_as_stored(account))
        return account

    async def page(self, account: Account, direction: Direction, cursor: str | None = None) -> Page:
        return await self.adapter.fetch(_as_stored(account), direction, cursor)

    async def pages(self, account: Account, direction: Direction) -> list[Page]:
        """All the pages of a list."""
        page = await self.page(account, direction)
        pages = [page]
        while page.cursor is not None:
            assert len(pages) < _MOST_PAGES, "the list must end, with a page whose cursor is None"
            page = await self.page(account, direction, page.cursor)
            pages.append(page)
        return pages

    async def dates(self, account: Account, direction: Direction) -> list[FollowDate]:
        """All the dates of a list. Where they are read apart, each page is asked of a new adapter."""
        if self.adapter.traits.dates is Dating.IN_LISTS:
            return [date for page in await self.pages(account, direction) for date in page.dates]

        dates: list[FollowDate] = []
        cursor = None
        for _ in range(_MOST_PAGES):
            await self.restart()
            host = self.adapter.dates_host(_as_stored(account), cursor)
            self.meter.hosts.clear()
            page = await self.adapter.fetch_dates(_as_stored(account), cursor)
            assert self.meter.hosts == {host}, (
                "a page of dates is paid for, to the host that `dates_host` names"
            )

            dates += page.dates
            cursor = page.cursor
            if cursor is None:
                return dates
        raise AssertionError("the dates must end, with a page whose cursor is None")

    async def keys(self, pages: Sequence[Page]) -> list[str]:
        """The stable keys on these pages, sorted."""
        return sorted([await self.stable_key(account) for page in pages for account in page.neighbours])

    async def stable_key(self, account: Account) -> str:
        """The account's key. A provisional one is settled first, by a look-up or by a page of its own."""
        if not account.provisional:
            return account.key

        known = await self.prepare(account)
        if known.provisional:
            page = await self.page(known, Direction.FOLLOWING)
            known = page.subject or known
        assert not known.provisional, "`look_up` or `Page.subject` must settle a provisional key"
        assert account.key in (known.key, *known.aliases), "a provisional key must be among the aliases"
        return known.key

    async def end_reason(self, account: Account, direction: Direction) -> EndReason:
        """Why a crawl would say that this list ended."""
        if account.opted_out:
            return EndReason.OPTED_OUT
        try:
            account = await self.prepare(account)
            if account.opted_out:
                return EndReason.OPTED_OUT
            pages = await self.pages(account, direction)
        except ListClosed as closed:
            return closed.reason

        if any(page.subject and page.subject.opted_out for page in pages):
            return EndReason.OPTED_OUT
        return pages[-1].end


def _as_stored(account: Account) -> Account:
    """The account as the crawler hands it back, which is without its aliases."""
    return account._replace(aliases=())
