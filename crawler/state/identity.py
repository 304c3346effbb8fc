"""Makes one node of each account, under however many names it is met."""

from collections.abc import Callable, Sequence

from adapters.types import Account, EndReason
from crawler.graph import CLOSED, COMPLETE, ERASED, FOLLOWING, OPEN, UNKNOWN, WorkingGraph
from crawler.state.belief import combined, has_objected
from crawler.state.lists import Lists
from crawler.state.names import NameIndex
from crawler.state.nodes import Nodes
from crawler.state.twins import Twins
from crawler.store.forget import Kind, digest, without_port
from crawler.store.rows import AliasRow, ForgottenRow
from crawler.store.transaction import Transaction


class Identities:
    """Finds the node for a name, makes nodes for new accounts, and merges two that prove to be one.

    A node is *provisional* while it is known only by an alias, and *stable* once it has its own key.
    """

    def __init__(self, nodes: Nodes, graph: WorkingGraph, lists: Lists, secret: bytes) -> None:
        self._nodes = nodes
        self._graph = graph
        self._lists = lists
        self._secret = secret

        self.numbers = NameIndex(nodes.texts, nodes.start_of)
        """The node of each key and alias. It may since have been merged, which `find` allows for."""
        self.forgotten: set[bytes] = set()
        """The keyed hashes of the names and hosts that `forget` erased."""
        self.twins = Twins(self.find, self._current)
        self.on_opt_out: Callable[[int, Account, Account], None] = lambda node, known, told: None
        """Is given what was known and what was told, of each node that is opted out or just was."""
        self._moved: dict[int, int] = {}
        """What each node that was merged in this run became."""

        self._new_forgotten: list[ForgottenRow] = []
        self._new_aliases: dict[str, int] = {}
        self._old_aliases: set[AliasRow] = set()
        """Rows that the file may have, of aliases that have since been set again."""
        self._new_merges: list[tuple[int, int]] = []

    def find(self, name: str) -> int | None:
        """The node that has this key or alias, if any."""
        node = self.numbers.get(name)
        if node is None:
            return None
        node = self._current(node)
        return None if node == ERASED else node

    def is_forgotten(self, account: Account) -> bool:
        """Whether any of the account's names, or the host in any of them, was erased."""
        if not self.forgotten:
            return False

        other_names = (*account.aliases, *account.loose_names)
        hosts = {account.host, *(name.rpartition("@")[2] for name in other_names if "@" in name)}
        if any(map(self.is_forgotten_host, hosts)):
            return True
        return any(self._was_erased("account", name) for name in (account.key, *other_names))

    def is_forgotten_host(self, host: str) -> bool:
        if not self.forgotten:
            return False
        return any(self._was_erased("host", name) for name in {host, without_port(host)})

    def admit(self, accounts: Sequence[Account], found_round: int, *, refresh: bool = True) -> list[int]:
        """Returns the accounts' nodes, made where they are new. Forgotten accounts are left out.

        Without `refresh`, nothing more is learned about a node that is known by its key.
        """
        # Every entry of every page passes through here. So new accounts are given their numbers at once
        # but appended together, and the plain index stands in for `find` until a merge may occur.
        numbers = self.numbers
        graph = self._graph
        find = self.find if self._moved else numbers.quickest_get()
        admitted: list[int] = []
        new: list[Account] = []
        may_have_twins: list[tuple[int, Account]] = []

        for account in accounts:
            node = find(account.key)
            if node is None:
                if self.forgotten and self.is_forgotten(account):
                    continue
                if account.aliases and not _all_lead_to(None, account.aliases, find):
                    self._append(new, found_round)
                    find = self.find
                    node = self._admit_by_alias(account, found_round)
                else:
                    node = graph.size + len(new)
                    numbers[account.key] = node
                    new.append(account)
                    for alias in account.aliases:
                        self._add_new_alias(alias, node)
            elif refresh and node < graph.size and self._tells_more(node, account):
                if not _all_lead_to(node, account.aliases, find):  # a merge may follow
                    self._append(new, found_round)
                    find = self.find
                self._update(node, account)

            admitted.append(node)
            if account.loose_names or (refresh and self.twins.claims):
                may_have_twins.append((node, account))

        self._append(new, found_round)
        for node, account in may_have_twins:
            self._share_opt_outs(self._current(node), account)
        if self._moved.keys().isdisjoint(admitted):
            return admitted
        return [self._current(node) for node in admitted]

    def confirm(self, node: int, account: Account) -> None:
        """Takes `account` as the truth about `node`, whatever its key."""
        if node in self._nodes.unused:
            return
        if self.is_forgotten(account):
            self._erase(node)
            return

        owner = self.find(account.key)
        if owner is not None and owner != node:
            node = self._reconcile(node, owner, account)

        is_only_an_alias = account.provisional and self._is_stable(node)
        if not is_only_an_alias:
            self._rekey(node, account)
        elif owner is None:
            self._add_alias(account.key, node)
        self._update(node, account)
        self._share_opt_outs(node, account)

    def write_to(self, transaction: Transaction) -> None:
        transaction.rows[AliasRow] += self._new_aliases.items()  # plain pairs are far quicker to make
        for alias, node in self._old_aliases:
            if self._new_aliases[alias] != node:
                transaction.deleted[AliasRow].append((alias, node))
        transaction.extend(self._new_forgotten)
        transaction.merges = self._new_merges
        self.twins.write_to(transaction)

        self.numbers.compact()
        self._new_aliases = {}
        self._old_aliases = set()
        self._new_forgotten = []
        self._new_merges = []

    def _current(self, node: int) -> int:
        """The node that `node` has become through merges: itself, another, or `ERASED`."""
        while node in self._moved:
            node = self._moved[node]
        return node

    def _is_stable(self, node: int) -> bool:
        return not self._nodes.provisional[node]

    def _was_erased(self, kind: Kind, name: str) -> bool:
        return digest(self._secret, kind, name) in self.forgotten

    def _tells_more(self, node: int, account: Account) -> bool:
        """Cheaply rules out the commonest case: the same hearsay about a popular account, again."""
        nodes = self._nodes
        if not account.hearsay or nodes.provisional[node]:
            return True
        if account.opted_out and not nodes.opted_out[node]:
            return True

        if nodes.hearsay[node]:
            if account.opted_out is not None and not nodes.consent_known[node]:
                return True
            if account.following is not None and self._graph.counts[FOLLOWING][node] == UNKNOWN:
                return True
            if account.handle is not None and nodes.handles[node] is None:
                return True
        return not _all_lead_to(node, account.aliases, self.numbers.get)

    def _append(self, new: list[Account], found_round: int) -> None:
        """Makes the nodes whose numbers the accounts were promised, and empties the list."""
        if not new:
            return

        first = self._graph.size
        self._nodes.append(new, found_round)
        for node, account in enumerate(new, first):
            if account.opted_out:
                self._lists.end_all(node, EndReason.OPTED_OUT, None)
        new.clear()

    def _admit_by_alias(self, account: Account, found_round: int) -> int:
        """Admits an account whose key is new, though one of its aliases is known."""
        node = self._node_behind_alias(account)
        if node is None:  # its handle once belonged to somebody else
            node = self._graph.size
            self.numbers[account.key] = node
            self._append([account], found_round)
        else:
            self._add_alias(account.key, node)
        self._update(node, account)
        return node

    def _node_behind_alias(self, account: Account) -> int | None:
        """A node that shares an alias with the account, unless each has a stable key of its own."""
        for alias in account.aliases:
            node = self.find(alias)
            if node is None:
                continue
            if account.provisional or not self._is_stable(node):
                return node
        return None

    def _reconcile(self, node: int, owner: int, account: Account) -> int:
        """Merges `node` with the owner of the key that it was given, and returns the one that is left."""
        if not self._is_stable(node):
            self._merge(node, owner)
            return owner
        if not self._is_stable(owner):
            self._merge(owner, node)
            return node
        if account.provisional:  # a mere alias does not make two stable keys one account
            return node
        self._merge(node, owner)
        return owner

    def _update(self, node: int, account: Account) -> None:
        self._believe(node, account)
        for alias in account.aliases:
            owner = self.find(alias)
            if owner is None:
                self._add_alias(alias, node)
            elif owner != node:
                self._contest_alias(alias, owner, node, account)

    def _contest_alias(self, alias: str, owner: int, node: int, account: Account) -> None:
        """Settles the case that `account`, which describes `node`, has an alias that another node owns."""
        if not self._is_stable(owner):
            self._merge(owner, node)
            self._believe(node, account)  # it is newer than what the other node brought
        elif account.hearsay or self._nodes.key(owner) == alias:
            self._share_opt_outs(node, account)  # the alias stays, and the two become twins
        else:
            self._add_alias(alias, node)
            if self._nodes.hearsay[owner]:
                self._share_opt_outs(owner, Account(alias, hearsay=True))

    def _share_opt_outs(self, node: int, account: Account) -> None:
        """Notes whose twin `account` makes the node, and carries an opt-out from either to the other."""
        nodes = self._nodes
        new_twins = self.twins.meet(node, account)
        twins = self.twins.of(node) if has_objected(account) else new_twins
        home_has_spoken = not account.hearsay and account.opted_out is not None

        for twin in twins:
            if not (nodes.hearsay[node] or nodes.hearsay[twin]):  # each home server has described its own
                continue
            if has_objected(nodes.account(node)):
                self._opt_out(twin)
            elif has_objected(nodes.account(twin)) and not home_has_spoken:
                self._opt_out(node)

    def _opt_out(self, node: int) -> None:
        self._believe(node, Account(self._nodes.key(node), opted_out=True, hearsay=True, provisional=True))

    def _believe(self, node: int, account: Account) -> None:
        """Adds what `account` tells to what is known, and closes or opens the lists to suit."""
        known = self._nodes.account(node)
        believed = combined(known, account)
        if believed != known:
            self._replace(node, known, believed)
        if known.opted_out or believed.opted_out:
            self.on_opt_out(node, known, account)

    def _replace(self, node: int, known: Account, believed: Account) -> None:
        self._rekey(node, believed)
        self._nodes.replace(node, believed)
        if believed.opted_out:
            self._lists.end_all(node, EndReason.OPTED_OUT, None)
        elif known.opted_out:  # the home server denies what another one said
            for direction in self._lists.directions:
                if self._graph.state[direction][node] == CLOSED:
                    self._lists.reopen(node, direction)

    def _rekey(self, node: int, account: Account) -> None:
        """Gives the node the account's key. Its old key stays as an alias."""
        if self._nodes.key(node) == account.key:
            return

        known = self._nodes.account(node)
        self._add_alias(known.key, node)
        self.numbers[account.key] = node
        rekeyed = known._replace(key=account.key, host=account.host, provisional=account.provisional)
        self._nodes.replace(node, rekeyed)

    def _add_alias(self, alias: str, node: int) -> None:
        """Gives the node a name, which another may have had until now."""
        owner = self.numbers.get(alias)
        while owner is not None:  # its row is under one of the nodes that merges have led it through
            self._old_aliases.add(AliasRow(alias, owner))
            owner = self._moved.get(owner)
        self._add_new_alias(alias, node)

    def _add_new_alias(self, alias: str, node: int) -> None:
        self.numbers[alias] = node
        self._new_aliases[alias] = node

    def _merge(self, node: int, into: int) -> None:
        graph = self._graph
        for direction in self._lists.directions:
            if graph.state[direction][node] == COMPLETE and graph.state[direction][into] == OPEN:
                self._lists.end(into, direction, EndReason.COMPLETE, None)
        graph.probed[into] |= graph.probed[node]
        graph.found_round[into] = min(graph.found_round[into], graph.found_round[node])

        self._retire(node, into)
        self._add_alias(self._nodes.key(node), into)
        self._believe(into, self._nodes.account(node)._replace(hearsay=True, provisional=True))
        self._nodes.changed.add(into)

    def _erase(self, node: int) -> None:
        """Erases a node that has proved to be a forgotten account under another name."""
        name = digest(self._secret, "account", self._nodes.key(node))
        self.forgotten.add(name)
        self._new_forgotten.append(ForgottenRow(name))
        self._retire(node, ERASED)

    def _retire(self, node: int, into: int) -> None:
        """Takes the node's number out of use. Its edges go to `into`, unless that is `ERASED`."""
        self._graph.merge(node, into)
        self._moved[node] = into
        self.twins.merge(node, into)
        self._new_merges.append((node, into))
        self._nodes.unused.add(node)
        self._nodes.changed.add(node)


def _all_lead_to(node: int | None, names: Sequence[str], find: Callable[[str], int | None]) -> bool:
    """Whether `find` gives `node` for every name. This runs for each entry, where `all` would be slow."""
    for name in names:  # noqa: SIM110
        if find(name) != node:
            return False
    return True
