"""What a run records of its seeds besides their state: the accounts, the files and the user's values."""

import logging
from collections.abc import Sequence

from adapters.files.lists.account_tables import AccountTable
from adapters.text import counted, printable
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.seeds.annotations import Annotations
from crawler.orchestrator.seeds.joining import TableJoin
from crawler.orchestrator.seeds.matching import names_of
from crawler.orchestrator.seeds.reading import GivenSeeds
from crawler.orchestrator.seeds.unnamed import UnnamedRows
from crawler.store import Connection
from crawler.store.attribute_names import exported_names, note_clashes
from crawler.store.attribute_values import TYPE_NAMES
from crawler.store.rows import SeedAccountRow, SeedFileRow
from crawler.store.seed_values import has_seed_values, table_values
from crawler.store.seeds import seeds_at_old_accounts
from crawler.store.transaction import Transaction

log = logging.getLogger("outprobe")


class SeedRecords:
    """A table's values are stored together with its seeds, and go to each account as its seed is resolved."""

    def __init__(self, run: RunContext, db: Connection, given: GivenSeeds) -> None:
        self._state = run.state
        self._adapters = [] if run.adapter.traits.from_file else [run.adapter]
        self._file_rows = [SeedFileRow(seed, name) for name, seeds in given.files.items() for seed in seeds]
        self.at_old_accounts = seeds_at_old_accounts(db) if given.seeds else {}
        """The node of each seed that an earlier run resolved to an account that has moved."""

        tables = [table for table in given.tables.values() if table.columns]
        is_needed = bool(tables) or has_seed_values(db) or bool(self.at_old_accounts)
        self._annotations = Annotations(table_values(db) if is_needed else ())
        for table in tables:
            self._join(db, table)
        new_columns = [name for table in tables for name in table.columns]
        names = exported_names(db, new_columns, run.settings.profile)
        note_clashes({column: names[column] for column in new_columns})

        self._unnamed = UnnamedRows(db, given, is_dataset=run.adapter.traits.from_file)
        run.state.on_commit.append(self._write_to)

    def add_accounts(self, seed: str, nodes: Sequence[int], *, is_group: bool) -> None:
        """Takes in the accounts that a seed has brought."""
        willing = [node for node in nodes if not self._state.nodes.opted_out[node]]
        self._state.transaction.extend(SeedAccountRow(node, seed, is_group) for node in willing)
        self._annotations.hand_over(seed, willing, is_group=is_group)

    def leave_old_account(self, old: int, new: int) -> None:
        """Gives the place and the values of a seed's old account to the one that it has moved to."""
        self._state.members.remove_seed(old)
        self._annotations.move(old, new)

    def _join(self, db: Connection, table: AccountTable) -> None:
        annotations = self._annotations
        replaced_before = annotations.replaced
        TableJoin(db, self._adapters, table).give_to(annotations, as_seeds=True)

        columns = [self._describe(name, table) for name in table.columns]
        kept = counted(len(columns), "attribute")
        log.info("%s: kept %s: %s.", table.title, kept, ", ".join(columns))
        replaced = annotations.replaced - replaced_before
        if replaced:
            log.warning("%s: replaced %s of an earlier table.", table.title, counted(replaced, "value"))

    def _describe(self, column: str, table: AccountTable) -> str:
        """A column's name with its type and its gaps, such as "party (text, 3 blank)"."""
        about = TYPE_NAMES[self._annotations.kinds[column]]
        blanks = table.count_blanks(column)
        if blanks:
            about += f", {blanks:,} blank"
        return f"{printable(column)} ({about})"

    def _write_to(self, transaction: Transaction) -> None:
        # A forgotten name is not among the seeds, and must stay out of the file.
        transaction.extend(row for row in self._file_rows if row.seed in self._state.seeds)
        self._file_rows = []

        if not self._state.is_tentative:  # a mistyped command leaves nothing
            self._unnamed.store(transaction, self._annotations)
        self._annotations.write_to(transaction)
        self._annotations.warn_of_disagreements()
        if transaction.seed_values or transaction.to_erase:
            transaction.unwilling_seeds = list(filter(self._has_opted_out, self._waiting_seeds()))

    def _waiting_seeds(self) -> list[str]:
        return [seed for seed in self._annotations.seeds if self._state.seeds.get(seed) != "resolved"]

    def _has_opted_out(self, seed: str) -> bool:
        """Whether some list has shown the seed's account with an opt-out that erases."""
        for name in names_of(self._adapters, seed):
            node = self._state.identities.find(name)
            if node is not None:
                return bool(self._state.nodes.opted_out[node]) and node not in self._state.opt_outs.held
        return False
