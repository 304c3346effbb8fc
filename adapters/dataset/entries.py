"""A dataset's page, which makes an `Account` only for the entries that somebody looks at."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from adapters.dataset.network import Ids
from adapters.types import Account


@dataclass(slots=True, eq=False)
class Entries(Sequence[Account]):
    """Most entries are nodes already known. By their numbers, a crawl skips them without touching a key."""

    numbers: Ids
    """The dataset's own, each below `limit`."""
    limit: int
    describe: Callable[[Ids], list[Account]]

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
