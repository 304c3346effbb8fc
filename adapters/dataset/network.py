"""A whole graph held as neighbour lists, each in a fixed pseudo-random order."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from adapters.files import GraphFile

_MULTIPLIER = 0x9E3779B1
_INVERSE = pow(_MULTIPLIER, -1, 2**32)
_CHUNK = 1 << 20

Ids = NDArray[np.int32]


def fingerprint(graph: GraphFile) -> str:
    """Changes if the nodes, their order, the edges or the direction do."""
    digest = hashlib.sha256(repr((graph.directed, len(graph.labels))).encode())
    digest.update("\n".join(graph.labels).encode())
    digest.update(np.ascontiguousarray(graph.sources).data)
    digest.update(np.ascontiguousarray(graph.targets).data)
    return digest.hexdigest()[:16]


def _scramble(ids: NDArray[np.uint32], owners: NDArray[np.uint32], multiplier: int) -> NDArray[np.uint32]:
    """A different permutation of the ids for each owner; the inverse multiplier undoes it."""
    salt = owners * np.uint32(0x85EBCA6B)
    mixed: NDArray[np.uint32] = ids ^ salt
    for _ in range(2):
        mixed ^= mixed >> 16
        mixed *= np.uint32(multiplier)
    mixed ^= (mixed >> 16) ^ salt
    return mixed


class Lists:
    """Every node's list in one direction. Ids often give away how data was collected, so order hides them."""

    def __init__(self, size: int, *parts: tuple[Ids, Ids]) -> None:
        keys = np.empty(sum(len(owners) for owners, _ in parts), np.uint64)
        lengths = np.zeros(size, np.int64)
        filled = 0
        for all_owners, members in parts:
            for start in range(0, len(members), _CHUNK):
                owners = all_owners[start : start + _CHUNK].astype(np.uint32)
                order = _scramble(members[start : start + _CHUNK].astype(np.uint32), owners, _MULTIPLIER)
                keys[filled : filled + len(order)] = owners.astype(np.uint64) << np.uint64(32) | order
                lengths += np.bincount(owners, minlength=size)
                filled += len(order)
        keys.sort()
        self.lengths: Ids = lengths.astype(np.int32)
        self.offsets: NDArray[np.int64] = np.concatenate([[0], lengths.cumsum()])
        self.members: Ids = np.empty(len(keys), np.int32)
        for start in range(0, len(keys), _CHUNK):
            chunk = keys[start : start + _CHUNK]
            owners = (chunk >> np.uint64(32)).astype(np.uint32)
            self.members[start : start + _CHUNK] = _scramble(chunk.astype(np.uint32), owners, _INVERSE)

    def page(self, node: int, offset: int = 0, size: int | None = None) -> tuple[Ids, int | None]:
        """Up to `size` entries from `offset`, and the next page's offset if there is one."""
        start, end = self.offsets.item(node) + offset, self.offsets.item(node + 1)
        if size is None or start + size >= end:
            return self.members[start:end], None
        return self.members[start : start + size], offset + size


class Network:
    """The true graph behind a dataset crawl or a replay."""

    def __init__(self, graph: GraphFile) -> None:
        self.labels = graph.labels
        self.size = len(graph.labels)
        self.directed = graph.directed
        forward, backward = (graph.sources, graph.targets), (graph.targets, graph.sources)
        self.followers = Lists(self.size, *([backward] if graph.directed else []))
        self.following = Lists(self.size, *([forward] if graph.directed else [forward, backward]))
