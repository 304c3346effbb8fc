"""Where a replay begins: one of the paper's four samples of the true graph, or a few seeds."""

import re
import zlib
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from adapters.dataset.network import Ids
from adapters.errors import BadInput
from adapters.files import GraphFile
from adapters.text import printable
from crawler.replay.simulation import Start
from crawler.strategies.contract import KnownSample

METHODS = ("node", "edge", "walk", "jump")

_SEEDS = re.compile(r"seeds:([1-9][0-9]{0,9})(?::([0-9]{1,10}))?")
_SEED_DEGREE = 5
_SEED_MEMBERS = 3
_NO_JUMP = -1
_JUMP_CHANCE = 0.15
_STEPS_AT_ONCE = 1 << 14
_PATIENCE = 5_000_000
"""Steps that any walk may take. A large sample is allowed `_STEPS_PER_EDGE` more for each edge found."""
_STEPS_PER_EDGE = 100


def check_start(name: str, fraction: float) -> None:
    """Refuses a start that no graph could give."""
    if name not in METHODS and not _SEEDS.fullmatch(name):
        raise BadInput(
            f"There is no start '{printable(name, 40)}'. Use {', '.join(METHODS)}, or seeds:N with N from 1."
        )
    if not 0 < fraction <= 1:
        raise BadInput(f"--fraction must be above 0 and at most 1, not {fraction:g}. For 10%, write 0.1.")


