"""The contract suite passes a sound adapter, and catches each way of breaking it."""

import asyncio
import subprocess
import sys
from contextlib import asynccontextmanager, suppress

import pytest

from adapters import (
    Account,
    Adapter,
    BudgetSpent,
    Dating,
    Direction,
    EndReason,
    HostUnavailable,
    ListClosed,
    Page,
    Traits,
    TryAgain,
    UnknownAccount,
)
from adapters.testing import AdapterContract, Served

TESTS = [name.removeprefix("test_") for name in vars(AdapterContract) if name.startswith("test_")]


class Source:
    def __init__(self, graph):
        self.graph, self.requests, self.failing = graph, 0, False


class Sound(Adapter):
    traits = Traits(page_size=3, counts_batch=25)

    def __init__(self, context, source):
        super().__init__(context)
        self.source, self.graph = source, source.graph

    async def request(self):
        await self.context.meter.spend("")
        await self.send()

    async def send(self):
        self.source.requests += 1
        await asyncio.sleep(0.1)
        if self.source.failing:
            raise HostUnavailable("down")

    async def resolve(self, seed):
        await self.request()
        if seed not in self.graph.nodes:
            raise UnknownAccount("no such node")
        return [Account(seed)]

    async def fetch(self, account, direction, cursor):
        await self.request()
        if account.key in self.graph.refused:
            raise ListClosed(self.graph.refused[account.key])
        names, end = self.graph.neighbours(account.key, direction), int(cursor or 0) + 3
        return Page([Account(name) for name in names[end - 3 : end]], str(end) if end <= len(names) else None)

    async def check_host(self, host):
        await self.request()

    async def fetch_counts(self, accounts):
        await self.request()
        return [
            account._replace(**{side: len(self.graph.neighbours(account.key, side)) for side in Direction})
            for account in accounts
        ]


class SkipsAnEntryBetweenPages(Sound):
    async def fetch(self, account, direction, cursor):
        return await super().fetch(account, direction, cursor and str(int(cursor) + 1))


class NeverEndsAFullList(Sound):
    async def fetch(self, account, direction, cursor):
        page = await super().fetch(account, direction, cursor)
        return page._replace(cursor=cursor) if cursor and not page.neighbours else page


class UnderstatesItsPages(Sound):
    traits = Traits(page_size=2)


class KeepsCursorsInMemory(Sound):
    def __init__(self, context, source):
        super().__init__(context, source)
        self.issued = set()

    async def fetch(self, account, direction, cursor):
        page = await super().fetch(account, direction, cursor if cursor in self.issued else None)
        self.issued.add(page.cursor)
        return page


class KeysSamplesDifferently(Sound):
    def identify(self, label):
        return Account(label.upper())


class NeverSettlesAKey(Sound):
    def identify(self, label):
        return Account(label, provisional=True)


class PromisesDatesAndGivesNone(Sound):
    traits = Traits(page_size=3, dates=Dating.IN_LISTS)


class PromisesPairsAndFindsNone(Sound):
    traits = Traits(page_size=3, pairs_batch=30)


class FindsEverySeedOfABatch(Sound):
    traits = Traits(page_size=3, seeds_batch=25)

    async def resolve_batch(self, seeds):
        await self.request()
        return {seed: Account(seed) for seed in seeds}


class MixesUpABatchOfSeeds(FindsEverySeedOfABatch):
    async def resolve_batch(self, seeds):
        await self.request()
        known = [seed for seed in seeds if seed in self.graph.nodes]
        return dict(zip(known, map(Account, reversed(known)), strict=True))


class SwapsDirections(Sound):
    async def fetch(self, account, direction, cursor):
        [opposite] = set(Direction) - {direction}
        return await super().fetch(account, opposite, cursor)


class CallsAHiddenListEmpty(Sound):
    async def fetch(self, account, direction, cursor):
        with suppress(ListClosed):
            return await super().fetch(account, direction, cursor)
        return Page([])


class CallsAnEmptyListHidden(Sound):
    async def fetch(self, account, direction, cursor):
        page = await super().fetch(account, direction, cursor)
        return page if page.neighbours or cursor else page._replace(end=EndReason.HIDDEN)


class LeaksAKeyError(Sound):
    async def resolve(self, seed):
        return await super().resolve({node: node for node in self.graph.nodes}[seed])


class CallsAnOutageAnEmptyList(Sound):
    async def fetch(self, account, direction, cursor):
        with suppress(HostUnavailable):
            return await super().fetch(account, direction, cursor)
        return Page([])


