"""Collects the nodes and edges that a reader finds, numbering each id as it first appears."""

from array import array
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from adapters.files.graph import Draft


class Numbering(dict[str, int]):
    """Maps ids to indices. An id that is looked up for the first time gets the next index."""

    def __missing__(self, label: str) -> int:
        index = len(self)
        self[label] = index
        return index


class EdgeRecords:
    """Collects edges one at a time, each with the direction that the file gives it."""

    def __init__(self) -> None:
        self.ids = Numbering()
        self._ends = array("i")
        self._is_mutual = bytearray()
        self._has_directed_edge = False

    def add_node(self, label: str) -> None:
        self.ids.setdefault(label, len(self.ids))

    def add_edge(self, source: str, target: str, directed: bool | None = None) -> None:
        self._ends.append(self.ids[source])
        self._ends.append(self.ids[target])
        self._is_mutual.append(directed is False)
        if directed:
            self._has_directed_edge = True

    def draft(self, format: str, directed: bool | None) -> Draft:
        """Makes the draft. `directed` is the graph's own claim, which counts unless its edges settle it."""
        ends = np.frombuffer(self._ends, np.int32).reshape(-1, 2)
        is_mutual = np.frombuffer(self._is_mutual, np.bool_)
        draft = Draft(format, list(self.ids), ends, directed)

        if self._has_directed_edge:
            draft.directed = True
            if is_mutual.any():
                draft.mutual = is_mutual
        elif len(is_mutual) and is_mutual.all():
            draft.directed = False
        return draft


class NeighbourRecords:
    """Collects the edges of one node at a time."""

    def __init__(self) -> None:
        self._ids = Numbering()
        self._sources = array("i")
        self._targets = array("i")

    def add(self, node: str, neighbours: Sequence[str], *, are_followers: bool) -> None:
        """Adds edges from the node to its neighbours, or the other way if they are its followers."""
        own_indices = repeat(self._ids[node], len(neighbours))
        their_indices = map(self._ids.__getitem__, neighbours)
        if are_followers:
            self._sources.extend(their_indices)
            self._targets.extend(own_indices)
        else:
            self._sources.extend(own_indices)
            self._targets.extend(their_indices)

    def draft(self, format: str, directed: bool | None) -> Draft:
        sources = np.frombuffer(self._sources, np.int32)
        targets = np.frombuffer(self._targets, np.int32)
        return Draft(format, list(self._ids), np.column_stack([sources, targets]), directed)
