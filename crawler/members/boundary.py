"""The rule for members as a test of nodes: one at a time, or all at once as marks."""

from array import array
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from crawler.graph import COMPLETE, WorkingGraph
from crawler.graph.working import view
from crawler.members.backing import Backing, Role
from crawler.members.depths import FAR, Depths
from crawler.members.rule import Rule
from crawler.members.standing import PASSED, Decision


class NodeFacts(Protocol):
    """What membership needs to know of the crawl's nodes, by their numbers."""

    opted_out: bytearray
    consent_changes: int
    """How often a node has opted out after it was made, or in again."""
    unused: set[int]
    """The numbers of nodes that were merged away or forgotten."""
    changed: set[int]
    """The nodes of which something new was learned since the last commit."""

    def host_name(self, node: int) -> str: ...

    def handle(self, node: int) -> str | None: ...


class Boundary:
    """Tests nodes against the rule. `Members` keeps the seeds, verdicts and decisions in it up to date."""

    def __init__(self, rule: Rule, nodes: NodeFacts, graph: WorkingGraph) -> None:
        self._rule = rule
        self._nodes = nodes
        self._graph = graph

        self.seed = bytearray()
        """By node, like `verdict`."""
        self.verdict = bytearray()
        self.former_seeds: set[int] = set()
        """Accounts that were there from the start only for a seed that has since followed its move."""
        self.decisions: dict[int, Decision] = {}
        self.depths = Depths(graph, nodes.opted_out)
        self.backing = Backing(graph, rule.min_member_followers)
        self.once_read: set[int] = set()
        """Owners of a list that was read whole, and may have closed since."""

    def grow(self, added: int) -> None:
        """Makes room for so many more nodes."""
        columns = [self.seed, self.verdict]
        if self._rule.min_member_followers:
            columns += [self.backing.roles, self.backing.is_backed]
        for column in columns:
            column.extend(bytes(added))
        if self._rule.depth is not None:
            self.depths.steps.extend(array("i", [FAR]) * added)

    def is_absent(self, node: int) -> bool:
        """Whether the node has opted out, or was merged away or forgotten."""
        return bool(self._nodes.opted_out[node]) or node in self._nodes.unused

    def role(self, node: int) -> Role:
        """What the decisions and the rule make of the node, apart from the members who follow it."""
        if self.is_absent(node):
            return Role.OUTSIDER
        if node in self.decisions:
            return Role.FOUNDER if self.decisions[node] is Decision.INCLUDE else Role.OUTSIDER
        if self.seed[node]:
            return Role.FOUNDER
        if not self._passes(node):
            return Role.OUTSIDER
        if not self._rule.matches and self._is_sampled(node):
            return Role.FOUNDER
        return Role.CANDIDATE if self._is_in_reach(node) else Role.OUTSIDER

    def admits(self, node: int, role: Role) -> bool:
        """Whether a node with this role is a member."""
        if role is Role.CANDIDATE and self._rule.min_member_followers:
            return bool(self.backing.is_backed[node])
        return role is not Role.OUTSIDER

    def is_on_a_host(self, node: int) -> bool:
        if not self._rule.hosts:
            return False
        return self._rule.takes_host(self._nodes.host_name(node), self._nodes.handle(node))

    def may_have_a_role(self, first: int) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that `role` could take by the rule alone."""
        rule = self._rule
        seeds = view(self.seed)[first:] > 0
        if rule.hosts:
            return np.ones_like(seeds)
        if rule.judges_profiles:
            return np.asarray(seeds | np.isin(view(self.verdict)[first:], PASSED))
        return np.asarray(seeds | self.sampled(first) | self._in_reach(first))

    def could_join(self) -> NDArray[np.bool_]:
        """Marks the nodes that meet all of the rule but its terms. The members must be settled."""
        marks = self._in_reach(0)
        if self._rule.min_member_followers:
            marks &= self.backing.has_enough_followers()
        return marks if self._rule.matches else marks | self.sampled()

    def at_depth_zero(self) -> NDArray[np.bool_]:
        """Marks the seeds. A sample's nodes count as seeds too, unless they have to match."""
        seeds = view(self.seed).astype(bool)
        if self._rule.matches:
            return seeds
        return np.asarray(seeds | self.sampled())

    def sampled(self, first: int = 0) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that the crawl was given, as seeds or in a sample."""
        is_from_the_start = view(self._graph.found_round)[first:] == 0
        is_from_the_start[[node - first for node in self.former_seeds if node >= first]] = False
        return np.asarray(is_from_the_start | (view(self._graph.sample_degree)[first:] > 0))

    def _passes(self, node: int) -> bool:
        """Whether the node meets the rule's terms and hosts, if it has any."""
        if self._rule.judges_profiles:
            return self.verdict[node] in PASSED
        return not self._rule.hosts or self.is_on_a_host(node)

    def _is_sampled(self, node: int) -> bool:
        is_from_the_start = self._graph.found_round[node] == 0 and node not in self.former_seeds
        return is_from_the_start or self._graph.sample_degree[node] > 0

    def _is_in_reach(self, node: int) -> bool:
        """Whether the depth, or else the goal, lets the node be a member."""
        rule = self._rule
        if rule.depth is not None:
            return self.depths.steps[node] <= rule.depth
        if rule.is_selective or rule.others == "all":
            return True
        if rule.others == "none":
            return False
        return node in self.once_read or any(state[node] == COMPLETE for state in self._graph.state)

    def _in_reach(self, first: int) -> NDArray[np.bool_]:
        """`_is_in_reach` for the nodes from `first` on."""
        rule = self._rule
        if rule.depth is not None:
            return np.asarray(view(self.depths.steps)[first:] <= rule.depth)

        marks = np.full(self._graph.size - first, rule.is_selective or rule.others == "all")
        if rule.others == "read":
            for state in self._graph.state:
                marks |= view(state)[first:] == COMPLETE
            marks[[node - first for node in self.once_read if node >= first]] = True
        return marks
