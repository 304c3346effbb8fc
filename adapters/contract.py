"""What every source of neighbour lists provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

from adapters.context import Context
from adapters.errors import UnknownAccount
from adapters.options import HttpOptions, OptionGroup
from adapters.types import Account, DatePage, Direction, ListShape, Page, Pairs, SeedKind, Traits


class Adapter(ABC):
    """Reads one network. Only `resolve` and `fetch` must be written.

    Call `context.meter.spend` before each request, and raise nothing but the errors in `adapters.errors`.
    The constructor checks the options (raising `BadInput`) and sends nothing.
    """

    traits: Traits = Traits()
    options_class: ClassVar[type[OptionGroup]] = HttpOptions
    """The dataclass that declares this adapter's options. `context.options.read` fills one in."""
    description: str = ""
    """A line for the user about what was opened."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.fingerprint = context.argument
        """Tells this network from others of the same adapter. A crawl resumes only if it is unchanged."""

    @classmethod
    def file_in(cls, argument: str) -> Path | None:
        """The file that a source's argument names, if any. Its path is made absolute, and never written."""
        return None

    @classmethod
    def title_of(cls, argument: str) -> str:
        """What a paper calls the network, where that depends on the argument. See `Traits.title`."""
        return ""

    @abstractmethod
    async def resolve(self, seed: str) -> Sequence[Account]:
        """The accounts that a seed names, usually one. Raises `UnknownAccount`."""

    @abstractmethod
    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        """One page of a list: the first if `cursor` is None.

        A cursor may come from an earlier process. So may `account`, which carries no aliases.
        """

    async def resolve_batch(self, seeds: Sequence[str]) -> Mapping[str, Account]:
        """The account of each seed that one request finds. See `Traits.seeds_batch`.

        They are all seeds that `identify` takes. Any that is left out is given to `resolve`.
        By default `fetch_counts` finds them, and must then give the name that it was asked for as the
        account's key or among its aliases.
        """
        asked = {seed: self.identify(seed) for seed in seeds}
        found = await self.fetch_counts(list(dict.fromkeys(asked.values())))
        by_name = {name: account for account in found for name in (account.key, *account.aliases)}
        return {seed: by_name[account.key] for seed, account in asked.items() if account.key in by_name}

    def moved_to(self, account: Account) -> str | None:
        """The new name of an account that `resolve` has just given with `Hint.MOVED`, without a request."""
        return None

    async def look_up(self, account: Account) -> Account:
        """The account as its home server describes it, with its `ref`. See `Traits.lookup_cost`."""
        return account

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        """Those of `accounts` that exist, with their counts. See `Traits.counts_batch`."""
        return ()

    async def fetch_dates(self, account: Account, cursor: str | None) -> DatePage:
        """One page of the dates of the follows that `account` has made. It serves `Dating.APART`."""
        return DatePage(())

    def dates_host(self, account: Account, cursor: str | None) -> str:
        """The host that `fetch_dates` would ask for that page, without a request."""
        return account.host

    async def fetch_pairs(self, account: Account, others: Sequence[Account]) -> Pairs:
        """Which of `others` the account follows, and which follow it. See `Traits.pairs_batch`.

        It gives only follows that the lists would show. To know that, it may look up new accounts in batches.
        """
        return Pairs(skipped=[account.key])

    async def fetch_unlisted(
        self, account: Account, direction: Direction, others: Sequence[Account]
    ) -> Sequence[str]:
        """The keys of those of `others` that a list has left out, though they and their follow still exist.

        See `Traits.unlisted_batch`.
        """
        return ()

    def lists_requests(self, host: str) -> bool:
        """Whether the following lists on `host` also hold follows that have not been accepted yet."""
        return False

    async def check_host(self, host: str) -> None:  # noqa: B027 - checking is optional
        """Shows that the application behind `host` answers, or else raises as any other step would.

        It takes one cheap request, of another kind than lists and look-ups, if the source has one.
        """

    def identify(self, label: str) -> Account:
        """The account that a sample's node stands for, without a request. Raises `UnknownAccount`."""
        return Account(label)

    def recognise(self, text: str) -> SeedKind:
        """What `text` would be as a seed, without a request. It picks a seed list's column."""
        try:
            account = self.identify(text)
        except UnknownAccount:
            return SeedKind.NONE
        return SeedKind.HANDLE if account.provisional else SeedKind.DOUBTFUL

    def link(self, account: Account) -> str | None:
        """The web address at which a person can see the account, without a request."""
        return account.key if account.key.startswith(("https://", "http://")) else None

    def list_shape(self, account: Account) -> ListShape:
        """How this account's server gives out lists, without a request. For a new host it is a guess."""
        return ListShape(self.traits.page_size)

    def wait(self, host: str, *, continuation: bool) -> float:
        """Seconds until a step on `host` could start without pausing for its rate limits."""
        return 0.0

    def host_cost(self, host: str) -> int:
        """Requests still needed before any list on `host` can be read, such as for robots.txt."""
        return 0

    async def aclose(self) -> None:  # noqa: B027 - closing is optional
        """Release connections and files."""
