"""`--min-member-followers`: which accounts enough members follow."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from crawler.graph import WorkingGraph
from crawler.graph.links import Pattern
from crawler.graph.working import view

_FEWEST_CHANGES = 20
_NODES_A_CHANGE = 10_000
"""Growing the group walks the graph, so a large one waits for more changes before it is worth that."""


class Role(IntEnum):
    """What the rest of the rule makes of an account."""

    OUTSIDER = 0
    CANDIDATE = 1
    """It is a member once enough members follow it."""
    FOUNDER = 2
    """It is a member whoever follows it."""


class Backing:
    """Grows the group from its founders, so that the order in which lists were read makes no difference."""

    def __init__(self, graph: WorkingGraph, least: int) -> None:
        self._graph = graph
        self._least = least
        self.roles = bytearray()
        """By node, like `is_backed`. Both stay empty unless the rule counts followers."""
        self.is_backed = bytearray()
        self.changes = 1
        """The pages and other news since the group was last grown."""
        self.is_urgent = True
        """Any change at all makes it due."""

    @property
    def is_due(self) -> bool:
        if self.is_urgent:
            return self.changes > 0
        return self.changes >= max(_FEWEST_CHANGES, self._graph.size / _NODES_A_CHANGE)

    def note_role(self, node: int, role: Role) -> None:
        if self.roles[node] != role:
            self.roles[node] = role
            self.changes = max(self.changes, 1)

    def has_enough_followers(self) -> NDArray[np.bool_]:
        """Marks the nodes that enough of the group follow."""
        followers = view(self.is_backed).astype(np.int32) @ self._graph.snapshot().arcs
        return np.asarray(followers >= self._least)

    def grow(self) -> list[int]:
        """Grows the group anew, and returns the nodes that have joined or left it."""
        group = grown_group(self._graph.snapshot().arcs, view(self.roles), self._least)
        changed = np.flatnonzero(group != view(self.is_backed))
        view(self.is_backed)[:] = group
        self.changes = 0
        return list(changed.tolist())


def grown_group(follows: Pattern, roles: NDArray[np.uint8], least: int) -> NDArray[np.bool_]:
    """The smallest group that has the founders, and every candidate whom `least` of the group follow."""
    group = np.asarray(roles == Role.FOUNDER)
    followers = np.zeros(len(roles), np.int32)
    joined = np.flatnonzero(group)
    while len(joined):
        followed, times = np.unique(follows[joined].indices, return_counts=True)
        followers[followed] += times
        may_join = (roles[followed] == Role.CANDIDATE) & ~group[followed]
        joined = followed[may_join & (followers[followed] >= least)]
        group[joined] = True
    return group
