"""Each node's key and what was said of it, in columns."""

from array import array
from collections.abc import Sequence
from typing import Any

from adapters.types import Account
from crawler.graph import FOLLOWERS, FOLLOWING, UNKNOWN, WorkingGraph
from crawler.state.hosts import Host, Hosts
from crawler.state.texts import TextArena, TextColumn
from crawler.store.rows import NodeColumns
from crawler.store.transaction import Transaction

_LARGEST_COUNT = 2**31 - 1


class Nodes:
    """What is known of each account, by its node's number. The graph's own columns hold the counts."""

    def __init__(self, graph: WorkingGraph, hosts: Hosts) -> None:
        self._graph = graph
        self._hosts = hosts

        self.texts = TextArena()
        self.keys = TextColumn(self.texts)
        self.handles = TextColumn(self.texts)
        self.refs = TextColumn(self.texts)
        self.opted_out = bytearray()
        self.consent_known = bytearray()
        """Whether a source has said if the account opted out."""
        self.host_numbers = array("i")
        self.hearsay = bytearray()
        self.provisional = bytearray()
        self.hints = bytearray()
        self.located = bytearray()
        """Whether the node has a ref, in a form that NumPy can read."""

        self.consent_changes = 0
        """How often a node has opted out after it was made, or in again."""
        self.unused: set[int] = set()
        """The numbers of nodes that were merged away or forgotten."""
        self.changed: set[int] = set()
        """The nodes whose rows must be written again."""
        self.saved = 0
        """Nodes from this number on have no row yet."""

    def __len__(self) -> int:
        return self._graph.size - len(self.unused)

    def key(self, node: int) -> str:
        return self.keys[node] or ""

    def handle(self, node: int) -> str | None:
        return self.handles[node]

    def start_of(self, name: bytes, node: int) -> int:
        """A place in `texts` that holds one of the node's names. Most are there as its key or its handle."""
        for column in (self.keys, self.handles):
            start = column.start(node)
            if self.texts.holds(start, name):
                return start
        return self.texts.add(name)

    def host(self, node: int) -> Host:
        return self._hosts.by_number[self.host_numbers[node]]

    def host_name(self, node: int) -> str:
        return self.host(node).name

    def account(self, node: int) -> Account:
        """The node as an adapter would describe it, without aliases or profile."""
        followers = self._graph.counts[FOLLOWERS][node]
        following = self._graph.counts[FOLLOWING][node]
        return Account(
            self.key(node),
            self.handles[node],
            self.host(node).name,
            None if followers == UNKNOWN else followers,
            None if following == UNKNOWN else following,
            bool(self.opted_out[node]) if self.consent_known[node] else None,
            self.refs[node],
            bool(self.hearsay[node]),
            bool(self.provisional[node]),
            hints=self.hints[node],
        )

    def append(self, accounts: Sequence[Account], found_round: int) -> None:
        """Makes a node of each account, here and in the graph."""
        columns = dict(zip(Account._fields, zip(*accounts, strict=True), strict=True))
        first = self._graph.size
        self._graph.add_nodes(len(accounts), found_round)
        for direction, name in ((FOLLOWERS, "followers"), (FOLLOWING, "following")):
            reported = columns[name]
            if reported.count(None) < len(reported):
                self._graph.counts[direction][first:] = _as_stored_counts(reported)

        numbers = {name: self._hosts[name].number for name in dict.fromkeys(columns["host"])}
        self.host_numbers.extend(map(numbers.__getitem__, columns["host"]))
        self.keys.fill(first, columns["key"])
        self.handles.fill(first, columns["handle"])
        self.refs.fill(first, columns["ref"])
        self.opted_out.extend(map(bool, columns["opted_out"]))
        self.consent_known.extend([opted_out is not None for opted_out in columns["opted_out"]])
        self.hearsay.extend(columns["hearsay"])
        self.provisional.extend(columns["provisional"])
        self.hints.extend(columns["hints"])
        self.located.extend([ref is not None for ref in columns["ref"]])

    def append_blank(self, number: int) -> None:
        """Makes nodes of which nothing is known, for the caller to fill in. Their host is the first."""
        self._graph.add_nodes(number, 0)
        self.host_numbers.extend(array("i", [0]) * number)
        flags = (self.opted_out, self.consent_known, self.hearsay, self.provisional, self.hints, self.located)
        for column in flags:
            column.extend(bytes(number))

    def replace(self, node: int, account: Account) -> None:
        """Overwrites all that is known of the node."""
        followers, following = _as_stored_counts((account.followers, account.following))
        self._graph.counts[FOLLOWERS][node] = followers
        self._graph.counts[FOLLOWING][node] = following

        if bool(account.opted_out) != self.opted_out[node]:
            self.consent_changes += 1
        self.keys[node] = account.key
        self.handles[node] = account.handle
        self.refs[node] = account.ref
        self.opted_out[node] = bool(account.opted_out)
        self.consent_known[node] = account.opted_out is not None
        self.host_numbers[node] = self._hosts[account.host].number
        self.hearsay[node] = account.hearsay
        self.provisional[node] = account.provisional
        self.hints[node] = account.hints
        self.located[node] = account.ref is not None
        self.changed.add(node)

    def write_to(self, transaction: Transaction) -> None:
        """Adds the rows of the nodes that are new or have changed."""
        stale = [node for node in self.changed if node < self.saved]
        new = range(self.saved, self._graph.size)
        to_write = [node for node in (*stale, *new) if node not in self.unused]

        transaction.stale_nodes = stale
        transaction.nodes = self._columns(to_write) if to_write else None
        self.saved = self._graph.size
        self.changed = set()

    def _columns(self, nodes: list[int]) -> NodeColumns:
        graph = self._graph
        hosts = self._hosts.by_number

        def taken(column: Sequence[Any]) -> list[Any]:
            return list(map(column.__getitem__, nodes))

        def counts(direction: int) -> list[int | None]:
            return [None if count == UNKNOWN else count for count in taken(graph.counts[direction])]

        consents = zip(taken(self.opted_out), taken(self.consent_known), strict=True)
        return NodeColumns(
            id=nodes,
            key=self.keys.take(nodes),
            handle=self.handles.take(nodes),
            host=[hosts[number].name for number in taken(self.host_numbers)],
            followers=counts(FOLLOWERS),
            following=counts(FOLLOWING),
            opted_out=[bool(is_out) if is_known else None for is_out, is_known in consents],
            ref=self.refs.take(nodes),
            hearsay=taken(self.hearsay),
            provisional=taken(self.provisional),
            counts_asked=taken(graph.counts_asked),
            sample_degree=taken(graph.sample_degree),
            found_round=taken(graph.found_round),
            hints=taken(self.hints),
        )


def _as_stored_counts(reported: Sequence[int | None]) -> "array[int]":
    """Fits the counts that servers report, which may be missing, negative or absurd, into 32 bits."""
    counts = [UNKNOWN if count is None or count < 0 else count for count in reported]
    try:
        return array("i", counts)
    except OverflowError:
        return array("i", [min(count, _LARGEST_COUNT) for count in counts])
