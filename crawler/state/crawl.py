"""All of a crawl's state, and the changes that are not saved yet."""

from array import array
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from adapters.dataset.entries import Entries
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
from crawler.state.numbered import NumberedEntries
from crawler.state.opt_outs import OptOuts
from crawler.state.pairs import KnownPairs
from crawler.state.refusal import Refusal
from crawler.state.rereads import Rereads
from crawler.state.rounds import Round
from crawler.store.estimates import SavedEstimate
from crawler.store.rows import DIRECTION_NAMES, PageRow, PickRow, SeedRow
from crawler.store.rules import evidence_row
from crawler.store.transaction import Transaction
from crawler.strategies.contract import Memory

_LOG_WIDTH = len(PageLog._fields)
_LONGEST_MESSAGE = 200
_REFUSALS = {EndReason.HIDDEN, EndReason.ROBOTS, EndReason.LOGIN_REQUIRED}


class CrawlState:
    """The crawl in memory. Every reply changes it at once, and `take_transaction` gathers what to save."""

    def __init__(self, graph: WorkingGraph, hosts: Hosts, budget: Budget, secret: bytes, rule: Rule) -> None:
        self.graph = graph
        self.hosts = hosts
        self.budget = budget
        self.nodes = Nodes(graph, hosts)
        self.lists = Lists(graph)
        self.retries = self.lists.retries
        self.pairs = KnownPairs(graph)
        self.identities = Identities(self.nodes, graph, self.lists, secret)
        self.members = Members(rule, self.nodes, graph)
        self.rereads = Rereads(graph)
        self.opt_outs = OptOuts(self.nodes, graph, self.members)
        self.identities.on_opt_out = self.opt_outs.note
        self.history = HistoryHooks()
        self._numbered = NumberedEntries(self.identities)

        self.on_account: list[Callable[[int, Account], None]] = []
        """Each is told of every account that a reply describes."""
        self.on_confirm: list[Callable[[Account], None]] = []
        """Each is told first of an account that a request asked about, as against an entry of a list."""
        self.on_commit: list[Callable[[Transaction], None]] = []
        """Each adds to what a commit will write."""
        if rule.judges_profiles or rule.profile:
            self.on_account.append(self.members.observe)
        if rule.others == "read":
            self.lists.on_end = self.members.review

        self.is_tentative = False
        """The command may yet prove mistyped, so commits leave the members as they were."""
        self.allows_host: Callable[[str], bool] = lambda name: True
        self.last_round = 0
        self.last_run = 0
        self.rule_number = 0
        """The number of the rule for members that stands. A run's new rule has one once the run begins."""
        self.open_rounds: dict[int, Round] = {}
        self.memories: dict[str, Memory] = {}
        """What each strategy had learned when the crawl was loaded."""
        self.saved_estimate = SavedEstimate()
        self.seeds: dict[str, str] = {}
        """Whether each seed is pending, resolved or refused."""
        self.samples: set[str] = set()
        """The digests of the samples that were imported."""

        self.transaction = Transaction()
        self.changed_rounds: set[Round] = set()
        self.unsaved_entries = array("i")
        """The entries of all pages since the last commit, one page after another."""
        self.saved_log = 0
        """How much of the graph's page log has been saved."""

    def add_page(
        self, round_: Round, node: int, direction: int, accounts: Sequence[Account], *, refresh: bool
    ) -> Sequence[int]:
        """Records a page of a list's first reading, and returns the nodes of its entries."""
        size_before = self.graph.size
        if type(accounts) is Entries and not self.identities.forgotten:
            entries, accounts = self._numbered.admit(accounts, round_.number)
        else:
            entries = array("i", self.identities.admit(accounts, round_.number, refresh=refresh))
        new_nodes = self.graph.size - size_before

        self.graph.add_page(round_.number, node, direction, entries, new_nodes)
        self.members.add_page(node, entries, size_before)
        self.observe(accounts)
        self.unsaved_entries += entries
        round_.new_nodes += new_nodes
        return entries

    def admit(self, round_: Round, accounts: Sequence[Account]) -> list[int]:
        """Returns the nodes of a page that is read again. It adds no edge, and stays out of the page log."""
        size_before = self.graph.size
        entries = self.identities.admit(list(accounts), round_.number)
        round_.new_nodes += self.graph.size - size_before
        return entries

    def add_seeds(self, accounts: Sequence[Account]) -> list[int]:
        """Marks the accounts as seeds, and returns their nodes."""
        nodes = self.identities.admit(accounts, 0)
        self.members.add_seeds(nodes)
        self.observe(accounts)
        return nodes

    def confirm(self, node: int, account: Account) -> None:
        """Takes `account` as the truth about `node`, whatever its key."""
        self.identities.confirm(node, account)
        for listener in self.on_confirm:
            listener(account)
        self.observe([account])

    def observe(self, accounts: Iterable[Account]) -> None:
        """Shows accounts that have been admitted to the listeners in `on_account`."""
        if not self.on_account:
            return

        for account in accounts:
            node = self.identities.find(account.key)
            if node is not None:
                for listener in self.on_account:
                    listener(node, account)

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        """Adds edges that come from a sample or a test of pairs, and so from no page."""
        self.graph.add_edges(sources, targets)
        self.transaction.edges.append((sources, targets))
        self.members.note_new_edges()
        self.history.add_edges(sources, targets)

    def may_contact(self, host: Host) -> bool:
        """Whether the host is open, and the user has not ruled it out."""
        if host.closed:
            return False
        return not host.name or self.allows_host(host.name)

    def reachable(self) -> NDArray[np.bool_]:
        """Marks the nodes whose host may be contacted."""
        allowed = np.array([self.may_contact(host) for host in self.hosts.by_number], bool)
        return np.asarray(allowed[view(self.nodes.host_numbers)])

    def count_refusal(self, host: Host, reason: EndReason) -> None:
        """Counts a list's end against its host, if the list was withheld."""
        if reason in _REFUSALS:
            host.refusals += 1
            self.hosts.changed.add(host)

    def note_seed(
        self,
        seed: str,
        state: str,
        *,
        node: int | None = None,
        refusal: Refusal | None = None,
        asked_at: float | None = None,
    ) -> None:
        """Records what became of a seed. `refusal` says why it was refused or put off."""
        self.seeds[seed] = state
        row = SeedRow(
            seed, state, node, message=None, strikes=self.retries.strikes_of(seed), asked_at=asked_at
        )
        if refusal:
            message = printable(refusal.message, _LONGEST_MESSAGE)
            row = row._replace(message=message, cause=refusal.cause, retry_at=refusal.retry_at)
        self.transaction.add(row)

    def drop_seed(self, seed: str) -> None:
        if self.seeds.pop(seed, None):
            self.transaction.dropped_seeds.append(seed)

    def reopen_hosts(self, names: Collection[str]) -> None:
        """Gives hosts that were left, and their endpoints, a try at once, as after a new token."""
        for host in self.hosts.by_number:
            if host.name not in names:
                continue
            for endpoint in host.endpoints.values():
                self._hasten(host, endpoint.closed_until)
                endpoint.closure = None
            if host.closed or (host.failures and not host.has_served):
                self._hasten(host, host.cool_until)
                self.retries.remove(host)
                host.closed = None
                host.cool_until = 0.0
                self.hosts.changed.add(host)

    def _hasten(self, host: Host, time: float) -> None:
        """Makes the host's lists that wait for `time` due now, and leaves other hosts' alone."""
        if time:
            waiting = [each for each in self.retries.due_at(time) if isinstance(each, tuple)]
            self.retries.add_now(each for each in waiting if self.nodes.host(each[0]) is host)

    def take_transaction(self) -> Transaction:
        """Everything since the last call. A page, its cursor and its cost are always taken together."""
        transaction = self.transaction
        self.transaction = Transaction()

        self.opt_outs.expire()
        self._write_members(transaction)  # it reviews the nodes that are still marked as changed
        self.nodes.write_to(transaction)
        self.opt_outs.write_to(transaction)
        self.identities.write_to(transaction)
        self._write_pages(transaction)
        self.pairs.write_to(transaction)
        transaction.extend(self.lists.take_rows())
        self.retries.write_to(transaction)
        transaction.extend(self.hosts.take_rows())
        self._write_rounds(transaction)
        transaction.crawl |= {
            "next_node": self.graph.size,
            "nodes": len(self.nodes),
            "requests": self.budget.requests,
            "probes": self.budget.probes,
        }

        for hook in self.on_commit:
            hook(transaction)
        return transaction

    def _write_members(self, transaction: Transaction) -> None:
        members = self.members
        if self.is_tentative:
            return

        transaction.extend(members.take_standings())
        transaction.extend(starmap(evidence_row, members.judge.take_new_kinds().items()))
        self.rereads.write_to(transaction)
        transaction.attributes.append(members.profiles.take_update())
        transaction.crawl["all_members"] = members.takes_all

    def _write_pages(self, transaction: Transaction) -> None:
        """Adds the pages that were read since the last commit, and the edges that they showed."""
        log = PageLog(*view(self.graph.log[self.saved_log :]).reshape(-1, _LOG_WIDTH).T)
        if not len(log.node):
            return

        transaction.extend(_page_rows(log, first_id=self.saved_log // _LOG_WIDTH + 1))
        transaction.edges.append(_edges_of_pages(log, view(self.unsaved_entries)))
        self.saved_log = len(self.graph.log)
        self.unsaved_entries = array("i")

    def _write_rounds(self, transaction: Transaction) -> None:
        transaction.extend(round_.row() for round_ in self.changed_rounds)
        transaction.finished_rounds = [round_.number for round_ in self.changed_rounds if round_.done]
        self.changed_rounds = set()

        # A round that began and ended between two commits need not save its picks at all.
        picks = transaction.rows[PickRow]
        transaction.rows[PickRow] = [pick for pick in picks if pick.round in self.open_rounds]


def _page_rows(log: PageLog, *, first_id: int) -> Iterable[PageRow]:
    return map(
        PageRow,
        range(first_id, first_id + len(log.node)),
        log.round.tolist(),
        log.node.tolist(),
        [DIRECTION_NAMES[direction] for direction in log.direction.tolist()],
        log.entries.tolist(),
        log.new_nodes.tolist(),
    )


def _edges_of_pages(log: PageLog, entries: Ids) -> tuple[Ids, Ids]:
    """The sources and targets of the edges between each page's owner and its entries."""
    owners = np.repeat(log.node, log.entries)
    is_follower = np.repeat(log.direction == FOLLOWERS, log.entries)
    return np.where(is_follower, entries, owners), np.where(is_follower, owners, entries)
