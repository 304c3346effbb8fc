"""Each node's key and what was said of it, in columns."""

from array import array
from collections.abc import Sequence
from typing import Any

from adapters.types import Account
from crawler.graph import FOLLOWERS, FOLLOWING, UNKNOWN, WorkingGraph
from crawler.state.hosts import Host, Hosts
from crawler.store.rows import NodeColumns
from crawler.store.transaction import Transaction

_LARGEST_COUNT = 2**31 - 1


def _counts(reported: Sequence[int | None]) -> "array[int]":
    return array(
        "i",
        [UNKNOWN if n is None or n < 0 else n if n < _LARGEST_COUNT else _LARGEST_COUNT for n in reported],
    )


class Nodes:
    """Numbers are shared with the graph, whose columns hold the counts."""

    def __init__(self, graph: WorkingGraph, hosts: Hosts) -> None:
        self._graph, self._hosts = graph, hosts
        self.keys: list[str] = []
        self.handles: list[str | None] = []
        self.refs: list[str | None] = []
        self.opted_out: list[bool | None] = []
        self.host_numbers = array("i")
        self.hearsay = bytearray()
        self.provisional = bytearray()
        self.hints = bytearray()
        self.located = bytearray()
        """Whether there is a ref, in a form that NumPy can read."""
        self.unused: set[int] = set()
        """Numbers of nodes that were merged away or forgotten."""
        self.changed: set[int] = set()
        self.saved = 0
        """Nodes from this number on have no row yet."""

    def __len__(self) -> int:
        return len(self.keys) - len(self.unused)

    def host(self, node: int) -> Host:
        return self._hosts.by_number[self.host_numbers[node]]

    def account(self, node: int) -> Account:
        followers, following = self._graph.counts[FOLLOWERS][node], self._graph.counts[FOLLOWING][node]
        return Account(
            self.keys[node],
            self.handles[node],
            self.host(node).name,
            None if followers == UNKNOWN else followers,
            None if following == UNKNOWN else following,
            self.opted_out[node],
            self.refs[node],
            bool(self.hearsay[node]),
            bool(self.provisional[node]),
            hints=self.hints[node],
        )

    def append(self, accounts: Sequence[Account], found_round: int) -> None:
        self.append_columns(list(zip(*accounts, strict=True)), found_round)

    def append_columns(self, columns: Sequence[Sequence[Any]], found_round: int) -> None:
        """One for each of `Account`'s fields, in order, at least as far as `hints`."""
        keys, handles, hosts, followers, following, opted_out, refs, hearsay, provisional, _, hints, *_ = (
            columns
        )
        first = len(self.keys)
        self._graph.add_nodes(len(keys), found_round)
        for column, reported in zip(self._graph.counts, (followers, following), strict=True):
            if reported.count(None) < len(reported):
                column[first:] = _counts(reported)
        numbers = {name: self._hosts[name].number for name in dict.fromkeys(hosts)}
        self.host_numbers.extend(map(numbers.__getitem__, hosts))
        self.keys += keys
        self.handles += handles
        self.refs += refs
        self.opted_out += opted_out
        self.hearsay.extend(hearsay)
        self.provisional.extend(provisional)
        self.hints.extend(hints)
        self.located.extend([ref is not None for ref in refs])

    def replace(self, node: int, account: Account) -> None:
        self.keys[node], self.handles[node], self.refs[node] = account.key, account.handle, account.ref
        self.host_numbers[node] = self._hosts[account.host].number
        counts = self._graph.counts
        counts[FOLLOWERS][node], counts[FOLLOWING][node] = _counts((account.followers, account.following))
        self.opted_out[node] = account.opted_out
        self.hearsay[node], self.provisional[node] = account.hearsay, account.provisional
        self.located[node], self.hints[node] = account.ref is not None, account.hints
        self.changed.add(node)

    def write_to(self, changes: Transaction) -> None:
        changes.stale_nodes = [node for node in self.changed if node < self.saved]
        nodes = [*changes.stale_nodes, *range(self.saved, len(self.keys))]
        nodes = [node for node in nodes if node not in self.unused]
        self.saved, self.changed = len(self.keys), set()
        changes.nodes = self._columns(nodes) if nodes else None

    def _columns(self, nodes: list[int]) -> NodeColumns:
        graph, hosts = self._graph, self._hosts.by_number

        def taken(column: Sequence[Any]) -> list[Any]:
            return list(map(column.__getitem__, nodes))

        followers, following = ([None if n == UNKNOWN else n for n in taken(each)] for each in graph.counts)
        return NodeColumns(
            id=nodes,
            key=taken(self.keys),
            handle=taken(self.handles),
            host=[hosts[number].name for number in taken(self.host_numbers)],
            followers=followers,
            following=following,
            opted_out=taken(self.opted_out),
            ref=taken(self.refs),
            hearsay=taken(self.hearsay),
            provisional=taken(self.provisional),
            counts_asked=taken(graph.counts_asked),
            sample_degree=taken(graph.sample_degree),
            found_round=taken(graph.found_round),
            hints=taken(self.hints),
        )
