"""What researchers use today to find a group. With no rule for members, every account is one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.members.look_ups import undecided_candidates
from crawler.strategies.simple import Scored


class Snowball:
    """Goes breadth first through members. Others are read only when no member is left."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        undecided = undecided_candidates(graph)[: ask.size]
        if len(undecided):
            return Batch(nodes=undecided, pages=np.zeros_like(undecided), parts={"score": undecided})

        nodes = graph.candidates
        if graph.member is not None and graph.member[nodes].any():
            nodes = nodes[graph.member[nodes]]

        oldest = nodes[: ask.size]
        return Batch(nodes=oldest, parts={"score": oldest})


class MostMembers(Scored):
    """Picks the nodes with the most known neighbours that are members."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        if graph.member is None:
            return graph.degree[graph.candidates]

        members_near = np.asarray(graph.adjacency @ graph.member.astype(np.float32))
        return members_near[graph.candidates]
