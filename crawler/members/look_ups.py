"""The look-ups that the rule for members needs: to judge an account, or to keep a member's profile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adapters.types import EndReason
from crawler.graph import CLOSED, FOLLOWERS, FOLLOWING, OPEN, ObservedGraph, WorkingGraph
from crawler.graph.working import view
from crawler.members.boundary import NodeFacts
from crawler.members.membership import Members


class MemberLookUps:
    """Knows whose profile is still missing, and whom this run has already asked."""

    def __init__(self, members: Members, graph: WorkingGraph, nodes: NodeFacts) -> None:
        self._members = members
        self._rule = members.rule
        self._boundary = members.boundary
        self._graph = graph
        self._nodes = nodes
        self._tried: set[int] = set()

    def is_wanted(self, node: int) -> bool:
        if not (self._rule.judges_profiles or self._rule.profile):
            return False
        if node in self._tried or node in self._nodes.unused or self._nodes.opted_out[node]:
            return False
        if self._members.judge.is_gone(node):
            return False
        if self._members.is_undecided(node):
            return True
        return self._members.includes(node) and self._members.profiles.lacks(node)

    def was_tried(self, node: int) -> bool:
        return node in self._tried

    def finish(self, node: int, failure: EndReason | None) -> None:
        self._tried.add(node)
        # An open list ends with the look-up, and later runs know from that.
        has_open_list = any(
            self._graph.state[direction][node] == OPEN for direction in self._graph.directions
        )
        if failure is EndReason.GONE and not has_open_list:
            self._members.note_gone(node, is_gone=True)

    def allow_again(self, node: int) -> None:
        self._tried.discard(node)
        self._members.note_gone(node, is_gone=False)

    def finish_counts(self, nodes: Sequence[int]) -> None:
        """Counts settle nothing about members."""

    def must_judge(self) -> NDArray[np.bool_]:
        """The undecided accounts that must be judged before the members are all known."""
        _, undecided = self._members.masks()
        if not undecided.any():
            return undecided

        in_reach = self._boundary.could_join() if self._rule.is_bounded else self._boundary.sampled()
        return np.asarray(undecided & in_reach & self._untried())

    def left_over(self, *, judge_all: bool) -> list[int]:
        """Whom to look up once no list is left: members without a profile, and perhaps the undecided."""
        member, undecided = self._members.masks()
        wanted = np.zeros_like(member)
        if self._rule.profile:
            wanted |= member | self._members.takes_all
        if judge_all:
            wanted |= undecided & self._boundary.could_join()
        nodes = np.flatnonzero(wanted & self._untried()).tolist()
        return [node for node in nodes if self.is_wanted(node)]

    def annotate(self, graph: ObservedGraph) -> ObservedGraph:
        """Shows a strategy the members, and the undecided that a look-up could still judge."""
        if self._rule.takes_all:
            return graph
        member, undecided = self._members.masks()
        return replace(graph, member=member, undecided=undecided & self._untried())

    def _untried(self) -> NDArray[np.bool_]:
        """Marks whom a look-up is worth trying for. One whose lists are all closed has had its answer."""
        untried = view(self._graph.state[FOLLOWING]) != CLOSED
        if self._graph.directed:
            untried |= view(self._graph.state[FOLLOWERS]) != CLOSED
        untried &= ~self._members.judge.gone()
        untried[list(self._tried)] = False
        return np.asarray(untried)
