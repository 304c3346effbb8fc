"""Makes one node of each account, under however many names it is met."""

from collections.abc import Sequence
from itertools import starmap

from adapters.types import Account, EndReason
from crawler.graph import CLOSED, COMPLETE, ERASED, FOLLOWING, OPEN, WorkingGraph
from crawler.state.belief import combined, objects
from crawler.state.lists import Lists
from crawler.state.nodes import Nodes
from crawler.state.twins import Twins
from crawler.store.forget import digest, without_port
from crawler.store.rows import AliasRow, ForgottenRow
from crawler.store.transaction import Transaction


class Identities:
    def __init__(self, nodes: Nodes, graph: WorkingGraph, lists: Lists, secret: bytes) -> None:
        self._nodes, self._graph, self._lists, self._secret = nodes, graph, lists, secret
        self.numbers: dict[str, int] = {}
        """By key and by alias."""
        self.forgotten: set[bytes] = set()
        self.twins = Twins(self.find, self._current)
        self._moved: dict[int, int] = {}
        self._new_forgotten: list[ForgottenRow] = []
        self._new_aliases: dict[str, int] = {}
        self._new_merges: list[tuple[int, int]] = []

    def find(self, name: str) -> int | None:
        node = self.numbers.get(name)
        return None if node is None or (node := self._current(node)) == ERASED else node

    def is_forgotten(self, account: Account) -> bool:
        if not self.forgotten:
            return False
        others = (*account.aliases, *account.loose_names)
        hosts = {account.host, *(name.rpartition("@")[2] for name in others if "@" in name)}
        return any(map(self.is_forgotten_host, hosts)) or any(
            digest(self._secret, "account", name) in self.forgotten for name in (account.key, *others)
        )

    def is_forgotten_host(self, host: str) -> bool:
        return bool(self.forgotten) and any(
            digest(self._secret, "host", name) in self.forgotten for name in {host, without_port(host)}
        )

    def admit(self, accounts: Sequence[Account], found_round: int, *, refresh: bool = True) -> list[int]:
        """The accounts' nodes, made where they are new. Forgotten accounts are left out.

        Without `refresh`, nothing more is learned about a node that is known by its key.
        """
        numbers, hearsay = self.numbers, self._nodes.hearsay
        find = self.find if self._moved else numbers.get
        members: list[int] = []
        new: list[Account] = []
        doubtful: list[tuple[int, Account]] = []
        for account in accounts:
            node = find(account.key)
            if node is None:
                if self.forgotten and self.is_forgotten(account):
                    continue
                if not account.aliases or all(find(alias) is None for alias in account.aliases):
                    node = numbers[account.key] = len(hearsay) + len(new)
                    new.append(account)
                    for alias in account.aliases:
                        self._add_alias(alias, node)
                else:
                    self._append(new, found_round)
                    node, find = self._admit_by_alias(account, found_round), self.find
            elif refresh and node < len(hearsay) and self._adds_to(node, account):
                if any(find(alias) != node for alias in account.aliases):  # a merge may follow
                    self._append(new, found_round)
                    find = self.find
                self._update(node, account)
            members.append(node)
            if account.loose_names or (refresh and self.twins.claims):
                doubtful.append((node, account))
        self._append(new, found_round)
        for node, account in doubtful:
            self._cover_twins(self._current(node), account)
        return members if self._moved.keys().isdisjoint(members) else list(map(self._current, members))

    def confirm(self, node: int, account: Account) -> None:
        """Takes `account` as the truth about `node`, whatever its key."""
        if node in self._nodes.unused:
            return
        if self.is_forgotten(account):
            self._erase(node)
            return
        other = self.find(account.key)
        if (
            other is not None
            and other != node
            and not (account.provisional and self._is_stable(other) and self._is_stable(node))
        ):
            keep, drop = (
                (node, other) if self._is_stable(node) and not self._is_stable(other) else (other, node)
            )
            self._merge(drop, keep)
            node = keep
        if not (account.provisional and self._is_stable(node)):
            self._rekey(node, account)
        elif other is None:
            self._add_alias(account.key, node)
        self._update(node, account)
        self._cover_twins(node, account)

    def write_to(self, changes: Transaction) -> None:
        changes.extend(starmap(AliasRow, self._new_aliases.items()))
        self.twins.write_to(changes)
        changes.merges = self._new_merges
        changes.extend(self._new_forgotten)
        self._new_aliases, self._new_merges, self._new_forgotten = {}, [], []

    def _current(self, node: int) -> int:
        while node in self._moved:
            node = self._moved[node]
        return node

    def _is_stable(self, node: int) -> bool:
        return not self._nodes.provisional[node]

    def _adds_to(self, node: int, account: Account) -> bool:
        """A cheap test that skips the commonest case: the same hearsay about a popular account, again."""
        nodes = self._nodes
        if not account.hearsay or nodes.provisional[node]:
            return True
        if account.opted_out and not nodes.opted_out[node]:
            return True
        if nodes.hearsay[node] and (
            (account.opted_out is not None and nodes.opted_out[node] is None)
            or (account.following is not None and self._graph.counts[FOLLOWING][node] < 0)
            or (account.handle is not None and nodes.handles[node] is None)
        ):
            return True
        return any(self.numbers.get(alias) != node for alias in account.aliases)

    def _append(self, new: list[Account], found_round: int) -> None:
        if new:
            first = len(self._nodes.keys)
            self._nodes.append(new, found_round)
            for node, account in enumerate(new, first):
                if account.opted_out:
                    self._lists.end_all(node, EndReason.OPTED_OUT, None)
            new.clear()

    def _admit_by_alias(self, account: Account, found_round: int) -> int:
        for alias in account.aliases:
            node = self.find(alias)
            if node is not None and (account.provisional or not self._is_stable(node)):
                self._add_alias(account.key, node)
                break
        else:  # its handle once belonged to somebody else
            node = self.numbers[account.key] = len(self._nodes.keys)
            self._append([account], found_round)
        self._update(node, account)
        return node

    def _update(self, node: int, account: Account) -> None:
        self._believe(node, account)
        for alias in account.aliases:
            other = self.find(alias)
            if other == node:
                continue
            if other is not None and not self._is_stable(other):
                self._merge(other, node)
                self._believe(node, account)  # it is newer than what the other node brought
            elif other is None or (not account.hearsay and self._nodes.keys[other] != alias):
                self._add_alias(alias, node)
                if other is not None and self._nodes.hearsay[other]:
                    self._cover_twins(other, Account(alias, hearsay=True))
            else:
                self._cover_twins(node, account)

    def _cover_twins(self, node: int, account: Account) -> None:
        """Carries an opt-out from `node` to those that may be the same person, or from a new one of them."""
        nodes, new = self._nodes, self.twins.meet(node, account)
        for twin in self.twins.of(node) if objects(account) else new:
            if not (nodes.hearsay[node] or nodes.hearsay[twin]):  # each home server has described its own
                continue
            if objects(nodes.account(node)):
                self._opt_out(twin)
            elif objects(nodes.account(twin)) and (account.hearsay or account.opted_out is None):
                self._opt_out(node)

    def _opt_out(self, node: int) -> None:
        self._believe(node, Account(self._nodes.keys[node], opted_out=True, hearsay=True, provisional=True))

    def _believe(self, node: int, account: Account) -> None:
        known = self._nodes.account(node)
        believed = combined(known, account)
        if believed != known:
            self._rekey(node, believed)
            self._nodes.replace(node, believed)
            if believed.opted_out:
                self._lists.end_all(node, EndReason.OPTED_OUT, None)
            elif known.opted_out:  # the home server denies what another one said
                for direction in self._lists.directions:
                    if self._graph.state[direction][node] == CLOSED:
                        self._lists.reopen(node, direction)

    def _rekey(self, node: int, account: Account) -> None:
        known = self._nodes.account(node)
        if known.key != account.key:
            self._add_alias(known.key, node)
            self.numbers[account.key] = node
            self._nodes.replace(
                node, known._replace(key=account.key, host=account.host, provisional=account.provisional)
            )

    def _add_alias(self, alias: str, node: int) -> None:
        self.numbers[alias] = self._new_aliases[alias] = node

    def _merge(self, node: int, into: int) -> None:
        graph, nodes = self._graph, self._nodes
        for direction in self._lists.directions:
            if graph.state[direction][node] == COMPLETE and graph.state[direction][into] == OPEN:
                self._lists.end(into, direction, EndReason.COMPLETE, None)
        graph.probed[into] |= graph.probed[node]
        graph.found_round[into] = min(graph.found_round[into], graph.found_round[node])
        self._retire(node, into)
        self._add_alias(nodes.keys[node], into)
        self._believe(into, nodes.account(node)._replace(hearsay=True, provisional=True))
        nodes.changed.add(into)

    def _erase(self, node: int) -> None:
        """For a node that proves to be a forgotten account under another name."""
        name = digest(self._secret, "account", self._nodes.keys[node])
        self.forgotten.add(name)
        self._new_forgotten.append(ForgottenRow(name))
        self._retire(node, ERASED)

    def _retire(self, node: int, into: int) -> None:
        self._graph.merge(node, into)
        self._moved[node] = into
        self.twins.merge(node, into)
        self._new_merges.append((node, into))
        self._nodes.unused.add(node)
        self._nodes.changed.add(node)
