"""The tests that every adapter must pass; docs/guides/writing-an-adapter.md shows their use."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress

import pytest

from adapters.clock import Clock
from adapters.errors import AdapterError, BudgetSpent, HostUnavailable, TryAgain, UnknownAccount
from adapters.rate import DAY
from adapters.testing.driver import AdapterDriver
from adapters.testing.source import Graph, Served
from adapters.testing.virtual_time import VirtualClock, run_virtual
from adapters.types import Account, Dating, Direction, EndReason

_DEADLOCK_SECONDS = 30 * DAY
_STAND_IN_PAGE_SIZE = 5
"""Sizes the lists for a source that gives each list whole."""
_AMPLE_BUDGET = 20
_MOST_TURNS_BEFORE_CANCELLING = 12
_FOLLOWING = Direction.FOLLOWING
_SMALL = (("ann", "bob"), ("bob", "ann"), ("ann", "cat"), ("dan", "ann"), ("dan", "cat"))


def _hubs(*lengths: int) -> Graph:
    """A graph with a node "hubLENGTH" for each length, whose two lists are that long and not the same."""
    to_hubs = [(f"fan{number}", f"hub{length}") for length in lengths for number in range(length)]
    from_hubs = [(f"hub{length}", f"fan{number + 1}") for length in lengths for number in range(length)]
    return Graph(to_hubs + from_hubs)


async def _cancel_a_read(driver: AdapterDriver, account: Account, turns: int) -> None:
    """Starts to read a page, and cancels that so many turns of the loop after it asks the meter."""
    asked = driver.meter.asked
    asked.clear()
    task = asyncio.create_task(driver.page(account, _FOLLOWING))
    task.add_done_callback(lambda _: asked.set())
    await asked.wait()
    for _ in range(turns):
        await asyncio.sleep(0)

    if task.cancel():
        await asyncio.wait([task], timeout=1)
        assert task.cancelled(), "`CancelledError` must pass through"
    else:
        await task


async def _cost_of_check(driver: AdapterDriver, host: str) -> int:
    """Checks a host that works, and returns what the meter was paid for that."""
    requests = driver.served.requests
    paid_before = driver.meter.paid
    received_before = requests() if requests else 0
    await driver.adapter.check_host(host)

    cost = driver.meter.paid - paid_before
    if requests:
        assert cost == requests() - received_before, "a check is paid for like any request"
    return cost


def _true_dates(driver: AdapterDriver, node: str, direction: Direction) -> dict[str, float]:
    """When the follow of each entry of a list was made, by the entry's key."""
    since = driver.served.since
    assert since is not None
    others = driver.graph.neighbours(node, direction)
    if direction is _FOLLOWING:
        return {driver.served.key(other): since(node, other) for other in others}
    return {driver.served.key(other): since(other, node) for other in others}


def _in_virtual_time(
    test: Callable[["AdapterContract"], Awaitable[None]],
) -> Callable[["AdapterContract"], None]:
    """Turns an asynchronous test into a plain one that runs on a `VirtualLoop`."""

    async def bounded(self: "AdapterContract") -> None:
        async with asyncio.timeout(_DEADLOCK_SECONDS):
            await test(self)

    def run(self: "AdapterContract") -> None:
        run_virtual(bounded(self))

    run.__name__ = test.__name__
    run.__doc__ = test.__doc__
    return run


