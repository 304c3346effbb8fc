"""Which nodes are members, kept true as the graph grows."""

from collections.abc import Container, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from adapters.types import Account, Profile
from crawler.graph import ERASED, FOLLOWING, WorkingGraph
from crawler.graph.links import Ids
from crawler.graph.working import view
from crawler.members.boundary import Boundary, NodeFacts
from crawler.members.judge import NO_EVIDENCE, Judge
from crawler.members.profiles import Profiles
from crawler.members.rule import Rule
from crawler.members.standing import PASSED, Decision, Standing, Verdict


class Members:
    """Applies the rule to every node.

    Changes only put nodes up for review, so call `settle` before reading `member` or `count`.
    """

    def __init__(self, rule: Rule, nodes: NodeFacts, graph: WorkingGraph) -> None:
        self.rule = rule
        self._nodes = nodes
        self._graph = graph

        self.boundary = Boundary(rule, nodes, graph)
        self.seed = self.boundary.seed
        self.verdict = self.boundary.verdict
        self.decisions = self.boundary.decisions
        self.depths = self.boundary.depths
        self.backing = self.boundary.backing
        self.once_read = self.boundary.once_read

        self.member = bytearray()
        """By node. While `takes_all` holds, nobody is marked."""
        self.count = 0
        """How many are marked in `member`."""
        self.takes_all = rule.takes_all
        """Whether every account is a member: the rule says so, and no decision excludes one."""
        self.judge = Judge(rule)
        self.profiles = Profiles(rule.profile)
        self.on_hold: Container[int] = ()
        """Accounts whose opt-out may yet be withdrawn or denied, so that their profile is kept."""

        self._to_review: set[int] = set()
        self._reviewed = 0
        """Nodes from this number on are new, or were saved under a rule that may have changed."""
        self._is_redrawing = True
        """Until the first `settle` is over, whoever leaves does so for a new rule or decision."""
        self._consent_changes = 0
        self._unsaved: set[int] = set()
        graph.on_merge.append(self._merge)

    def load(self, nodes: Ids, member: Ids, seed: Ids, verdict: Ids, depth: Ids, evidence: Ids) -> None:
        """Takes in the saved standings of some nodes, a column at a time. A missing depth is negative."""
        self._grow()
        view(self.member)[nodes] = member
        view(self.seed)[nodes] = seed
        view(self.verdict)[nodes] = verdict
        self.judge.view()[nodes] = evidence
        self.count += int(member.sum())

        if not self.rule.hosts:  # or else the first `settle` decides on every node
            verdict_now = self.judge.verdicts(evidence)
            view(self.verdict)[nodes] = verdict_now
            self._unsaved.update(nodes[verdict_now != verdict].tolist())

        has_depth = depth >= 0
        if self.rule.depth is None:
            self._unsaved.update(nodes[has_depth].tolist())  # to be saved without the depth
        else:
            view(self.depths.steps)[nodes[has_depth]] = depth[has_depth]

    def load_decisions(self, decisions: dict[int, Decision]) -> None:
        """Takes in the user's decisions, in place of any earlier ones. Call it before the first `settle`."""
        self._to_review.update(self.decisions, decisions)
        self.decisions.clear()
        self.decisions.update(decisions)
        self.takes_all = self.rule.takes_all and Decision.EXCLUDE not in decisions.values()

    def add_seeds(self, nodes: Iterable[int]) -> None:
        self._grow()
        for node in nodes:
            self.seed[node] = True
            if self.rule.depth is not None:
                self.depths.steps[node] = 0
            self._unsaved.add(node)
            self.review(node)
        self.depths.stale = True

    def remove_seed(self, node: int) -> None:
        """Makes a seed an account like any other, which is a member only if the rule takes it."""
        self.seed[node] = False
        self.boundary.former_seeds.add(node)
        self._unsaved.add(node)
        self.review(node)
        self.depths.stale = True

    def note_new_edges(self) -> None:
        """Takes in that the graph has gained edges that came from no page."""
        self.depths.stale = True
        self.backing.changes += 1
        self.backing.is_urgent = True

    def add_page(self, node: int, entries: Sequence[int], first_new: int) -> None:
        """Gives depths to the entries of a page of `node`. Nodes from `first_new` on came with it."""
        self.backing.changes += 1
        if self.rule.depth is not None:
            self._grow()
            self._note_new_depths(self.depths.add_page(node, entries, first_new))

    def note_edited_edge(self, source: int, target: int) -> None:
        """Takes in that an edge has begun or ended. Measuring is slow, so it waits unless it matters."""
        self.backing.changes += 1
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
        is_news = self.rule.judges_profiles and self._search(node, profile, hearsay=account.hearsay)
        if not (is_news or self.rule.profile):
            return
        is_member = self._decide(node)

        if not (is_member and self.rule.profile):
            return
        if not account.hearsay or self.profiles.lacks(node):  # hearsay only fills a gap
            self.profiles.keep(node, profile)
            if "bio" in self.rule.profile and not self.rule.judges_profiles:
                self._search(node, profile, hearsay=account.hearsay)  # notes whether later terms can use it

    def observe_stored(self, node: int, texts: Sequence[str | None], *, has_name_and_bio: bool) -> None:
        """Judges a node by what is stored of its profile."""
        self.judge.search_stored(node, texts, has_name_and_bio=has_name_and_bio)
        self._unsaved.add(node)
        self.review(node)

    def note_gone(self, node: int, *, is_gone: bool) -> None:
        """Takes in that a look-up has found the account missing, or that it may be back."""
        if self.judge.is_gone(node) != is_gone:
            self._grow()
            self.judge.set_gone(node, is_gone=is_gone)
            self._unsaved.add(node)

    def forget_evidence(self) -> None:
        """Makes every account undecided, because what was searched for the terms has changed."""
        self._grow()
        searched = np.flatnonzero(self.judge.view()).tolist()
        self.judge.view()[:] = NO_EVIDENCE
        self._unsaved.update(searched)
        self._to_review.update(searched)

    def review(self, node: int) -> None:
        """Has the next `settle` decide on the node again."""
        self._to_review.add(node)

    def includes(self, node: int) -> bool:
        """Whether the node is a member as things stand now, except that depths and backing may be stale."""
        self._grow()
        return self.boundary.admits(node, self.boundary.role(node))

    def is_undecided(self, node: int) -> bool:
        """Whether the node is no member only because its profile has not been searched for the terms."""
        if not self.rule.judges_profiles or self.includes(node):
            return False
        if node in self.decisions or self.boundary.is_absent(node):
            return False
        return self.verdict[node] == Verdict.UNDECIDED

    def catch_up(self) -> None:
        """Has the next `settle` leave nothing for later, however slow that is."""
        self.depths.catch_up()
        self.backing.is_urgent = True

    def settle(self) -> None:
        """Brings the depths, `member` and `count` up to date. The backing may lag by a few pages."""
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

        if self.rule.min_member_followers:
            self._settle_backing()
        self._is_redrawing = False

    def masks(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Marks the members, and those whose profile is still to be judged."""
        self.backing.is_urgent = True
        self.settle()
        member = view(self.member).astype(bool)
        if not self.rule.judges_profiles:
            return member, np.zeros_like(member)

        undecided = (view(self.verdict) == Verdict.UNDECIDED) & ~member
        undecided &= view(self._nodes.opted_out) == 0
        undecided[[*self.decisions, *self._nodes.unused]] = False
        return member, undecided

    def passed(self) -> NDArray[np.bool_]:
        """Marks the members, and all others whose profile has passed the terms."""
        return np.asarray(np.isin(view(self.verdict), PASSED) | (view(self.member) > 0))

    def defining_lists(self) -> NDArray[np.bool_]:
        """By direction and node, the lists that a bounded rule needs. Call `masks` first."""
        lists = np.zeros((2, self._graph.size), bool)
        if self.rule.depth is not None:
            lists[:] = view(self.depths.steps) < self.rule.depth
        if self.rule.min_member_followers:
            lists[FOLLOWING] = True
        return np.asarray(lists & (view(self.member) > 0))

    def take_standings(self) -> list[Standing]:
        """The standings that have changed since the last call."""
        self.settle()
        standings = []
        for node in self._unsaved - self._nodes.unused:
            depth = self.depths.of(node)
            marks = (self.member[node], self.seed[node], self.verdict[node])
            standings.append(Standing(node, *marks, depth, self.judge.numbers[node]))
        self._unsaved = set()
        return standings

    def _grow(self) -> None:
        """Makes room for the nodes that the graph has gained."""
        added = self._graph.size - len(self.member)
        if not added:
            return

        self.member.extend(bytes(added))
        self.boundary.grow(added)
        self.judge.grow(added)

    def _search(self, node: int, profile: Profile, *, hearsay: bool) -> bool:
        """Returns whether the profile has changed the node's evidence."""
        is_news = self.judge.search(node, profile, hearsay=hearsay)
        if is_news:
            self._unsaved.add(node)
        return is_news

    def _settle_depths(self) -> None:
        if self.depths.stale or self._consent_changes != self._nodes.consent_changes:
            self._consent_changes = self._nodes.consent_changes
            self._note_new_depths(self.depths.measure(self.boundary.at_depth_zero()))

    def _settle_backing(self) -> None:
        if self.backing.is_due:
            self.depths.before_measuring()
            for node in self.backing.grow():
                self._decide(node)
        self.backing.is_urgent = False

    def _may_be_members(self, first: int) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that were members or may be now."""
        marks = view(self.member)[first:] > 0
        return marks if self.takes_all else marks | self.boundary.may_have_a_role(first)

    def _note_new_depths(self, nodes: list[int]) -> None:
        self._unsaved.update(nodes)
        self._to_review.update(nodes)

    def _decide(self, node: int) -> bool:
        """Marks the node as the rule has it, and returns whether it is a member."""
        self._update_verdict(node)
        role = self.boundary.role(node)
        if self.rule.min_member_followers:
            self.backing.note_role(node, role)

        included = self.boundary.admits(node, role)
        if not included and self._loses_its_profile(node):
            self.profiles.drop(node)

        marked = included and not self.takes_all
        if marked != self.member[node]:
            self.member[node] = marked
            self.count += 1 if marked else -1
            self._unsaved.add(node)
        return included

    def _update_verdict(self, node: int) -> None:
        on_host = self.rule.judges_profiles and self.boundary.is_on_a_host(node)
        verdict = self.judge.verdict(node, on_host=on_host)
        if verdict != self.verdict[node]:
            self.verdict[node] = verdict
            self._unsaved.add(node)

    def _loses_its_profile(self, node: int) -> bool:
        """Whether a non-member's stored profile is erased. A new rule or decision erases none."""
        if node in self.on_hold:
            return False
        if self.boundary.is_absent(node):
            return True
        return bool(self.member[node]) and not self._is_redrawing

    def _merge(self, node: int, into: int) -> None:
        self._grow()
        self.depths.stale = True
        self.backing.changes += 1
        decision = self.decisions.pop(node, None)
        if into == ERASED:
            return

        if decision:  # as in the file, where the survivor's own stands
            self.decisions.setdefault(into, decision)
        if self.seed[node] or self.judge.numbers[node]:
            self.seed[into] |= self.seed[node]
            self.judge.merge(node, into)
            self._update_verdict(into)
            self._unsaved.add(into)
