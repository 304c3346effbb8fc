"""A fast way from a dataset's pages to nodes, which makes an `Account` only for an entry not met before."""

from array import array

import numpy as np
from numpy.typing import NDArray

from adapters.dataset.entries import Entries
from adapters.types import Account
from crawler.state.identity import Identities

_NOT_MET = -1


class NumberedEntries:
    """Remembers, for this run, the node of each of a dataset's own numbers."""

    def __init__(self, identities: Identities) -> None:
        self._identities = identities
        self._nodes: NDArray[np.int32] | None = None

    def admit(self, entries: Entries, found_round: int) -> "tuple[array[int], list[Account]]":
        """Returns the entries' nodes, and the accounts of those that this run had not met."""
        if self._nodes is None:
            self._nodes = np.full(entries.limit, _NOT_MET, np.int32)

        nodes = self._nodes.take(entries.numbers)
        accounts = []
        (unmet,) = (nodes == _NOT_MET).nonzero()
        if len(unmet):
            numbers = entries.numbers.take(unmet)
            accounts = entries.describe(numbers)
            admitted = np.array(self._identities.admit(accounts, found_round, refresh=False), np.int32)
            nodes[unmet] = admitted
            self._nodes[numbers] = admitted
        return array("i", nodes.tobytes()), accounts
