"""`outprobe check-source`: spends a few requests on a source, and reports what was understood."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from adapters.context import Context, Tally
from adapters.contract import Adapter
from adapters.errors import AdapterError, BadInput, BudgetSpent, NotYet, UnknownAccount
from adapters.files.writers.network import iso_time
from adapters.shortfall import lacks_pages
from adapters.text import counted
from adapters.types import Account, Dating, Direction, EndReason, Page
from crawler.session.sources import open_adapter
from crawler.settings import settings_for_run

T = TypeVar("T")

MOST_REQUESTS = 20
_LONGEST_WAIT = 90.0
_ENTRIES_SHOWN = 3


@dataclass
class ListFindings:
    """What the first two pages of one list showed."""

    direction: str
    pages: list[int] = field(default_factory=list)
    """How many entries each page had."""
    paging: str | None = None
    """What the second page showed: "advances", "stuck", or "untested" if there was none."""
    end: str | None = None
    """Why the list ended, if it did."""
    entries: list[dict[str, Any]] = field(default_factory=list)


@dataclass
class SourceFindings:
    """What a check has found. A problem would spoil a crawl, and what is missing only limits it."""

    source: str
    requests: int = 0
    seed: dict[str, Any] | None = None
    lists: list[ListFindings] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


class _SmallBudget(Tally):
    """A meter that refuses to go beyond `MOST_REQUESTS`."""

    async def spend(self, host: str) -> None:
        if self.requests >= MOST_REQUESTS:
            raise BudgetSpent(f"a check spends at most {MOST_REQUESTS} requests")
        await super().spend(host)


async def check_source(given: Mapping[str, Any], config: Path | None, context: Context) -> SourceFindings:
    """Checks the source that the settings name with their first seed. It writes nothing."""
    settings = settings_for_run(given, config, "{}")
    if not settings.seeds:
        raise BadInput("Name an account to try with --seed, at best one whose lists have several pages.")

    findings = SourceFindings(settings.source or "")
    if len(settings.seeds) > 1:
        findings.missing.append("Only the first seed was tried.")
    meter = _SmallBudget()
    context = replace(
        context,
        argument=settings.source_spec.argument,
        options=replace(settings.adapter_options(), profiles=True),
        meter=meter,
        remark=findings.missing.append,
    )

    adapter = open_adapter(settings, context)
    try:
        await _SourceCheck(adapter, findings).run(settings.seeds[0])
    finally:
        await adapter.aclose()

    findings.requests = meter.requests
    findings.missing = list(dict.fromkeys(findings.missing))
    return findings


class _SourceCheck:
    """Calls an adapter as a crawl would, and writes down what comes of it."""

    def __init__(self, adapter: Adapter, findings: SourceFindings) -> None:
        self._adapter = adapter
        self._traits = adapter.traits
        self._findings = findings
        self._missing = findings.missing
        self._problems = findings.problems

    async def run(self, seed: str) -> None:
        account = await self._find(seed)
        if account is None:
            return
        self._findings.seed = _shown(account)
        if account.opted_out:
            self._problems.append("The seed has opted out, so its lists were not read. Try another.")
            return
        self._check_key(account)

        pages = []
        for direction in self._directions():
            pages += await self._check_list(account, direction)
        if self._traits.counts_batch:
            await self._check_batch(account)
        if not self._traits.from_file:  # what a dataset gives depends on its flags
            self._note_missing_traits()
        self._note_missing(account, pages)

    async def _find(self, seed: str) -> Account | None:
        accounts = await self._ask("The seed", partial(self._adapter.resolve, seed))
        if accounts is None:
            return None
        if not accounts:
            self._problems.append("The seed names no account.")
            return None

        account = accounts[0]
        if self._traits.lookup_cost and account.ref is None:
            return await self._ask("The seed's look-up", partial(self._adapter.look_up, account))
        return account

    def _check_key(self, account: Account) -> None:
        """An export names accounts by their keys, and must be able to serve as seeds or as a sample."""
        try:
            is_known_as_key = self._adapter.identify(account.key).key == account.key
        except UnknownAccount:
            is_known_as_key = False
        if not is_known_as_key and not account.provisional:
            self._missing.append(
                f"The key {account.key} would not be taken for a key in a seed list or a sample."
                " A description says what keys look like in account.key_pattern."
            )

    def _directions(self) -> list[Direction]:
        if not self._traits.directed:
            return [Direction.FOLLOWING]
        if self._traits.only_list:
            self._missing.append(f"The source has only the list of {self._traits.only_list}.")
            return [self._traits.only_list]
        return list(Direction)

    async def _check_list(self, account: Account, direction: Direction) -> list[Page]:
        found = ListFindings(direction.value)
        self._findings.lists.append(found)
        fetch = partial(self._adapter.fetch, account, direction)

        first = await self._ask(f"The first page of {direction}", partial(fetch, None))
        if first is None:
            return []
        pages = [first]
        found.entries = _first_entries(first)

        if first.cursor is None:
            found.paging = "untested"
        else:
            second = await self._ask(f"The second page of {direction}", partial(fetch, first.cursor))
            if second is not None:
                pages.append(second)
                found.paging = self._judge_paging(direction, first, second)

        found.pages = [len(page.neighbours) for page in pages]
        if pages[-1].cursor is None:
            found.end = pages[-1].end.value
            self._check_length(first.subject or account, direction, pages)
        return pages

    def _judge_paging(self, direction: Direction, first: Page, second: Page) -> str:
        new_keys = _keys(second.neighbours) - _keys(first.neighbours)
        repeats_entries = second.neighbours and not new_keys
        if repeats_entries or second.cursor == first.cursor:
            self._problems.append(
                f"The second page of {direction} repeats the first: paging does not advance."
            )
            return "stuck"
        return "advances" if new_keys else "untested"

    def _check_length(self, owner: Account, direction: Direction, pages: list[Page]) -> None:
        """Compares a list that has ended with its owner's count."""
        count = owner.followers if direction is Direction.FOLLOWERS else owner.following
        length = sum(len(page.neighbours) for page in pages)
        is_withheld = pages[-1].end not in (EndReason.COMPLETE, EndReason.FAILED)
        if count is None or count == length or is_withheld:
            return

        difference = f"The list of {direction} ended after {length:,}, though the seed's count is {count:,}."
        last_page = len(pages[-1].neighbours)
        if lacks_pages(count=count, length=length, last_page=last_page, page_size=self._traits.page_size):
            self._problems.append(f"{difference} A page was probably missed, so check the paging.")
        else:
            self._missing.append(difference)

    async def _check_batch(self, account: Account) -> None:
        counted_accounts = await self._ask(
            "The batch look-up", partial(self._adapter.fetch_counts, [account])
        )
        if counted_accounts is not None and account.key not in _keys(counted_accounts):
            self._problems.append("The batch look-up did not give the seed.")

    def _note_missing_traits(self) -> None:
        if not self._traits.profiles:
            self._missing.append("The source gives no profiles, so --match and --profile cannot be used.")
        if self._traits.dates is Dating.NONE:
            self._missing.append("The source gives no dates, so --dates cannot be used.")

    def _note_missing(self, seed: Account, pages: list[Page]) -> None:
        entries = [entry for page in pages for entry in page.neighbours]
        if seed.followers is None and seed.following is None:
            self._missing.append("The seed came with no counts.")
        if not pages:  # which is among the problems
            return
        if not entries:
            self._missing.append("No list gave an entry. Try a seed that has some.")
            return

        if all(entry.provisional for entry in entries):
            self._missing.append("Entries come with no stable key, so each needs a request to settle it.")
        if all(entry.handle is None for entry in entries):
            self._missing.append("Entries come with no handle.")
        if all(entry.followers is None and entry.following is None for entry in entries):
            self._missing.append("Entries come with no counts, which help to choose whose lists to read.")
        if self._traits.profiles and all(entry.profile is None for entry in entries):
            self._missing.append("Entries come with no whole profile, so --match must look each one up.")
        self._note_untested_paging()

    def _note_untested_paging(self) -> None:
        size = self._traits.page_size
        if size and all(each.paging == "untested" for each in self._findings.lists):
            self._missing.append(f"Paging was not tested. Try a seed with over {counted(size, 'follower')}.")

    async def _ask(self, what: str, request: Callable[[], Awaitable[T]]) -> T | None:
        """The adapter's answer, or None once its error is noted. It sits out the source's own pace."""
        while True:
            try:
                return await request()
            except (AdapterError, BudgetSpent) as error:
                wait = error.retry_after if isinstance(error, NotYet) else None
                if not wait or wait > _LONGEST_WAIT:
                    self._problems.append(f"{what} failed: {str(error).rstrip('.')}.")
                    return None
            await self._adapter.context.clock.sleep(wait)


def _keys(accounts: Sequence[Account]) -> set[str]:
    return {account.key for account in accounts}


def _first_entries(page: Page) -> list[dict[str, Any]]:
    """Those who have opted out are left out, as they are of every other output."""
    dates = {date.key: date.since for date in page.dates}
    willing = [account for account in page.neighbours if not account.opted_out]
    return [_shown(account, dates.get(account.key)) for account in willing[:_ENTRIES_SHOWN]]


def _shown(account: Account, since: float | None = None) -> dict[str, Any]:
    profile = account.profile
    return {
        "key": account.key,
        "handle": account.handle,
        "followers": account.followers,
        "following": account.following,
        "name": profile.name if profile else None,
        "bio": profile.bio if profile else None,
        "since": None if since is None else iso_time(since),
    }