class PaysTwice(Sound):
    async def resolve(self, seed):
        await self.context.meter.spend("")
        return await super().resolve(seed)


class SendsAnUnpaidRequest(Sound):
    async def resolve(self, seed):
        await self.send()
        return await super().resolve(seed)


class PaysAfterwards(Sound):
    async def request(self):
        try:
            await self.send()
        finally:
            await self.context.meter.spend("")


class HidesTheEndOfTheBudget(Sound):
    async def request(self):
        try:
            await super().request()
        except BudgetSpent as error:
            raise TryAgain("no budget") from error


class SwapsCounts(Sound):
    async def fetch_counts(self, accounts):
        counted = await super().fetch_counts(accounts)
        return [each._replace(followers=each.following, following=each.followers) for each in counted]


class ChecksUnpaid(Sound):
    async def check_host(self, host):
        await self.send()


class ChecksOnlyOnce(Sound):
    has_checked = False

    async def check_host(self, host):
        if not self.has_checked:
            await self.request()
        self.has_checked = True


class LeaksAnErrorFromItsCheck(Sound):
    async def check_host(self, host):
        try:
            await self.request()
        except HostUnavailable as error:
            raise ConnectionError from error


class SwallowsCancellation(Sound):
    async def send(self):
        with suppress(asyncio.CancelledError):
            await super().send()


class KeepsALockWhenCancelled(Sound):
    def __init__(self, context, source):
        super().__init__(context, source)
        self.lock = asyncio.Lock()

    async def request(self):
        await self.lock.acquire()
        try:
            await super().request()
        except Exception:
            self.lock.release()
            raise
        self.lock.release()


class LeavesATask(Sound):
    def __init__(self, context, source):
        super().__init__(context, source)
        self.task = asyncio.create_task(asyncio.Event().wait())


def failures(adapter_class):
    class Contract(AdapterContract):
        refusals = (EndReason.HIDDEN, EndReason.GONE)

        @asynccontextmanager
        async def serve(self, graph, clock):
            source = Source(graph)
            yield Served(
                adapter=lambda context: adapter_class(context, source),
                requests=lambda: source.requests,
                set_failing=lambda failing: setattr(source, "failing", failing),
            )

    failed = set()
    for name in TESTS:
        try:
            getattr(Contract(), f"test_{name}")()
        except (Exception, pytest.fail.Exception):
            failed.add(name)
    return failed


CAUGHT_BY = {
    Sound: set(),
    SkipsAnEntryBetweenPages: {"paging", "end_reasons"},
    NeverEndsAFullList: {"paging", "end_reasons"},
    UnderstatesItsPages: {"paging"},
    KeepsCursorsInMemory: {"resuming"},
    KeysSamplesDifferently: {"stable_keys"},
    NeverSettlesAKey: {"stable_keys"},
    SwapsDirections: {"direction", "paging", "end_reasons", "passing_failures", "budget", "cancellation"},
    CallsAHiddenListEmpty: {"end_reasons"},
    CallsAnEmptyListHidden: {"end_reasons"},
    LeaksAKeyError: {"unknown_seeds"},
    CallsAnOutageAnEmptyList: {"passing_failures"},
    PaysTwice: {"cost"},
    SendsAnUnpaidRequest: {"cost", "budget", "passing_failures"},
    PaysAfterwards: {"budget"},
    HidesTheEndOfTheBudget: {"budget", "host_check"},
    ChecksUnpaid: {"host_check"},
    ChecksOnlyOnce: {"host_check"},
    LeaksAnErrorFromItsCheck: {"host_check"},
    SwapsCounts: {"counts"},
    PromisesPairsAndFindsNone: {"pairs"},
    FindsEverySeedOfABatch: {"seed_batches"},
    MixesUpABatchOfSeeds: {"seed_batches"},
    PromisesDatesAndGivesNone: {"dates"},
    SwallowsCancellation: {"cancellation"},
    KeepsALockWhenCancelled: {"cancellation"},
    LeavesATask: {"cancellation"},
}


@pytest.mark.parametrize("adapter_class", CAUGHT_BY)
def test_an_adapter_fails_exactly_the_tests_of_its_flaw(adapter_class):
    assert failures(adapter_class) == CAUGHT_BY[adapter_class]


def test_every_test_of_the_suite_can_fail():
    assert set().union(*CAUGHT_BY.values()) == set(TESTS)


def test_virtual_time_is_cheap_to_import():
    heavy = "{'pytest', 'httpx', 'numpy'}"
    code = f"import sys, adapters.testing.virtual_time; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
