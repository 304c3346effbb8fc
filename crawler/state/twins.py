"""Pairs of nodes that may be one person, on a word too weak to merge them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice

from adapters.types import Account
from crawler.graph import ERASED
from crawler.store.rows import TwinRow
from crawler.store.transaction import Transaction

_MOST_RIVALS = 16  # or a server that gave one name to all its accounts would cost their number squared


class Twins:
    """Knows which nodes may be the same person, so that an opt-out can cover them all.

    A node *claims* a name that may be its own. It is then the twin of that name's owner, and of the
    others that claim it.
    """

    def __init__(self, find: Callable[[str], int | None], current: Callable[[int], int]) -> None:
        """`find` gives the owner of a name, and `current` what a node has become through merges."""
        self._find = find
        self._current = current
        self.claims: dict[str, set[int]] = {}
        """The nodes that claim each name."""
        self._links: defaultdict[int, set[int]] = defaultdict(set)
        self._unsaved: list[TwinRow] = []

    def load(self, rows: Iterable[TwinRow]) -> None:
        for name, node in rows:
            self.claim(name, node)
        self._unsaved = []

    def of(self, node: int) -> set[int]:
        """The node's twins."""
        return set(map(self._current, self._links.get(node, ()))) - {node, ERASED}

    def meet(self, node: int, account: Account) -> set[int]:
        """Takes in the names that `node` was just given. Returns the twins that it did not have before."""
        before = self.of(node)
        for name in (account.key, *account.aliases):
            if self._find(name) != node:
                self.claim(name, node)
            elif name in self.claims:
                self._link(node, self.claims[name])
        for name in account.loose_names:
            self.claim(name, node)
        return self.of(node) - before

    def claim(self, name: str, node: int) -> None:
        claimants = self.claims.setdefault(name, set())
        if node in claimants:
            return

        self._link(node, islice(claimants, _MOST_RIVALS))
        owner = self._find(name)
        if owner is not None:
            self._link(node, [owner])
        claimants.add(node)
        self._unsaved.append(TwinRow(name, node))

    def merge(self, node: int, into: int) -> None:
        """Hands the node's twins to the node that it became."""
        twins = self._links.pop(node, None)
        if twins and into != ERASED:
            self._links[into] |= twins

    def write_to(self, transaction: Transaction) -> None:
        transaction.extend(self._unsaved)
        self._unsaved = []

    def _link(self, node: int, others: Iterable[int]) -> None:
        for other in set(map(self._current, others)) - {node, ERASED}:
            self._links[node].add(other)
            self._links[other].add(node)