class AdapterContract:
    """The test suite for an adapter. Subclass it under a name that starts with `Test`, and write `serve`."""

    refusals: Sequence[EndReason] = ()
    """The reasons for which the source can withhold one account's lists. See `Graph.refused`."""

    def serve(self, graph: Graph, clock: Clock) -> AbstractAsyncContextManager[Served]:
        """Serve `graph` on the running loop, whose time is virtual, until the block ends."""
        raise NotImplementedError

    @asynccontextmanager
    async def _driving(self, graph: Graph) -> AsyncIterator[AdapterDriver]:
        clock = VirtualClock()
        async with self.serve(graph, clock) as served:
            driver = AdapterDriver(graph, served, clock)
            try:
                yield driver
            finally:
                await driver.adapter.aclose()

    async def _page_size(self) -> int:
        async with self._driving(Graph(_SMALL)) as driver:
            return driver.adapter.traits.page_size or _STAND_IN_PAGE_SIZE

    @_in_virtual_time
    async def test_paging(self) -> None:
        """Lists that end before, at and after a page's end give each entry once."""
        size = await self._page_size()
        lengths = sorted({1, size - 1, size, size + 1, 2 * size, 2 * size + 1} - {0})
        async with self._driving(_hubs(*lengths)) as driver:
            limit = driver.adapter.traits.page_size
            for node in (f"hub{length}" for length in lengths):
                for direction in driver.directions:
                    pages = await driver.pages(await driver.find(node), direction)
                    assert await driver.keys(pages) == driver.expected(node, direction)
                    if limit:
                        longest = max(len(page.neighbours) for page in pages)
                        assert longest <= limit, "`traits.page_size` is wrong"
                    else:
                        assert len(pages) == 1, "`traits.page_size` is wrong"

    @_in_virtual_time
    async def test_resuming(self) -> None:
        """A cursor works in a new adapter, and works twice."""
        length = 2 * await self._page_size() + 1
        async with self._driving(_hubs(length)) as driver:
            account = await driver.find(f"hub{length}")
            pages = await driver.pages(account, _FOLLOWING)
            cursors = [None, *(page.cursor for page in pages[:-1])]
            for cursor, page in zip(cursors, pages, strict=True):
                assert isinstance(cursor, str | None), "a cursor is stored as text"
                await driver.restart()
                for _ in range(2):
                    again = await driver.page(account, _FOLLOWING, cursor)
                    assert await driver.keys([again]) == await driver.keys([page])
                    assert (again.cursor is None) == (page.cursor is None)

    @_in_virtual_time
    async def test_stable_keys(self) -> None:
        """An account has one key: as a seed, a sample's node, a list's owner and an entry."""
        async with self._driving(Graph(_SMALL)) as driver:
            for node in driver.graph.nodes:
                key = driver.served.key(node)
                account = await driver.find(node)
                assert await driver.stable_key(account) == key
                assert await driver.stable_key(driver.adapter.identify(key)) == key
                subject = (await driver.page(account, _FOLLOWING)).subject
                assert subject is None or subject.key == key
                await driver.restart()

            entries = {key for direction in driver.directions for key in await driver.read("ann", direction)}
            assert entries <= set(map(driver.served.key, driver.graph.nodes))

    @_in_virtual_time
    async def test_direction(self) -> None:
        """FOLLOWERS gives those who follow the account, and FOLLOWING those whom it follows."""
        async with self._driving(Graph(_SMALL)) as driver:
            for node in driver.graph.nodes:
                for direction in driver.directions:
                    assert await driver.read(node, direction) == driver.expected(node, direction)

    @_in_virtual_time
    async def test_end_reasons(self) -> None:
        """An empty list is complete, and a withheld one says why it was withheld."""
        refused = {reason.replace("_", ""): reason for reason in self.refusals}
        follows = [follow for node in refused for follow in (("ann", node), (node, "bob"))]
        async with self._driving(Graph([*_SMALL, *follows], refused)) as driver:
            expected = {driver.served.key(node): reason for node, reason in refused.items()}
            pages = await driver.pages(await driver.find("ann"), _FOLLOWING)
            accounts = [account for page in pages for account in page.neighbours]
            assert expected.keys() <= {account.key for account in accounts}

            for account in [*accounts, await driver.find("dan")]:
                for direction in driver.directions:
                    reason = await driver.end_reason(account, direction)
                    assert reason == expected.get(account.key, EndReason.COMPLETE), account.key

    @_in_virtual_time
    async def test_unknown_seeds(self) -> None:
        """A seed that names nobody raises `UnknownAccount`."""
        async with self._driving(Graph(_SMALL)) as driver:
            for seed in (driver.served.seed("nobody"), "", "no such/../account?\x00"):
                with pytest.raises(UnknownAccount):
                    await driver.adapter.resolve(seed)

    @_in_virtual_time
    async def test_seed_batches(self) -> None:
        """Where seeds can share a request, each gets the account that it gets alone, and a stray one none."""
        async with self._driving(Graph(_SMALL)) as driver:
            batch_size = driver.adapter.traits.seeds_batch
            if not batch_size:
                return
            nodes = list(driver.graph.nodes)[: max(batch_size - 1, 1)]
            expected = {driver.served.seed(node): (await driver.find(node)).key for node in nodes}
            seeds = [*expected, driver.served.seed("nobody")][:batch_size]

            before = driver.meter.paid
            found = await driver.adapter.resolve_batch(seeds)
            if not found and driver.meter.paid == before:
                pytest.skip("its batches take another spelling than `Served.seed`")
            assert driver.meter.paid == before + 1, "a batch of seeds takes one request"
            assert {seed: account.key for seed, account in found.items()} == expected

    @_in_virtual_time
    async def test_passing_failures(self) -> None:
        """A failure that may pass raises `TryAgain` or `HostUnavailable`, and leaves no trace."""
        async with self._driving(Graph(_SMALL)) as driver:
            if driver.served.set_failing is None:
                pytest.skip("needs Served.set_failing")
            account = await driver.find("ann")

            driver.served.set_failing(True)
            with pytest.raises((TryAgain, HostUnavailable)):
                await driver.page(account, _FOLLOWING)
            if driver.served.requests:
                assert driver.meter.paid >= driver.served.requests(), "failed requests cost too"

            driver.served.set_failing(False)
            await asyncio.sleep(DAY)
            assert await driver.read("ann", _FOLLOWING) == driver.expected("ann", _FOLLOWING)

    @_in_virtual_time
    async def test_cost(self) -> None:
        """The meter is paid once for each request, and nothing is sent unasked."""
        length = await self._page_size() + 1
        async with self._driving(_hubs(length)) as driver:
            driver.adapter.identify(driver.served.key("fan0"))
            await asyncio.sleep(DAY)
            assert driver.meter.paid == 0, "the constructor and `identify` send nothing"

            account = await driver.find(f"hub{length}")
            before = driver.meter.paid
            pages = await driver.pages(account, _FOLLOWING)
            assert driver.meter.paid - before >= len(pages)
            if driver.served.requests:
                assert driver.meter.paid == driver.served.requests()

    @_in_virtual_time
    async def test_budget(self) -> None:
        """Wherever the budget ends, `BudgetSpent` passes through and no further request leaves."""
        for budget in range(_AMPLE_BUDGET):
            async with self._driving(Graph(_SMALL)) as driver:
                driver.meter.budget = budget
                keys = None
                with suppress(BudgetSpent):
                    keys = await driver.read("ann", _FOLLOWING)
                if driver.served.requests:
                    assert driver.served.requests() <= budget
                if keys is not None:
                    assert budget > 0
                    assert keys == driver.expected("ann", _FOLLOWING)
                    return

                driver.meter.budget = None
                assert await driver.read("ann", _FOLLOWING) == driver.expected("ann", _FOLLOWING)
        pytest.fail(f"{_AMPLE_BUDGET} requests did not read a list of three")

    @_in_virtual_time
    async def test_counts(self) -> None:
        """Counts, where given, are the right way round, and a batch of them costs one request."""
        async with self._driving(Graph(_SMALL)) as driver:
            accounts = [await driver.find(node) for node in driver.graph.nodes]
            batch_size = driver.adapter.traits.counts_batch
            if batch_size:
                asked = accounts[:batch_size]
                before = driver.meter.paid
                accounts = list(await driver.adapter.fetch_counts(asked))
                assert driver.meter.paid == before + 1
                counted = {account.key for account in accounts if account.following is not None}
                assert counted == {account.key for account in asked}

            by_key = {account.key: account for account in accounts}
            for node in driver.graph.nodes:
                for direction in driver.directions:
                    count = getattr(by_key.get(driver.served.key(node)), direction, None)
                    assert count in (None, len(driver.expected(node, direction)))

    @_in_virtual_time
    async def test_pairs(self) -> None:
        """Where pairs can be tested, the answers agree with the lists."""
        async with self._driving(Graph(_SMALL)) as driver:
            batch_size = driver.adapter.traits.pairs_batch
            if not batch_size:
                return
            accounts = {node: await driver.find(node) for node in driver.graph.nodes}
            for node, account in accounts.items():
                others = [other for other in accounts.values() if other is not account][:batch_size]
                asked = {other.key for other in others}
                pairs = await driver.adapter.fetch_pairs(account, others)
                assert not pairs.skipped
                for direction in driver.directions:
                    assert set(getattr(pairs, direction)) == asked & set(driver.expected(node, direction))

    @_in_virtual_time
    async def test_dates(self) -> None:
        """Where follows have dates, each entry gets that of its own follow, on every page of a list."""
        length = await self._page_size() + 1
        hub = f"hub{length}"
        async with self._driving(_hubs(length)) as driver:
            dating = driver.adapter.traits.dates
            if dating is Dating.NONE:
                assert driver.served.since is None, "`traits.dates` must say that there are dates"
                return
            if dating is Dating.APART and driver.served.since is None:
                pytest.skip("the dates are read apart, and `Served.since` does not say that they are served")

            account = await driver.find(hub)
            for direction in driver.directions if dating is Dating.IN_LISTS else [_FOLLOWING]:
                stated = {date.key: date.since for date in await driver.dates(account, direction)}
                assert sorted(stated) == driver.expected(hub, direction)
                if driver.served.since and driver.adapter.traits.directed:
                    assert stated == _true_dates(driver, hub, direction), "`since` is in Unix seconds"

    @_in_virtual_time
    async def test_host_check(self) -> None:
        """`check_host` pays for at most one request, and raises an `AdapterError` only in an outage."""
        async with self._driving(Graph(_SMALL)) as driver:
            host = (await driver.find("ann")).host
            cost = await _cost_of_check(driver, host)
            assert cost <= 1, "a check takes one request"
            assert await _cost_of_check(driver, host) == cost, "a check is never answered from memory"
            if not cost:
                return

            driver.meter.budget = driver.meter.paid
            with pytest.raises(BudgetSpent):
                await driver.adapter.check_host(host)
            driver.meter.budget = None

            if driver.served.set_failing:
                driver.served.set_failing(True)
                with pytest.raises(AdapterError):
                    await driver.adapter.check_host(host)

    @_in_virtual_time
    async def test_cancellation(self) -> None:
        """A cancelled read stops at once, the adapter still works, and closing it leaves no task."""
        async with self._driving(Graph(_SMALL)) as driver:
            tasks_before = asyncio.all_tasks()
            account = await driver.find("ann")
            for turns in range(_MOST_TURNS_BEFORE_CANCELLING):
                await _cancel_a_read(driver, account, turns)
                assert await driver.read("ann", _FOLLOWING) == driver.expected("ann", _FOLLOWING)

            await driver.restart()
            await asyncio.sleep(1)
            assert asyncio.all_tasks() <= tasks_before, "`aclose` must end the adapter's tasks"
