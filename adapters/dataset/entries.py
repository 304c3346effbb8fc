"""A dataset's page, which makes an `Account` only for the entries that somebody looks at."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from adapters.dataset.network import Ids
from adapters.types import Account, FollowDate


@dataclass(slots=True, eq=False)
class Entries(Sequence[Account]):
    """The entries of one page, held as the dataset's node numbers.

    Most entries are nodes that the crawl already knows, and it can skip those by number alone.
    """

    numbers: Ids
    """The dataset's own node numbers, each below `limit`."""
    limit: int
    describe: Callable[[Ids], list[Account]]
    """Makes the accounts for some of those numbers."""
    dates: Sequence[FollowDate] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[Account]:
        return iter(self.describe(self.numbers))

    @overload
    def __getitem__(self, index: int) -> Account: ...
    @overload
    def __getitem__(self, index: slice) -> list[Account]: ...
    def __getitem__(self, index: int | slice) -> Account | list[Account]:
        return self.describe(self.numbers)[index]
