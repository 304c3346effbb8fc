"""Which nodes are members, kept true as the graph grows."""

from collections.abc import Iterable, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from adapters.types import Account
from crawler.graph import COMPLETE, ERASED, WorkingGraph
from crawler.graph.working import view
from crawler.members import Rule
from crawler.members.depths import FAR, Depths
from crawler.members.profiles import Profiles
from crawler.state.nodes import Nodes
from crawler.store.rows import MemberRow
from crawler.store.transaction import Transaction


class Verdict(IntEnum):
    """Of the terms, on one account. The highest so far stands: the home server's word outweighs hearsay,
    and a member stays one when its bio changes.
    """

    UNDECIDED = 0
    HEARD_NO = 1
    HEARD_YES = 2
    NO = 3
    YES = 4


class Members:
    """Call `settle` before reading `member` or `count`."""

    def __init__(self, rule: Rule, nodes: Nodes, graph: WorkingGraph) -> None:
        self.rule, self._nodes, self._graph = rule, nodes, graph
        self.member, self.seed, self.verdict = bytearray(), bytearray(), bytearray()
        self.count = 0
        """Of `member`, which is left empty where the rule takes all."""
        self.depths, self.profiles = Depths(graph), Profiles(rule.profile)
        self.once_read: set[int] = set()
        """Owners of a list that was read whole, and may have closed since."""
        self._to_review: set[int] = set()
        self._changed: set[int] = set()
        graph.on_merge.append(self._merge)

    def load(self, rows: Iterable[MemberRow]) -> None:
        """The rule may have changed since they were written, so all are reviewed."""
        self._grow()
        for node, self.member[node], self.seed[node], self.verdict[node], depth in rows:
            self.count += self.member[node]
            self._to_review.add(node)
            if depth is not None and self.rule.depth is None:
                self._changed.add(node)
            elif depth is not None:
                self.depths.steps[node] = depth

    def add_seeds(self, nodes: Iterable[int]) -> None:
        self._grow()
        for node in nodes:
            self.seed[node] = True
            self.depths.steps[node] = FAR if self.rule.depth is None else 0
            self._changed.add(node)
            self.review(node)
        self.depths.stale = True

    def add_page(self, node: int, entries: Sequence[int], first_new: int) -> None:
        if self.rule.depth is not None:
            self._grow()
            self._moved(self.depths.add_page(node, entries, first_new))

    def observe(self, node: int, account: Account) -> None:
        """Judges a profile in passing, and keeps what was asked of a member's."""
        if (profile := account.profile) is None:
            return
        self._grow()
        if self.rule.terms and self.verdict[node] < (Verdict.HEARD_YES if account.hearsay else Verdict.YES):
            matched = self.rule.terms.are_in((profile.name, profile.bio, *profile.fields))
            verdict = (Verdict.HEARD_NO if account.hearsay else Verdict.NO) + matched
            if verdict > self.verdict[node]:
                self.verdict[node] = verdict
                self._changed.add(node)
        self._decide(node)
        if self.rule.profile and self.includes(node) and (not account.hearsay or self.profiles.lacks(node)):
            self.profiles.keep(node, profile)

    def review(self, node: int) -> None:
        self._to_review.add(node)

    def includes(self, node: int) -> bool:
        """As things stand now, but for depths that are stale."""
        self._grow()
        rule, nodes = self.rule, self._nodes
        if nodes.opted_out[node] or node in nodes.unused:
            return False
        if rule.takes_all or self.seed[node] or (not rule.matches and self._is_sampled(node)):
            return True
        if rule.depth is not None and self.depths.steps[node] > rule.depth:
            return False
        if rule.matches:
            return self.verdict[node] in (Verdict.HEARD_YES, Verdict.YES) or (
                bool(rule.hosts) and rule.takes_host(nodes.host(node).name, nodes.handles[node])
            )
        return rule.depth is not None or (rule.others == "read" and self._was_read(node))

    def is_undecided(self, node: int) -> bool:
        return bool(self.rule.terms) and not self.includes(node) and not self.verdict[node]

    def settle(self) -> None:
        self._grow()
        nodes = self._nodes
        if self.rule.depth is not None:
            barred = np.array(nodes.opted_out, bool)
            if self.depths.stale or self.depths.barred != np.flatnonzero(barred).tolist():
                self._moved(self.depths.measure(self._starts(), barred))
        for node in self._to_review | nodes.changed:
            self._decide(node)
        self._to_review = set()

    def masks(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The members, and the undecided."""
        self.settle()
        member = view(self.member).astype(bool)
        return member, (view(self.verdict) == Verdict.UNDECIDED) & ~member & bool(self.rule.terms)

    def sampled(self) -> NDArray[np.bool_]:
        return np.asarray((view(self._graph.found_round) == 0) | (view(self._graph.sample_degree) > 0))

    def write_to(self, changes: Transaction) -> None:
        self.settle()
        steps = self.depths.steps
        changes.extend(
            MemberRow(n, self.member[n], self.seed[n], self.verdict[n], None if steps[n] == FAR else steps[n])
            for n in self._changed - self._nodes.unused
        )
        self._changed = set()
        self.profiles.write_to(changes)
        changes.crawl["all_members"] = self.rule.takes_all

    def _grow(self) -> None:
        if added := self._graph.size - (size := len(self.member)):
            for column in (self.member, self.seed, self.verdict):
                column.extend(bytes(added))
            self.depths.steps.extend([FAR] * added)
            if not self.rule.takes_all:
                self._to_review.update(range(size, size + added))

    def _moved(self, nodes: list[int]) -> None:
        """Their depths have changed."""
        self._changed.update(nodes)
        self._to_review.update(nodes)

    def _decide(self, node: int) -> None:
        included = self.includes(node)
        if not included:
            self.profiles.drop(node)
        marked = included and not self.rule.takes_all
        if marked != self.member[node]:
            self.member[node] = marked
            self.count += 1 if marked else -1
            self._changed.add(node)

    def _starts(self) -> NDArray[np.bool_]:
        starts = view(self.seed).astype(bool)
        return starts if self.rule.matches else starts | self.sampled()

    def _is_sampled(self, node: int) -> bool:
        return self._graph.found_round[node] == 0 or self._graph.sample_degree[node] > 0

    def _was_read(self, node: int) -> bool:
        return node in self.once_read or any(state[node] == COMPLETE for state in self._graph.state)

    def _merge(self, node: int, into: int) -> None:
        self._grow()
        self.depths.stale = True
        if into != ERASED and (self.seed[node] or self.verdict[node]):
            self.seed[into] |= self.seed[node]
            self.verdict[into] = max(self.verdict[into], self.verdict[node])
            self._changed.add(into)
