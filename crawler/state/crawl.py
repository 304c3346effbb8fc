"""All of a crawl's state, and the changes that are not saved yet."""

from array import array
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from adapters.dataset.entries import Entries
from adapters.errors import Cause
from adapters.text import printable
from adapters.types import Account, EndReason
from crawler.budget import Budget
from crawler.graph import FOLLOWERS, WorkingGraph
from crawler.graph.links import Ids
from crawler.graph.observed import PageLog
from crawler.graph.working import view
from crawler.members import Rule
from crawler.members.membership import Members
from crawler.state.history import HistoryHooks
from crawler.state.hosts import Host, Hosts
from crawler.state.identity import Identities
from crawler.state.lists import Lists
from crawler.state.nodes import Nodes
from crawler.state.rounds import Round
from crawler.store.rows import DIRECTION_NAMES, PageRow, PickRow, SeedRow
from crawler.store.transaction import Transaction
from crawler.strategies.contract import Memory

_LOG_WIDTH = len(PageLog._fields)
_REFUSALS = {EndReason.HIDDEN, EndReason.ROBOTS, EndReason.LOGIN_REQUIRED}


class CrawlState:
    def __init__(self, graph: WorkingGraph, hosts: Hosts, budget: Budget, secret: bytes, rule: Rule) -> None:
        self.graph, self.hosts, self.budget = graph, hosts, budget
        self.nodes = Nodes(graph, hosts)
        self.lists = Lists(graph)
        self.identities = Identities(self.nodes, graph, self.lists, secret)
        self.members = Members(rule, self.nodes, graph)
        self.lists.on_end = self.members.review if rule.others == "read" else self.lists.on_end
        self.history = HistoryHooks()
        self.on_account: list[Callable[[int, Account], None]] = []
        """Each is told of every account that a reply describes."""
        if rule.terms or rule.profile:
            self.on_account.append(self.members.observe)
        self.on_commit: list[Callable[[Transaction], None]] = []
        """Each adds to what a commit will write."""
        self.on_trial = False
        """The command may yet prove mistyped, so commits leave the members as they were."""
        self.allows_host: Callable[[str], bool] = lambda name: True
        self.last_round = self.last_run = 0
        self.open_rounds: dict[int, Round] = {}
        self.memories: dict[str, Memory] = {}
        """As loaded, by strategy."""
        self.seeds: dict[str, str] = {}
        """The state of each."""
        self.samples: set[str] = set()
        self.transaction = Transaction()
        self.changed_rounds: set[Round] = set()
        self.unsaved_entries = array("i")
        self.saved_log = 0
        self._by_dataset_number: Ids | None = None

    def add_page(
        self, round_: Round, node: int, direction: int, accounts: Sequence[Account], *, refresh: bool
    ) -> Sequence[int]:
        """Returns the entries' nodes."""
        before = self.graph.size
        if type(accounts) is Entries and not self.identities.forgotten:
            entries, accounts = self._admit_numbered(accounts, round_.number)
        else:
            entries = array("i", self.identities.admit(accounts, round_.number, refresh=refresh))
        new_nodes = self.graph.size - before
        self.graph.add_page(round_.number, node, direction, entries, new_nodes)
        self.members.add_page(node, entries, before)
        self.observe(accounts)
        self.unsaved_entries += entries
        round_.new_nodes += new_nodes
        return entries

    def admit(self, round_: Round, accounts: Sequence[Account]) -> list[int]:
        """The entries of a page that is read again, which is no part of the page log."""
        before = self.graph.size
        entries = self.identities.admit(list(accounts), round_.number)
        round_.new_nodes += self.graph.size - before
        return entries

    def add_seeds(self, accounts: Sequence[Account]) -> list[int]:
        nodes = self.identities.admit(accounts, 0)
        self.members.add_seeds(nodes)
        self.observe(accounts)
        return nodes

    def confirm(self, node: int, account: Account) -> None:
        """Takes `account` as the truth about `node`, whatever its key."""
        self.identities.confirm(node, account)
        self.observe([account])

    def observe(self, accounts: Iterable[Account]) -> None:
        """Takes note of what came with accounts that have been admitted."""
        for account in accounts if self.on_account else ():
            if (node := self.identities.find(account.key)) is not None:
                for listener in self.on_account:
                    listener(node, account)

    def _admit_numbered(self, entries: Entries, found_round: int) -> "tuple[array[int], list[Account]]":
        """The entries' nodes, and the accounts of those that this run had not met."""
        if self._by_dataset_number is None:
            self._by_dataset_number = np.full(entries.limit, -1, np.int32)
        nodes, accounts = self._by_dataset_number.take(entries.numbers), []
        (unmet,) = (nodes < 0).nonzero()
        if len(unmet):
            numbers = entries.numbers.take(unmet)
            accounts = entries.describe(numbers)
            admitted = self.identities.admit(accounts, found_round, refresh=False)
            nodes[unmet] = self._by_dataset_number[numbers] = np.array(admitted, np.int32)
        return array("i", nodes.tobytes()), accounts

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        self.graph.add_edges(sources, targets)
        self.transaction.edges.append((sources, targets))
        self.members.depths.stale = True
        self.history.add_edges(sources, targets)

    def may_contact(self, host: Host) -> bool:
        return not host.closed and (not host.name or self.allows_host(host.name))

    def reachable(self) -> NDArray[np.bool_]:
        """`may_contact` for every node's host."""
        allowed = np.array([self.may_contact(host) for host in self.hosts.by_number], bool)
        return np.asarray(allowed[view(self.nodes.host_numbers)])

    def count_refusal(self, host: Host, reason: EndReason) -> None:
        if reason in _REFUSALS:
            host.refusals += 1
            self.hosts.changed.add(host)

    def note_seed(
        self,
        seed: str,
        state: str,
        *,
        node: int | None = None,
        message: str | None = None,
        cause: Cause | None = None,
    ) -> None:
        self.seeds[seed] = state
        self.transaction.add(SeedRow(seed, state, node, message and printable(message, 200), cause))

    def reopen_hosts(self, names: Collection[str]) -> None:
        """Tries closed hosts again at once, as when the user has since given a token."""
        hosts = {host for host in self.hosts.by_number if host.closed and host.name in names}
        for host in hosts:
            waiting = self.lists.retries.pop(host.cool_until, [])
            for node, direction in waiting:
                self.lists.retries[0.0 if self.nodes.host(node) is host else host.cool_until].append(
                    (node, direction)
                )
            host.cool_until = 0.0

    def reopen_due(self, now: float) -> bool:
        """Opens the lists and hosts whose time to be tried again has come."""
        due = [time for time in self.lists.retries if time <= now]
        for time in due:
            for node, direction in self.lists.retries.pop(time):
                if node not in self.nodes.unused and not self.nodes.opted_out[node]:
                    self.lists.reopen(node, direction)
        for host in self.hosts.by_number:
            if host.closed and host.cool_until <= now:
                host.closed = None
                self.hosts.changed.add(host)
        return bool(due)

    def take_transaction(self) -> Transaction:
        """Everything since the last call. A page, its cursor and its cost are always taken together."""
        changes, self.transaction = self.transaction, Transaction()
        if self.members.rule.depth is not None:
            self.history.update_graph()
        if not self.on_trial:
            self.members.write_to(changes)
        self.nodes.write_to(changes)
        self.identities.write_to(changes)
        self._write_pages(changes)
        changes.extend(self.lists.take_rows())
        changes.extend(self.hosts.take_rows())
        changes.extend(round_.row() for round_ in self.changed_rounds)
        changes.finished_rounds = [round_.number for round_ in self.changed_rounds if round_.done]
        changes.rows[PickRow] = [pick for pick in changes.rows[PickRow] if pick.round in self.open_rounds]
        self.changed_rounds = set()
        changes.crawl |= {
            "next_node": self.graph.size,
            "nodes": len(self.nodes),
            "requests": self.budget.requests,
            "probes": self.budget.probes,
        }
        for hook in self.on_commit:
            hook(changes)
        return changes

    def _write_pages(self, changes: Transaction) -> None:
        log = PageLog(*view(self.graph.log[self.saved_log :]).reshape(-1, _LOG_WIDTH).T)
        if not len(log.node):
            return
        first_id = self.saved_log // _LOG_WIDTH + 1
        names = [DIRECTION_NAMES[direction] for direction in log.direction.tolist()]
        columns = (log.round.tolist(), log.node.tolist(), names, log.entries.tolist(), log.new_nodes.tolist())
        changes.extend(map(PageRow, range(first_id, first_id + len(names)), *columns))
        owners, entries = np.repeat(log.node, log.entries), view(self.unsaved_entries)
        incoming = np.repeat(log.direction == FOLLOWERS, log.entries)
        changes.edges.append((np.where(incoming, entries, owners), np.where(incoming, owners, entries)))
        self.saved_log, self.unsaved_entries = len(self.graph.log), array("i")
