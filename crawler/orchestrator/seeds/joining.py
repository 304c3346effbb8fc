"""Joins the rows of a table to the accounts and the waiting seeds of a database."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from adapters.contract import Adapter
from adapters.files.lists.account_tables import AccountRow, AccountTable
from crawler.orchestrator.seeds.annotations import Annotations
from crawler.orchestrator.seeds.matching import match_accounts, names_of
from crawler.store import Connection
from crawler.store.named_nodes import nodes_of_groups, nodes_of_seeds, opted_out_nodes
from crawler.store.seed_values import waiting_seeds


class RowFate(Enum):
    """What became of a row's values, from the best case to the worst."""

    JOINED = auto()
    WAITING = auto()
    """Its seed is pending, and its account will get them."""
    OPTED_OUT = auto()
    UNMATCHED = auto()


class TableJoin:
    """Finds what each row names, and gives its values to that. It sends no request."""

    def __init__(self, db: Connection, adapters: Sequence[Adapter], table: AccountTable) -> None:
        self._table = table
        self._adapters = adapters
        # A seed that is spelt just as before means whatever it brought then.
        self._nodes = match_accounts(db, adapters, table.seeds) | nodes_of_seeds(db)
        self._groups = nodes_of_groups(db)
        self._opted_out = opted_out_nodes(db)
        self.nodes: set[int] = set()
        """Those that have been given a row."""

        self._is_pending = waiting_seeds(db)
        self._waiting: defaultdict[str, set[str]] = defaultdict(set)
        """The waiting seeds, by each name that their accounts may have."""
        for seed in self._is_pending:
            for name in names_of(adapters, seed):
                self._waiting[name].add(seed)

    def give_to(self, annotations: Annotations, *, as_seeds: bool) -> list[RowFate]:
        """Returns the fate of each row. With `as_seeds`, the rows' own spellings are about to be resolved."""
        fates = []
        for order, row in enumerate(self._table.rows):
            found = {self._give(annotations, row, order, spelling) for spelling in row.seeds}
            fates.append(next((fate for fate in RowFate if fate in found), RowFate.UNMATCHED))
            if as_seeds:
                for seed in row.seeds:
                    self._give_to_seed(annotations, row, order, seed, seed)

        for name in self._table.columns:
            annotations.retype(name)
        return fates

    def _give(self, annotations: Annotations, row: AccountRow, order: int, spelling: str) -> RowFate:
        named = self._nodes_of(spelling)
        willing = [node for node in named if node not in self._opted_out]
        if named and not willing:
            return RowFate.OPTED_OUT

        for node in willing:
            annotations.give(node, row, order, is_of_group=spelling in self._groups)
        self.nodes.update(willing)

        seeds = self._seeds_of(spelling)
        for seed in seeds:
            self._give_to_seed(annotations, row, order, seed, spelling)

        if willing:
            return RowFate.JOINED
        if any(self._is_pending[seed] for seed in seeds):
            return RowFate.WAITING
        return RowFate.UNMATCHED

    def _give_to_seed(
        self, annotations: Annotations, row: AccountRow, order: int, seed: str, spelling: str
    ) -> None:
        annotations.give(seed, row, order)
        if spelling in self._nodes:
            annotations.nodes_by_seed[seed] = self._nodes[spelling]

    def _nodes_of(self, spelling: str) -> list[int]:
        if spelling in self._groups:
            return self._groups[spelling]
        if spelling in self._nodes:
            return [self._nodes[spelling]]
        return []

    def _seeds_of(self, spelling: str) -> set[str]:
        if not self._waiting:
            return set()
        return {seed for name in names_of(self._adapters, spelling) for seed in self._waiting.get(name, ())}
