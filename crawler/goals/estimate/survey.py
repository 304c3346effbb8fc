"""Gathers what the draws may know from a running crawl."""

import numpy as np

from adapters.contract import Adapter
from adapters.types import Hint
from crawler.goals.estimate.draws import Floats, Marks, Nodes
from crawler.goals.estimate.knowledge import Knowledge
from crawler.graph import CLOSED, COMPLETE, ObservedGraph
from crawler.graph.working import view
from crawler.members.look_ups import MemberLookUps
from crawler.state import CrawlState
from crawler.state.hosts import Host

_MOST_LOST = 0.1
"""The share of the members that may be on hosts that have stopped answering."""
_READING_COIN = (5**0.5 - 1) / 2
_MEMBER_COIN = 2**0.5 - 1
"""The multiples of an irrational number spread evenly, and give each node a coin that never changes."""


class Surveyor:
    """Looks at the crawl for the estimate: who is a member, what can be read, and what that would cost."""

    def __init__(self, state: CrawlState, adapter: Adapter, look_ups: MemberLookUps) -> None:
        self._state = state
        self._adapter = adapter
        self._look_ups = look_ups

    def members(self) -> Marks:
        members = self._state.members
        member, _ = members.masks()
        if members.takes_all:
            member = view(self._state.nodes.opted_out) == 0
            member[list(self._state.nodes.unused)] = False
        return member

    def is_within_reach(self, host: Host) -> bool:
        """A host that has never worked gets one try, unless no host has, which may be our own fault."""
        if not self._state.may_contact(host):
            return False
        if host.has_served or not host.failures:
            return True
        return not any(other.has_served for other in self._state.hosts.by_number)

    def has_lost_hosts(self, member: Marks) -> bool:
        """Whether many members are on hosts that have stopped answering."""
        is_lost = self._by_node([host.is_lost for host in self._state.hosts.by_number])
        return bool(is_lost[member].mean() > _MOST_LOST)

    def knowledge(self) -> Knowledge:
        state = self._state
        member = self.members()
        graph = self._look_ups.annotate(state.graph.snapshot())
        is_in_reach = self._by_node([self.is_within_reach(host) for host in state.hosts.by_number])
        undecided = np.zeros_like(member) if graph.undecided is None else graph.undecided & is_in_reach
        undecided &= view(state.nodes.opted_out) == 0

        entries_read = _entries_read(graph)
        says_it_hides = (view(state.nodes.hints) & Hint.HIDES_LISTS > 0) & ~entries_read.any(axis=0)
        can_read = graph.readable & is_in_reach & ~says_it_hides
        member_share = (member.sum() + 1) / (graph.size - undecided.sum() + 1)
        is_likely_member = member | (undecided & _coins(graph.size, _MEMBER_COIN, member_share))
        leads_on = self._leads_on()
        page_size, setup_cost = self._costs()
        return Knowledge(
            graph=graph,
            member=member,
            undecided=undecided,
            can_read=can_read,
            leads_on=leads_on,
            gives=self._would_give(graph, member, can_read, entries_read) & is_likely_member & leads_on,
            member_share=member_share,
            has_true_counts=view(state.nodes.hearsay) == 0,
            entries_read=entries_read,
            page_size=page_size,
            setup_cost=setup_cost,
            is_shuffled=self._is_shuffled(),
            pays_by_account=state.budget.unit == "probes",
        )

    def _is_shuffled(self) -> bool:
        """Only a file's lists are known to be in random order. A server's may be sorted without a word."""
        if self._adapter.traits.live:
            return False
        return not self._adapter.list_shape(self._state.nodes.account(0)).newest_first

    def _leads_on(self) -> Marks:
        members = self._state.members
        if members.rule.depth is None:
            return np.ones(self._state.graph.size, bool)
        return np.asarray(view(members.depths.steps) < members.rule.depth)

    def _would_give(self, graph: ObservedGraph, member: Marks, can_read: Marks, entries_read: Nodes) -> Marks:
        """The lists that count as readable. Untried ones do so at the rate at which tried ones were."""
        hosts = self._state.hosts.by_number
        works = [host.has_served and self.is_within_reach(host) for host in hosts]
        was_tried = [host.has_served or bool(host.failures or host.closed) for host in hosts]
        share_of_hosts = (sum(works) + 1) / (sum(was_tried) + 1)
        on_working_host = self._by_node(works)

        has_given = (entries_read > 0) | (graph.state == COMPLETE)
        is_open = has_given.any(axis=0)
        is_hinted = view(self._state.nodes.hints) & Hint.HIDES_LISTS > 0
        refused = (graph.state == CLOSED).any(axis=0) & ~is_open & member & on_working_host & ~is_hinted
        share_of_accounts = (is_open.sum() + 1) / (is_open.sum() + refused.sum() + 1)

        chance = share_of_accounts * np.where(on_working_host, 1.0, share_of_hosts)
        return np.asarray(has_given | (can_read & (is_open | _coins(graph.size, _READING_COIN, chance))))

    def _costs(self) -> tuple[Floats, Floats]:
        """Each account's page size, and the requests before its first page, as for any one of its host."""
        nodes = self._state.nodes
        _, examples, host_of = np.unique(view(nodes.host_numbers), return_index=True, return_inverse=True)
        accounts = [nodes.account(node) for node in examples.tolist()]
        shapes = [self._adapter.list_shape(account) for account in accounts]
        page_size = np.array([shape.page_size or np.inf for shape in shapes])
        extra = np.array([shape.extra_requests for shape in shapes])
        meeting = np.array([self._adapter.host_cost(account.host) for account in accounts])
        look_up = np.where(view(nodes.located), 0.0, self._adapter.traits.lookup_cost)
        return page_size[host_of], (extra + meeting)[host_of] + look_up

    def _by_node(self, of_hosts: list[bool]) -> Marks:
        """Gives each node the mark of its host."""
        return np.asarray(np.array(of_hosts, bool)[view(self._state.nodes.host_numbers)])


def _entries_read(graph: ObservedGraph) -> Nodes:
    entries = np.zeros((2, graph.size), np.int32)
    np.add.at(entries, (graph.log.direction, graph.log.node), graph.log.entries)
    return entries


def _coins(size: int, step: float, chance: float | Floats) -> Marks:
    """Marks each node with this chance, and the same nodes every time."""
    return np.asarray(np.arange(size) * step % 1 < chance)
