"""The tests that every adapter must pass; docs/writing-an-adapter.md shows their use."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress

import pytest

from adapters.clock import Clock
from adapters.errors import BudgetSpent, HostUnavailable, TryAgain, UnknownAccount
from adapters.testing.reader import Reader
from adapters.testing.source import Graph, Served
from adapters.testing.virtual_time import VirtualClock, run_virtual
from adapters.types import Direction, EndReason

_DAY = 86_400
_FOLLOWING = Direction.FOLLOWING
_SMALL = (("ann", "bob"), ("bob", "ann"), ("ann", "cat"), ("dan", "ann"), ("dan", "cat"))


def _hubs(*lengths: int) -> Graph:
    """For each length, "hubLENGTH" with that many entries in each list, and not the same ones."""
    return Graph(
        [(f"fan{number}", f"hub{length}") for length in lengths for number in range(length)]
        + [(f"hub{length}", f"fan{number + 1}") for length in lengths for number in range(length)]
    )


def _in_virtual_time(
    test: Callable[["AdapterContract"], Awaitable[None]],
) -> Callable[["AdapterContract"], None]:
    async def bounded(self: "AdapterContract") -> None:
        async with asyncio.timeout(30 * _DAY):  # turns a deadlock into a failure
            await test(self)

    def run(self: "AdapterContract") -> None:
        run_virtual(bounded(self))

    run.__name__, run.__doc__ = test.__name__, test.__doc__
    return run


class AdapterContract:
    """Subclass it under a name that starts with `Test`, and write `serve`."""

    refusals: Sequence[EndReason] = ()
    """The reasons for which the source can withhold one account's lists. See `Graph.refused`."""

    def serve(self, graph: Graph, clock: Clock) -> AbstractAsyncContextManager[Served]:
        """Serve `graph` on the running loop, whose time is virtual, until the block ends."""
        raise NotImplementedError

    @asynccontextmanager
    async def _reading(self, graph: Graph) -> AsyncIterator[Reader]:
        clock = VirtualClock()
        async with self.serve(graph, clock) as served:
            reader = Reader(graph, served, clock)
            try:
                yield reader
            finally:
                await reader.adapter.aclose()

    async def _page_size(self) -> int:
        async with self._reading(Graph(_SMALL)) as reader:
            return reader.adapter.traits.page_size or 5

    @_in_virtual_time
    async def test_paging(self) -> None:
        """Lists that end before, at and after a page's end give each entry once."""
        size = await self._page_size()
        lengths = sorted({1, size - 1, size, size + 1, 2 * size, 2 * size + 1} - {0})
        async with self._reading(_hubs(*lengths)) as reader:
            limit = reader.adapter.traits.page_size
            for node in (f"hub{length}" for length in lengths):
                for direction in reader.directions:
                    pages = await reader.pages(await reader.find(node), direction)
                    assert await reader.keys(pages) == reader.expected(node, direction)
                    longest = max(len(page.neighbours) for page in pages)
                    assert longest <= limit if limit else len(pages) == 1, "`traits.page_size` is wrong"

    @_in_virtual_time
    async def test_resuming(self) -> None:
        """A cursor works in a new adapter, and works twice."""
        length = 2 * await self._page_size() + 1
        async with self._reading(_hubs(length)) as reader:
            account = await reader.find(f"hub{length}")
            pages = await reader.pages(account, _FOLLOWING)
            cursors = [None, *(page.cursor for page in pages[:-1])]
            for cursor, page in zip(cursors, pages, strict=True):
                assert isinstance(cursor, str | None), "a cursor is stored as text"
                await reader.restart()
                for _ in range(2):
                    again = await reader.page(account, _FOLLOWING, cursor)
                    assert await reader.keys([again]) == await reader.keys([page])
                    assert (again.cursor is None) == (page.cursor is None)

    @_in_virtual_time
    async def test_stable_keys(self) -> None:
        """An account has one key: as a seed, a sample's node, a list's owner and an entry."""
        async with self._reading(Graph(_SMALL)) as reader:
            for node in reader.graph.nodes:
                key, account = reader.served.key(node), await reader.find(node)
                assert await reader.stable_key(account) == key
                assert await reader.stable_key(reader.adapter.identify(key)) == key
                subject = (await reader.page(account, _FOLLOWING)).subject
                assert subject is None or subject.key == key
                await reader.restart()
            entries = {key for direction in reader.directions for key in await reader.read("ann", direction)}
            assert entries <= set(map(reader.served.key, reader.graph.nodes))

    @_in_virtual_time
    async def test_direction(self) -> None:
        """FOLLOWERS gives those who follow the account, and FOLLOWING those whom it follows."""
        async with self._reading(Graph(_SMALL)) as reader:
            for node in reader.graph.nodes:
                for direction in reader.directions:
                    assert await reader.read(node, direction) == reader.expected(node, direction)

    @_in_virtual_time
    async def test_end_reasons(self) -> None:
        """An empty list is complete, and a withheld one says why it was withheld."""
        refused = {reason.replace("_", ""): reason for reason in self.refusals}
        follows = [follow for node in refused for follow in (("ann", node), (node, "bob"))]
        async with self._reading(Graph([*_SMALL, *follows], refused)) as reader:
            expected = {reader.served.key(node): reason for node, reason in refused.items()}
            pages = await reader.pages(await reader.find("ann"), _FOLLOWING)
            accounts = [account for page in pages for account in page.neighbours]
            assert expected.keys() <= {account.key for account in accounts}
            for account in [*accounts, await reader.find("dan")]:
                for direction in reader.directions:
                    reason = await reader.end_reason(account, direction)
                    assert reason == expected.get(account.key, EndReason.COMPLETE), account.key

    @_in_virtual_time
    async def test_unknown_seeds(self) -> None:
        """A seed that names nobody raises `UnknownAccount`."""
        async with self._reading(Graph(_SMALL)) as reader:
            for seed in (reader.served.seed("nobody"), "", "no such/../account?\x00"):
                with pytest.raises(UnknownAccount):
                    await reader.adapter.resolve(seed)

    @_in_virtual_time
    async def test_passing_failures(self) -> None:
        """A failure that may pass raises `TryAgain` or `HostUnavailable`, and leaves no trace."""
        async with self._reading(Graph(_SMALL)) as reader:
            if reader.served.set_failing is None:
                pytest.skip("needs Served.set_failing")
            account = await reader.find("ann")
            reader.served.set_failing(True)
            with pytest.raises((TryAgain, HostUnavailable)):
                await reader.page(account, _FOLLOWING)
            if reader.served.requests:
                assert reader.meter.paid >= reader.served.requests(), "failed requests cost too"
            reader.served.set_failing(False)
            await asyncio.sleep(_DAY)
            assert await reader.read("ann", _FOLLOWING) == reader.expected("ann", _FOLLOWING)

    @_in_virtual_time
    async def test_cost(self) -> None:
        """The meter is paid once for each request, and nothing is sent unasked."""
        length = await self._page_size() + 1
        async with self._reading(_hubs(length)) as reader:
            reader.adapter.identify(reader.served.key("fan0"))
            await asyncio.sleep(_DAY)
            assert reader.meter.paid == 0, "the constructor and `identify` send nothing"
            account = await reader.find(f"hub{length}")
            before = reader.meter.paid
            pages = await reader.pages(account, _FOLLOWING)
            assert reader.meter.paid - before >= len(pages)
            if reader.served.requests:
                assert reader.meter.paid == reader.served.requests()

    @_in_virtual_time
    async def test_budget(self) -> None:
        """Wherever the budget ends, `BudgetSpent` passes through and no further request leaves."""
        for budget in range(20):
            async with self._reading(Graph(_SMALL)) as reader:
                reader.meter.budget = budget
                keys = None
                with suppress(BudgetSpent):
                    keys = await reader.read("ann", _FOLLOWING)
                assert reader.served.requests is None or reader.served.requests() <= budget
                if keys is not None:
                    assert budget > 0 and keys == reader.expected("ann", _FOLLOWING)
                    return
                reader.meter.budget = None
                assert await reader.read("ann", _FOLLOWING) == reader.expected("ann", _FOLLOWING)
        pytest.fail("20 requests did not read a list of three")

    @_in_virtual_time
    async def test_counts(self) -> None:
        """Counts, where given, are the right way round, and a batch of them costs one request."""
        async with self._reading(Graph(_SMALL)) as reader:
            accounts = [await reader.find(node) for node in reader.graph.nodes]
            if size := reader.adapter.traits.counts_batch:
                before, asked = reader.meter.paid, accounts[:size]
                accounts = list(await reader.adapter.fetch_counts(asked))
                assert reader.meter.paid == before + 1
                counted = {account.key for account in accounts if account.following is not None}
                assert counted == {account.key for account in asked}
            by_key = {account.key: account for account in accounts}
            for node in reader.graph.nodes:
                for direction in reader.directions:
                    count = getattr(by_key.get(reader.served.key(node)), direction, None)
                    assert count in (None, len(reader.expected(node, direction)))

    @_in_virtual_time
    async def test_cancellation(self) -> None:
        """A cancelled read stops at once, the adapter still works, and closing it leaves no task."""
        async with self._reading(Graph(_SMALL)) as reader:
            tasks_before = asyncio.all_tasks()
            account = await reader.find("ann")
            for turns in range(12):
                reader.meter.asked.clear()
                task = asyncio.create_task(reader.page(account, _FOLLOWING))
                task.add_done_callback(lambda _: reader.meter.asked.set())
                await reader.meter.asked.wait()
                for _ in range(turns):
                    await asyncio.sleep(0)
                if task.cancel():
                    await asyncio.wait([task], timeout=1)
                    assert task.cancelled(), "`CancelledError` must pass through"
                else:
                    await task
                assert await reader.read("ann", _FOLLOWING) == reader.expected("ann", _FOLLOWING)
            await reader.restart()
            await asyncio.sleep(1)
            assert asyncio.all_tasks() <= tasks_before, "`aclose` must end the adapter's tasks"
