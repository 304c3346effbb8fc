"""A whole graph held as neighbour lists, each in a fixed pseudo-random order."""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from adapters.files import GraphFile

_MULTIPLIER = 0x9E3779B1
_INVERSE = pow(_MULTIPLIER, -1, 2**32)
_SALT_MULTIPLIER = 0x85EBCA6B
_OWNER_SHIFT = np.uint64(32)
_CHUNK = 1 << 20
"""Entries handled at once, which bounds the memory that a large graph needs on the way."""

Ids = NDArray[np.int32]


def fingerprint(graph: GraphFile) -> str:
    """A digest that changes if the nodes, their order, the edges or the direction do."""
    digest = hashlib.sha256(repr((graph.directed, len(graph.labels))).encode())
    digest.update("\n".join(graph.labels).encode())
    digest.update(np.ascontiguousarray(graph.sources).data)
    digest.update(np.ascontiguousarray(graph.targets).data)
    return digest.hexdigest()[:16]


def _scramble(ids: NDArray[np.uint32], owners: NDArray[np.uint32], multiplier: int) -> NDArray[np.uint32]:
    """A different permutation of the ids for each owner; the inverse multiplier undoes it."""
    salt = owners * np.uint32(_SALT_MULTIPLIER)
    mixed: NDArray[np.uint32] = ids ^ salt
    for _ in range(2):
        mixed ^= mixed >> 16
        mixed *= np.uint32(multiplier)
    mixed ^= (mixed >> 16) ^ salt
    return mixed


class NeighbourLists:
    """Every node's list in one direction.

    Ids often give away how the data was collected, so each list is in an order that hides them.
    """

    def __init__(self, size: int, *edges: tuple[Ids, Ids]) -> None:
        """Each of `edges` is a pair of arrays: the owners of lists, and an entry for each."""
        keys, lengths = _sorted_keys(size, edges)
        self.lengths: Ids = lengths.astype(np.int32)
        self.offsets: NDArray[np.int64] = np.concatenate([[0], lengths.cumsum()])
        self.members: Ids = _entries(keys)

    def page(self, node: int, offset: int = 0, size: int | None = None) -> tuple[Ids, int | None]:
        """Up to `size` entries from `offset`, and the next page's offset if there is one."""
        start = self.offsets.item(node) + offset
        end = self.offsets.item(node + 1)
        if size is None or start + size >= end:
            return self.members[start:end], None
        return self.members[start : start + size], offset + size


def _sorted_keys(size: int, edges: Sequence[tuple[Ids, Ids]]) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    """A key for each entry, with its owner above its scrambled id, and the length of each owner's list."""
    keys = np.empty(sum(len(owners) for owners, _ in edges), np.uint64)
    lengths = np.zeros(size, np.int64)
    filled = 0
    for all_owners, entries in edges:
        for start in range(0, len(entries), _CHUNK):
            owners = all_owners[start : start + _CHUNK].astype(np.uint32)
            order = _scramble(entries[start : start + _CHUNK].astype(np.uint32), owners, _MULTIPLIER)
            keys[filled : filled + len(order)] = owners.astype(np.uint64) << _OWNER_SHIFT | order
            lengths += np.bincount(owners, minlength=size)
            filled += len(order)
    keys.sort()
    return keys, lengths


def _entries(keys: NDArray[np.uint64]) -> Ids:
    """The ids that were scrambled into `keys`."""
    entries = np.empty(len(keys), np.int32)
    for start in range(0, len(keys), _CHUNK):
        chunk = keys[start : start + _CHUNK]
        owners = (chunk >> _OWNER_SHIFT).astype(np.uint32)
        entries[start : start + _CHUNK] = _scramble(chunk.astype(np.uint32), owners, _INVERSE)
    return entries


class TrueGraph:
    """The whole graph behind a dataset crawl or a replay, which no strategy may see."""

    def __init__(self, graph: GraphFile) -> None:
        self.labels = graph.labels
        self.size = len(graph.labels)
        self.directed = graph.directed

        forward = (graph.sources, graph.targets)
        backward = (graph.targets, graph.sources)
        if graph.directed:
            self.followers = NeighbourLists(self.size, backward)
            self.following = NeighbourLists(self.size, forward)
        else:
            self.followers = NeighbourLists(self.size)
            self.following = NeighbourLists(self.size, forward, backward)