class Sampler:
    """Draws starts from one graph. Walks and components disregard the direction of edges."""

    def __init__(self, graph: GraphFile, member: NDArray[np.bool_] | None = None) -> None:
        if not len(graph.sources):
            raise BadInput("The graph has no edges. Give a file with at least one.")
        self._graph = graph
        self._member = member
        self._size = len(graph.labels)
        self._edges = len(graph.sources)
        self._degree = np.bincount(np.concatenate([graph.sources, graph.targets]), minlength=self._size)

    def check(self, name: str, fraction: float = 0.1) -> None:
        """Refuses, without drawing it, a start that this graph cannot give."""
        check_start(name, fraction)
        if name == "walk":
            self._check_walk(self._wanted(fraction))
        elif name not in METHODS:
            self._seed_pool(name)

    def draw(self, name: str, random_seed: int, fraction: float = 0.1) -> Start:
        """Draws a sample of `fraction` of the edges, or seeds.

        `seeds:N:D` draws N nodes of degree D or more from the largest component. `seeds:N` takes D as 5,
        or as much less as leaves N to draw from. Where there are members, it draws those, and D is of their
        member neighbours and 3 by default.
        """
        self.check(name, fraction)
        rng = np.random.default_rng([random_seed, 0, zlib.crc32(name.encode())])  # rounds count from 1
        if name not in METHODS:
            pool, number = self._seed_pool(name)
            return Start(rng.choice(pool, number, replace=False).astype(np.int32))

        wanted = self._wanted(fraction)
        explored = np.empty(0, np.intp)
        if name == "node":
            edges, explored = self._around_random_nodes(wanted, rng)
        elif name == "edge":
            edges = rng.choice(self._edges, wanted, replace=False)
        elif name == "walk":
            edges = self._walk(wanted, 0.0, rng)
        else:
            edges = self._walk(wanted, _JUMP_CHANCE, rng)
        return self._numbered(rng.permutation(edges), explored)

    def known_sample(self, name: str, start: Start) -> KnownSample | None:
        """What the appendix's estimators need to know of a start, if they apply to it."""
        if name == "node":
            return KnownSample("node", len(start.explored) / int(np.count_nonzero(self._degree)))
        if name == "edge":
            return KnownSample("edge", len(start.sources) / self._edges)
        return None

    def _wanted(self, fraction: float) -> int:
        """How many edges a sample of this fraction has."""
        return max(1, round(fraction * self._edges))

    def _check_walk(self, wanted: int) -> None:
        reachable = self._degree[self._largest_component].sum() // 2
        if reachable < wanted:
            raise BadInput(
                f"A walk cannot collect {wanted:,} edges: the largest component has {reachable:,}. "
                "Lower --fraction, or use jump."
            )

    @cached_property
    def _largest_component(self) -> NDArray[np.intp]:
        """The nodes of the component with the most edges."""
        ends = (self._graph.sources, self._graph.targets)
        matrix = coo_array((np.ones(self._edges, bool), ends), (self._size, self._size))
        _, component = connected_components(matrix, directed=False)
        edges_in_each = np.bincount(component[self._graph.sources])
        return np.flatnonzero(component == edges_in_each.argmax())

    def _seed_pool(self, name: str) -> tuple[NDArray[np.intp], int]:
        """The nodes that `seeds:N` or `seeds:N:D` draws from, and N."""
        number, *stated_degree = map(int, name.split(":")[1:])
        if self._member is None:
            nodes = self._largest_component
            degree = self._degree
            usual_degree = _SEED_DEGREE
            too_few = "the largest component has {:,} nodes of degree {} or more"
        else:
            nodes = np.flatnonzero(self._member)
            degree = self._degree_among(self._member)
            usual_degree = _SEED_MEMBERS
            too_few = "{:,} members have {} or more neighbours that are members"

        if stated_degree:
            least = stated_degree[0]
        else:
            highest_degrees = np.sort(degree[nodes])[-number:]
            least = min(usual_degree, int(highest_degrees[0]))

        pool = nodes[degree[nodes] >= least]
        if len(pool) < number:
            raise BadInput(f"Cannot draw {name}: {too_few.format(len(pool), least)}. Ask for fewer.")
        return pool, number

    def _degree_among(self, member: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Each node's degree, counting only the edges that join two members."""
        ends = np.stack([self._graph.sources, self._graph.targets])
        joins_members = member[ends].all(axis=0)
        return np.bincount(ends[:, joins_members].ravel(), minlength=self._size)

    def _around_random_nodes(
        self, wanted: int, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Explores nodes in random order until they show enough edges. Returns the edges and the nodes."""
        turn = rng.permutation(self._size)
        seen_at = np.minimum(turn[self._graph.sources], turn[self._graph.targets])
        last_turn = np.partition(seen_at, wanted - 1)[wanted - 1]
        edges = np.flatnonzero(seen_at <= last_turn)
        explored = np.flatnonzero((turn <= last_turn) & (self._degree > 0))
        return edges, explored

    @cached_property
    def _incidence(self) -> tuple[NDArray[np.int64], Ids, Ids]:
        """Gives each node a slot for each of its edges.

        The arrays say where each node's slots begin, which edge is in each slot, and where that edge leads.
        """
        sources = self._graph.sources
        targets = self._graph.targets
        order = np.argsort(np.concatenate([sources, targets]), kind="stable")
        offsets = np.concatenate([[0], self._degree.cumsum()])
        edge_of = (order % self._edges).astype(np.int32)
        far_end = np.concatenate([targets, sources])[order]
        return offsets, edge_of, far_end

    def _walk(self, wanted: int, jump_chance: float, rng: np.random.Generator) -> NDArray[np.intp]:
        """The first `wanted` distinct edges that a random walk crosses."""
        offsets, edge_of, far_end = (array.data for array in self._incidence)  # these index as plain ints
        linked = np.flatnonzero(self._degree)
        node = int(rng.choice(self._largest_component))
        steps = 0
        found: set[int] = set()

        while steps < _PATIENCE + _STEPS_PER_EDGE * len(found):
            is_jump = rng.random(_STEPS_AT_ONCE) < jump_chance
            jumps = np.where(is_jump, rng.choice(linked, _STEPS_AT_ONCE), _NO_JUMP)
            turns = rng.random(_STEPS_AT_ONCE)
            for jump, turn in zip(jumps.tolist(), turns.tolist(), strict=True):
                if jump != _NO_JUMP:
                    node = jump
                    continue
                first = offsets[node]
                slot = first + int(turn * (offsets[node + 1] - first))
                node = far_end[slot]
                found.add(edge_of[slot])
                if len(found) == wanted:
                    return np.array(sorted(found), np.intp)
            steps += _STEPS_AT_ONCE

        raise BadInput(
            f"The walk found {len(found):,} of {wanted:,} edges in {steps:,} steps, and gave up. "
            "Lower --fraction, or use the node or edge sampler."
        )

    def _numbered(self, edges: NDArray[np.intp], explored: NDArray[np.intp]) -> Start:
        """The sample as a start, with its nodes numbered from 0 and its edges sorted."""
        directed = self._graph.directed
        ends = np.stack([self._graph.sources[edges], self._graph.targets[edges]])
        nodes = _file_order(ends[0], ends[1], directed=directed)
        number = np.empty(self._size, np.int32)
        number[nodes] = np.arange(len(nodes))

        ends = number[ends]
        if not directed:
            ends.sort(axis=0)
        sources, targets = ends
        order = np.lexsort((targets, sources))
        return Start(nodes, sources[order], targets[order], np.sort(number[explored]))


def _file_order(sources: Ids, targets: Ids, *, directed: bool) -> Ids:
    """The nodes, breadth first. Numbered so, they first appear in a sorted edge list in this very order.

    That is how a crawl of the saved sample numbers them, so it makes the probes that a replay does.
    """
    onward: dict[int, list[int]] = {}
    for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
        onward.setdefault(source, []).append(target)
        if not directed:
            onward.setdefault(target, []).append(source)

    order: dict[int, None] = {}
    for root in onward:
        if root in order:
            continue
        queue = [root]
        order[root] = None
        for node in queue:
            fresh = [other for other in onward.get(node, ()) if other not in order]
            order.update(dict.fromkeys(fresh))
            queue += fresh
    return np.fromiter(order, np.int32, len(order))
