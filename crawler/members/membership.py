"""Which nodes are members, kept true as the graph grows."""

import math
from array import array
from collections.abc import Container, Iterable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from adapters.types import Account
from crawler.graph import COMPLETE, ERASED, FOLLOWING, WorkingGraph
from crawler.graph.links import Ids
from crawler.graph.working import view
from crawler.members.backing import Backing, Role
from crawler.members.depths import FAR, Depths
from crawler.members.judge import NO_EVIDENCE, Judge
from crawler.members.profiles import Profiles
from crawler.members.rule import Rule
from crawler.members.standing import PASSED, Decision, Standing, Verdict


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
        """By node, like `seed` and `verdict`. While `takes_all` holds, nobody is marked."""
        self.seed = bytearray()
        self.verdict = bytearray()
        self.count = 0
        """How many are marked in `member`."""
        self.decisions: dict[int, Decision] = {}
        self.takes_all = rule.takes_all
        """Whether every account is a member: the rule says so, and no decision excludes one."""
        self.judge = Judge(rule)
        self.depths = Depths(graph, nodes.opted_out)
        self.backing = Backing(graph, rule.min_member_followers)
        self.profiles = Profiles(rule.profile)
        self.once_read: set[int] = set()
        """Owners of a list that was read whole, and may have closed since."""
        self.on_hold: Container[int] = ()
        """Accounts whose opt-out may yet be withdrawn or denied, so that their profile is kept."""

        self._to_review: set[int] = set()
        self._reviewed = 0
        """Nodes from this number on are new, or were saved under a rule that may have changed."""
        self._is_redrawing = True
        """Until the first `settle` is over, whoever leaves does so for a new rule or decision."""
        self._is_catching_up = False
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
        self.decisions = decisions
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

    def note_new_edges(self) -> None:
        """Takes in that the graph has gained edges that came from no page."""
        self.depths.stale = True
        self.backing.changes = math.inf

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
        judges = self.rule.judges_profiles
        if judges and self.judge.search(node, profile, hearsay=account.hearsay):
            self._unsaved.add(node)
        is_member = self._decide(node)

        if not (is_member and self.rule.profile):
            return
        if not account.hearsay or self.profiles.lacks(node):  # hearsay only fills a gap
            self.profiles.keep(node, profile)
            may_be_judged_later = not judges and "bio" in self.rule.profile
            if may_be_judged_later and self.judge.search(node, profile, hearsay=account.hearsay):
                self._unsaved.add(node)

    def observe_stored(self, node: int, texts: Sequence[str | None], *, has_name_and_bio: bool) -> None:
        """Judges a node by what is stored of its profile."""
        self.judge.search_stored(node, texts, has_name_and_bio=has_name_and_bio)
        self._unsaved.add(node)
        self.review(node)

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
        return self._is_member_as(self._role(node), node)

    def is_undecided(self, node: int) -> bool:
        """Whether the node is no member only because its profile has not been searched for the terms."""
        if not self.rule.judges_profiles or self.includes(node):
            return False
        if self._nodes.opted_out[node] or node in self._nodes.unused:
            return False
        return self.verdict[node] == Verdict.UNDECIDED and node not in self.decisions

    def catch_up(self) -> None:
        """Has the next `settle` leave nothing for later, however slow that is."""
        self.depths.catch_up()
        self._is_catching_up = True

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
        self._is_catching_up = True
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

    def could_join(self) -> NDArray[np.bool_]:
        """Marks the nodes that meet all of the rule but its terms. Call `masks` first."""
        rule = self.rule
        marks = np.full(self._graph.size, rule.others == "all" or not rule.leaves_it_to_the_goal)
        if rule.depth is not None:
            marks &= view(self.depths.steps) <= rule.depth
        if rule.min_member_followers:
            marks &= self.backing.has_enough_followers()
        if rule.leaves_it_to_the_goal and rule.others == "read":
            marks |= self._read_whole(0)
        return marks if rule.matches else marks | self.sampled()

    def defining_lists(self) -> NDArray[np.bool_]:
        """By direction and node, the lists that a bounded rule needs. Call `masks` first."""
        lists = np.zeros((2, self._graph.size), bool)
        if self.rule.depth is not None:
            lists[:] = view(self.depths.steps) < self.rule.depth
        if self.rule.min_member_followers:
            lists[FOLLOWING] = True
        return np.asarray(lists & (view(self.member) > 0))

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
            marks = (self.member[node], self.seed[node], self.verdict[node])
            standings.append(Standing(node, *marks, depth, self.judge.numbers[node]))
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
        self.judge.grow(added)
        if self.rule.min_member_followers:
            self.backing.roles.extend(bytes(added))
            self.backing.is_backed.extend(bytes(added))
        if self.rule.depth is not None:
            self.depths.steps.extend(array("i", [FAR]) * added)

    def _settle_depths(self) -> None:
        if self.depths.stale or self._consent_changes != self._nodes.consent_changes:
            self._consent_changes = self._nodes.consent_changes
            self._note_new_depths(self.depths.measure(self._at_depth_zero()))

    def _settle_backing(self) -> None:
        if self._is_catching_up:
            self._is_catching_up = False
            self.backing.catch_up()
        if self.backing.is_due:
            self.depths.before_measuring()
            for node in self.backing.grow():
                self._decide(node)

    def _may_be_members(self, first: int) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those that were members or that `includes` could take."""
        marks = view(self.member)[first:] > 0
        if self.takes_all:
            return marks
        if self.rule.hosts:
            return np.ones_like(marks)

        marks |= view(self.seed)[first:] > 0
        if self.rule.judges_profiles:
            return marks | np.isin(view(self.verdict)[first:], PASSED)
        if self.rule.takes_all or self.rule.min_member_followers:
            return np.ones_like(marks)

        marks |= self.sampled(first)
        if self.rule.depth is not None:
            return marks | (view(self.depths.steps)[first:] <= self.rule.depth)

        return marks | self._read_whole(first)

    def _read_whole(self, first: int) -> NDArray[np.bool_]:
        """Of the nodes from `first` on, marks those with a list that was read to its end."""
        marks = np.zeros(self._graph.size - first, bool)
        for state in self._graph.state:
            marks |= view(state)[first:] == COMPLETE
        marks[[node - first for node in self.once_read if node >= first]] = True
        return marks

    def _note_new_depths(self, nodes: list[int]) -> None:
        self._unsaved.update(nodes)
        self._to_review.update(nodes)

    def _decide(self, node: int) -> bool:
        """Marks the node as the rule has it, and returns whether it is a member."""
        self._update_verdict(node)
        role = self._role(node)
        if self.rule.min_member_followers:
            self.backing.note_role(node, role)

        included = self._is_member_as(role, node)
        if not included and self._loses_its_profile(node):
            self.profiles.drop(node)

        marked = included and not self.takes_all
        if marked != self.member[node]:
            self.member[node] = marked
            self.count += 1 if marked else -1
            self._unsaved.add(node)
        return included

    def _update_verdict(self, node: int) -> None:
        on_host = self.rule.judges_profiles and self._is_on_a_host(node)
        verdict = self.judge.verdict(node, on_host=on_host)
        if verdict != self.verdict[node]:
            self.verdict[node] = verdict
            self._unsaved.add(node)

    def _loses_its_profile(self, node: int) -> bool:
        """Whether a node that is no member does. A new rule or decision erases nothing that was paid for."""
        if node in self.on_hold:
            return False
        if self._nodes.opted_out[node] or node in self._nodes.unused:
            return True
        return bool(self.member[node]) and not self._is_redrawing

    def _is_member_as(self, role: Role, node: int) -> bool:
        if role is Role.CANDIDATE and self.rule.min_member_followers:
            return bool(self.backing.is_backed[node])
        return role is not Role.OUTSIDER

    def _role(self, node: int) -> Role:
        """What the decisions and the rule make of the node, apart from the members who follow it."""
        if self._nodes.opted_out[node] or node in self._nodes.unused:
            return Role.OUTSIDER
        if node in self.decisions:
            return Role.FOUNDER if self.decisions[node] is Decision.INCLUDE else Role.OUTSIDER
        if self.seed[node]:
            return Role.FOUNDER
        if not self._passes(node):
            return Role.OUTSIDER
        if not self.rule.matches and self._is_sampled(node):
            return Role.FOUNDER
        return Role.CANDIDATE if self._is_in_reach(node) else Role.OUTSIDER

    def _passes(self, node: int) -> bool:
        """Whether the node meets the rule's terms and hosts, if it has any."""
        if self.rule.judges_profiles:
            return self.verdict[node] in PASSED
        return not self.rule.hosts or self._is_on_a_host(node)

    def _is_on_a_host(self, node: int) -> bool:
        if not self.rule.hosts:
            return False
        return self.rule.takes_host(self._nodes.host_name(node), self._nodes.handle(node))

    def _is_in_reach(self, node: int) -> bool:
        """Whether the depth, or else the goal, lets the node be a member."""
        rule = self.rule
        if rule.depth is not None:
            return self.depths.steps[node] <= rule.depth
        if rule.is_selective or rule.others == "all":
            return True
        return rule.others == "read" and self._was_read(node)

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
