"""Which nodes are members, kept true as the graph grows."""

from array import array
from collections.abc import Container, Iterable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from adapters.types import Account, Profile
from crawler.graph import COMPLETE, ERASED, WorkingGraph
from crawler.graph.links import Ids
from crawler.graph.working import view
from crawler.members.depths import FAR, Depths
from crawler.members.profiles import Profiles
from crawler.members.rule import Rule
from crawler.members.standing import Standing, Verdict

_MATCHED = (Verdict.HEARD_YES, Verdict.YES)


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


class Members:
    """Applies the rule to every node.

    Changes only put nodes up for review, so call `settle` before reading `member` or `count`.
    """

    def __init__(self, rule: Rule, nodes: NodeFacts, graph: WorkingGraph) -> None:
        self.rule = rule
        self._nodes = nodes
        self._graph = graph

        self.member = bytearray()
        """By node, like `seed` and `verdict`. Where the rule takes all, nobody is marked."""
        self.seed = bytearray()
        self.verdict = bytearray()
        self.count = 0
        """How many are marked in `member`."""
        self.depths = Depths(graph, nodes.opted_out)
        self.profiles = Profiles(rule.profile)
        self.once_read: set[int] = set()
        """Owners of a list that was read whole, and may have closed since."""
        self.on_hold: Container[int] = ()
        """Accounts whose opt-out may yet be withdrawn or denied, so that their profile is kept."""

        self._to_review: set[int] = set()
        self._reviewed = 0
        """Nodes from this number on are new, or were saved under a rule that may have changed."""
        self._consent_changes = 0
        self._unsaved: set[int] = set()
        graph.on_merge.append(self._merge)

    def load(self, nodes: Ids, member: Ids, seed: Ids, verdict: Ids, depth: Ids) -> None:
        """Takes in the saved standings of some nodes, a column at a time. A missing depth is negative."""
        self._grow()
        view(self.member)[nodes] = member
        view(self.seed)[nodes] = seed
        view(self.verdict)[nodes] = verdict
        self.count += int(member.sum())

        has_depth = depth >= 0
        if self.rule.depth is None:
            self._unsaved.update(nodes[has_depth].tolist())  # to be saved without the depth
        else:
            view(self.depths.steps)[nodes[has_depth]] = depth[has_depth]

    def add_seeds(self, nodes: Iterable[int]) -> None:
        self._grow()
        for node in nodes:
            self.seed[node] = True
            if self.rule.depth is not None:
                self.depths.steps[node] = 0
            self._unsaved.add(node)
            self.review(node)
        self.depths.stale = True

    def add_page(self, node: int, entries: Sequence[int], first_new: int) -> None:
        """Gives depths to the entries of a page of `node`. Nodes from `first_new` on came with it."""
        if self.rule.depth is not None:
            self._grow()
            self._note_new_depths(self.depths.add_page(node, entries, first_new))

    def note_edited_edge(self, source: int, target: int) -> None:
        """Takes in that an edge has begun or ended. Measuring is slow, so it waits unless it matters."""
        if self.rule.depth is None:
            return

        self._grow()
        steps = self.depths.steps
        may_lead_to_members = min(steps[source], steps[target]) < self.rule.depth
        if may_lead_to_members:
            self.depths.stale = True
        else:
            self.depths.lags = True

    def observe(self, node: int, account: Account) -> None:
        """Judges a profile in passing, and keeps what was asked of a member's."""
        profile = account.profile
        if profile is None:
            return

        self._grow()
        if self.rule.terms:
            self._judge(node, profile, hearsay=account.hearsay)
        is_member = self._decide(node)

        if not (is_member and self.rule.profile):
            return
        if not account.hearsay or self.profiles.lacks(node):  # hearsay only fills a gap
            self.profiles.keep(node, profile)

    def review(self, node: int) -> None:
        """Has the next `settle` decide on the node again."""
        self._to_review.add(node)

    def includes(self, node: int) -> bool:
        """Whether the node is a member as things stand now, except that depths may be stale."""
        self._grow()
        rule = self.rule
        if self._nodes.opted_out[node] or node in self._nodes.unused:
            return False
        if rule.takes_all or self.seed[node]:
            return True
        if rule.matches:
            return self._matches(node) and self._is_near_enough(node)
        if self._is_sampled(node):
            return True
        if rule.depth is not None:
            return self._is_near_enough(node)
        return rule.others == "read" and self._was_read(node)

    def is_undecided(self, node: int) -> bool:
        """Whether the node is no member only because its profile has not been seen."""
        if not self.rule.terms or self.includes(node):
            return False
        return self.verdict[node] == Verdict.UNDECIDED

    def settle(self) -> None:
        """Brings the depths, `member` and `count` up to date."""
        self._grow()
        if self.rule.depth is not None:
            self._settle_depths()

        for node in self._to_review | self._nodes.changed:
            self._decide(node)
        self._to_review = set()

        first = self._reviewed
        self._reviewed = self._graph.size
        if first < self._reviewed:
            for node in map(int, first + np.flatnonzero(self._may_be_members(first))):
                self._decide(node)

    def masks(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Marks the members, and those whose profile is still to be judged."""
        self.settle()
        member = view(self.member).astype(bool)
        if not self.rule.terms:
            return member, np.zeros_like(member)
        return member, (view(self.verdict) == Verdict.UNDECIDED) & ~member

    def sampled(self, first: int = 0) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that the crawl was given, as seeds or in a sample."""
        is_from_the_start = view(self._graph.found_round)[first:] == 0
        return np.asarray(is_from_the_start | (view(self._graph.sample_degree)[first:] > 0))

    def take_standings(self) -> list[Standing]:
        """The standings that have changed since the last call."""
        self.settle()
        standings = []
        for node in self._unsaved - self._nodes.unused:
            depth = self.depths.of(node)
            standings.append(Standing(node, self.member[node], self.seed[node], self.verdict[node], depth))
        self._unsaved = set()
        return standings

    def _grow(self) -> None:
        """Makes room for the nodes that the graph has gained."""
        size = len(self.member)
        added = self._graph.size - size
        if not added:
            return

        for column in (self.member, self.seed, self.verdict):
            column.extend(bytes(added))
        if self.rule.depth is not None:
            self.depths.steps.extend(array("i", [FAR]) * added)

    def _settle_depths(self) -> None:
        if self.depths.stale or self._consent_changes != self._nodes.consent_changes:
            self._consent_changes = self._nodes.consent_changes
            self._note_new_depths(self.depths.measure(self._at_depth_zero()))

    def _may_be_members(self, first: int) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that were members or that `includes` could take."""
        marks = view(self.member)[first:] > 0
        if self.rule.takes_all:
            return marks
        if self.rule.hosts:
            return np.ones_like(marks)

        marks |= view(self.seed)[first:] > 0
        if self.rule.matches:
            return marks | np.isin(view(self.verdict)[first:], _MATCHED)

        marks |= self.sampled(first)
        if self.rule.depth is not None:
            return marks | (view(self.depths.steps)[first:] <= self.rule.depth)

        for state in self._graph.state:
            marks |= view(state)[first:] == COMPLETE
        marks[[node - first for node in self.once_read if node >= first]] = True
        return marks

    def _note_new_depths(self, nodes: list[int]) -> None:
        self._unsaved.update(nodes)
        self._to_review.update(nodes)

    def _judge(self, node: int, profile: Profile, *, hearsay: bool) -> None:
        """Looks for the terms in the profile, unless that could not raise the verdict."""
        yes = Verdict.HEARD_YES if hearsay else Verdict.YES
        if self.verdict[node] >= yes:
            return

        if self.rule.terms.are_in((profile.name, profile.bio, *profile.fields)):
            verdict = yes
        else:
            verdict = Verdict.HEARD_NO if hearsay else Verdict.NO
        if verdict > self.verdict[node]:
            self.verdict[node] = verdict
            self._unsaved.add(node)

    def _decide(self, node: int) -> bool:
        """Marks the node as the rule has it, and returns whether it is a member."""
        included = self.includes(node)
        if not included and node not in self.on_hold:
            self.profiles.drop(node)

        marked = included and not self.rule.takes_all
        if marked != self.member[node]:
            self.member[node] = marked
            self.count += 1 if marked else -1
            self._unsaved.add(node)
        return included

    def _matches(self, node: int) -> bool:
        if self.verdict[node] in _MATCHED:
            return True
        if not self.rule.hosts:
            return False
        return self.rule.takes_host(self._nodes.host_name(node), self._nodes.handle(node))

    def _is_near_enough(self, node: int) -> bool:
        return self.rule.depth is None or self.depths.steps[node] <= self.rule.depth

    def _at_depth_zero(self) -> NDArray[np.bool_]:
        """Marks the seeds. A sample's nodes count as seeds too, unless they have to match."""
        seeds = view(self.seed).astype(bool)
        if self.rule.matches:
            return seeds
        return np.asarray(seeds | self.sampled())

    def _is_sampled(self, node: int) -> bool:
        return self._graph.found_round[node] == 0 or self._graph.sample_degree[node] > 0

    def _was_read(self, node: int) -> bool:
        return node in self.once_read or any(state[node] == COMPLETE for state in self._graph.state)

    def _merge(self, node: int, into: int) -> None:
        self._grow()
        self.depths.stale = True
        if into == ERASED:
            return

        if self.seed[node] or self.verdict[node]:
            self.seed[into] |= self.seed[node]
            self.verdict[into] = max(self.verdict[into], self.verdict[node])
            self._unsaved.add(into)
