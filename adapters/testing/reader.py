"""Drives an adapter as the crawler does, for the contract suite."""

import asyncio
import json
import random
from collections.abc import Sequence
from dataclasses import replace

from adapters.clock import Clock
from adapters.context import MemoryNotes
from adapters.errors import BudgetSpent, ListClosed
from adapters.testing.source import Graph, Served
from adapters.types import Account, Direction, EndReason, Page

_MOST_PAGES = 100


class CappedMeter:
    def __init__(self) -> None:
        self.paid = 0
        self.budget: int | None = None
        self.asked = asyncio.Event()

    async def spend(self, host: str) -> None:
        self.asked.set()
        await asyncio.sleep(0)  # The real meter may wait for the disk.
        if self.budget is not None and self.paid >= self.budget:
            raise BudgetSpent("The budget is spent.")
        self.paid += 1

    def refund(self, host: str) -> None:
        self.paid -= 1


class _StoredNotes(MemoryNotes):
    def note(self, host: str, **values: object) -> None:
        super().note(host, **json.loads(json.dumps(values)))


async def _no_dns(name: str) -> Sequence[str]:
    if name != "localhost":
        raise OSError(f"The contract suite looks up no names, and so not {name!r}.")
    return ["127.0.0.1"]


class Reader:
    def __init__(self, graph: Graph, served: Served, clock: Clock) -> None:
        self.graph, self.served, self.meter = graph, served, CappedMeter()
        self._context = replace(
            served.context,
            meter=self.meter,
            notes=_StoredNotes(),
            clock=clock,
            rng=random.Random(0),
            resolver=served.context.resolver or _no_dns,
        )
        self.adapter = served.adapter(self._context)
        self.directions = list(Direction) if self.adapter.traits.directed else [Direction.FOLLOWING]

    async def restart(self) -> None:
        """Go on with a new adapter, as a new process would: only the notes are kept."""
        await self.adapter.aclose()
        self.adapter = self.served.adapter(self._context)

    def expected(self, node: str, direction: Direction) -> list[str]:
        """The keys in a list, sorted."""
        sides = [direction] if self.adapter.traits.directed else list(Direction)
        return sorted(
            {self.served.key(other) for side in sides for other in self.graph.neighbours(node, side)}
        )

    async def find(self, node: str) -> Account:
        """A seed's account, ready to be read."""
        accounts = await self.adapter.resolve(self.served.seed(node))
        assert len(accounts) == 1, f"the seed of {node} names one account"
        return await self.prepare(accounts[0])

    async def prepare(self, account: Account) -> Account:
        if self.adapter.traits.lookup_cost and account.ref is None:
            return await self.adapter.look_up(account._replace(aliases=()))
        return account

    async def page(self, account: Account, direction: Direction, cursor: str | None = None) -> Page:
        return await self.adapter.fetch(account._replace(aliases=()), direction, cursor)

    async def pages(self, account: Account, direction: Direction) -> list[Page]:
        pages = [await self.page(account, direction)]
        while (cursor := pages[-1].cursor) is not None:
            assert len(pages) < _MOST_PAGES, "the list must end, with a page whose cursor is None"
            pages.append(await self.page(account, direction, cursor))
        return pages

    async def keys(self, pages: Sequence[Page]) -> list[str]:
        """The stable keys on these pages, sorted."""
        return sorted([await self.stable_key(account) for page in pages for account in page.neighbours])

    async def read(self, node: str, direction: Direction) -> list[str]:
        return await self.keys(await self.pages(await self.find(node), direction))

    async def stable_key(self, account: Account) -> str:
        if not account.provisional:
            return account.key
        known: Account | None = await self.prepare(account)
        if known and known.provisional:
            known = (await self.page(known, Direction.FOLLOWING)).subject
        assert known and not known.provisional, "`look_up` or `Page.subject` must settle a provisional key"
        assert account.key in (known.key, *known.aliases), "a provisional key must be among the aliases"
        return known.key

    async def end_reason(self, account: Account, direction: Direction) -> EndReason:
        try:
            if account.opted_out or (account := await self.prepare(account)).opted_out:
                return EndReason.OPTED_OUT
            pages = await self.pages(account, direction)
        except ListClosed as closed:
            return closed.reason
        opted_out = any(page.subject and page.subject.opted_out for page in pages)
        return EndReason.OPTED_OUT if opted_out else pages[-1].end
