"""The graph that a file holds, and the draft of it that each reader fills in."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.text import counted

Indices = NDArray[np.int32]
"""Nodes, each given by its place in a list of labels."""

_LOOP = -1  # sorts before the code of any edge


@dataclass(frozen=True, eq=False)
class GraphFile:
    """A graph without loops or repeated edges, with an account of how it was read.

    The edges are sorted. An undirected edge appears once, with the lower index as its source.
    """

    labels: list[str] = field(repr=False)
    """The id of every node, with or without edges, in order of first appearance."""
    sources: Indices
    targets: Indices
    directed: bool
    declared: bool
    """Whether the file or the user stated the direction. If not, it was assumed."""
    format: str
    loops: int
    """How many edges from a node to itself were dropped."""
    duplicates: int
    """How many repeated edges were dropped."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or skipped."""
    times: NDArray[np.float64] | None = None
    """If they were asked for, the Unix time at which each edge was made, or NaN. A repeat has its first."""

    def describe(self) -> str:
        """Says in one line what was read, for the user to check."""
        direction = "directed" if self.directed else "undirected"
        if not self.declared:
            direction += " (assumed)"

        size = f"{counted(len(self.labels), 'node')}, {counted(len(self.sources), 'edge')}"
        dropped = f"{counted(self.loops, 'loop')} and {counted(self.duplicates, 'duplicate')} dropped"
        return "; ".join([f"{self.format}, {direction}: {size}", dropped, *self.notes])

    def undirected(self) -> GraphFile:
        """Returns the same graph without direction. Two opposite edges become one."""
        if not self.directed:
            return self

        edges = _simplify(self.sources, self.targets, directed=False)
        return replace(
            self,
            sources=edges.sources,
            targets=edges.targets,
            directed=False,
            duplicates=self.duplicates + edges.duplicates,
            times=_first_times(self.sources, self.targets, self.times, directed=False),
        )


@dataclass
class Draft:
    """The edges as a file lists them, before the direction is settled and loops and repeats are dropped."""

    format: str
    labels: list[str]
    ends: Indices
    """A row for each edge, which holds its source and its target."""
    directed: bool | None = None
    """The direction that the file declares, if it declares one."""
    mutual: NDArray[np.bool_] | None = None
    """Marks the undirected edges of a file that mixes both kinds. They run both ways."""
    follows: str = ""
    """A note on who was taken to follow whom, where the file leaves room for doubt."""
    times: NDArray[np.float64] | None = None
    """When the edge of each row was made, if that was asked for."""

    def finish(self, directed: bool | None, default_directed: bool = False) -> GraphFile:
        """Makes the graph. `directed` overrides the file, and the default applies if neither says."""
        if directed is None:
            directed = self.directed
        declared = directed is not None
        if directed is None:
            directed = default_directed

        both_ways = self._with_reversed_edges() if directed else self
        ends = both_ways.ends
        edges = _simplify(ends[:, 0], ends[:, 1], directed=directed)
        needs_note = directed and self.follows
        return GraphFile(
            labels=self.labels,
            sources=edges.sources,
            targets=edges.targets,
            directed=directed,
            declared=declared,
            format=self.format,
            loops=edges.loops,
            duplicates=edges.duplicates,
            notes=(self.follows,) if needs_note else (),
            times=_first_times(ends[:, 0], ends[:, 1], both_ways.times, directed=directed),
        )

    def _with_reversed_edges(self) -> Draft:
        """Returns the draft with the reverse of each mutual edge added."""
        if self.mutual is None:
            return self

        is_loop = self.ends[:, 0] == self.ends[:, 1]
        to_reverse = self.mutual & ~is_loop
        ends = np.concatenate([self.ends, self.ends[to_reverse, ::-1]])
        times = None if self.times is None else np.concatenate([self.times, self.times[to_reverse]])
        return replace(self, ends=ends, times=times, mutual=None)


class _SimpleEdges(NamedTuple):
    """Sorted, distinct edges, and the counts of those that were dropped."""

    sources: Indices
    targets: Indices
    loops: int
    duplicates: int


def _simplify(sources: Indices, targets: Indices, *, directed: bool) -> _SimpleEdges:
    """Sorts the edges and drops loops and repeats. It works in place where it can, to save memory."""
    codes = edge_codes(sources, targets, directed=directed)

    is_loop = sources == targets
    loops = int(np.count_nonzero(is_loop))
    codes[is_loop] = _LOOP
    codes.sort()
    codes = codes[loops:]

    is_first = np.ones(len(codes), np.bool_)
    is_first[1:] = codes[1:] != codes[:-1]

    # Viewing each code as its two halves avoids the 64-bit copies that shifting would make.
    halves = codes.astype("<i8", copy=False).view("<i4")
    kept_sources = halves[1::2][is_first]
    kept_targets = halves[0::2][is_first]
    return _SimpleEdges(kept_sources, kept_targets, loops, duplicates=len(codes) - len(kept_sources))


def _first_times(
    sources: Indices, targets: Indices, times: NDArray[np.float64] | None, *, directed: bool
) -> NDArray[np.float64] | None:
    """The earliest time of each edge that `_simplify` keeps, in its order."""
    if times is None:
        return None

    is_edge = sources != targets
    codes = edge_codes(sources[is_edge], targets[is_edge], directed=directed)
    order = np.lexsort((times[is_edge], codes))  # NaN comes last
    _, firsts = np.unique(codes[order], return_index=True)
    return np.asarray(times[is_edge][order[firsts]])


def edge_codes(sources: Indices, targets: Indices, *, directed: bool) -> NDArray[np.int64]:
    """Packs each edge into one integer, with the source in the high half."""
    codes = (sources if directed else np.minimum(sources, targets)).astype(np.int64)
    codes <<= 32
    codes |= targets if directed else np.maximum(sources, targets)
    return codes
