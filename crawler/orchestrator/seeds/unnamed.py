"""A table's rows that name no account, which are kept as refused seeds so that summaries count them."""

import zlib

from adapters.files.lists.account_tables import AccountRow
from crawler.orchestrator.seeds.annotations import Annotations
from crawler.orchestrator.seeds.reading import GivenSeeds
from crawler.store import Connection
from crawler.store.rows import SeedRow
from crawler.store.seeds import NO_ACCOUNT, NO_NODE, seeds_by_file, stored_unnamed_rows, why_refused
from crawler.store.transaction import Transaction


class UnnamedRows:
    """The rows of this run's tables that name no account. They replace those of earlier versions."""

    def __init__(self, db: Connection, given: GivenSeeds, *, is_dataset: bool) -> None:
        self._is_dataset = is_dataset
        self._rows = {_entry(name, row): row for name, table in given.tables.items() for row in table.unnamed}
        replaced = {*given.tables, *_earlier_versions(db, given)}
        prefixes = tuple(f"{name}, row " for name in replaced)
        self._earlier = {entry for entry in stored_unnamed_rows(db) if entry.startswith(prefixes)}

    def store(self, transaction: Transaction, annotations: Annotations) -> None:
        """Adds them to a commit. Another call does nothing."""
        transaction.dropped_seeds.extend(self._earlier - self._rows.keys())

        for order, (entry, row) in enumerate(self._rows.items()):
            cause = NO_NODE if self._is_dataset and row.name.strip() else NO_ACCOUNT
            message = f"{why_refused(cause)}: the row names nothing that this source can look up"
            transaction.add(SeedRow(entry, "refused", None, message, cause))
            annotations.give(entry, row, order)

        self._earlier = set()
        self._rows = {}


def _entry(table_name: str, row: AccountRow) -> str:
    """What stands for the row among the seeds. The checksum keeps an edited row from its old values."""
    checksum = zlib.crc32(repr(row.values).encode())
    return f"{table_name}, {row.place} ({checksum:08x})"


def _earlier_versions(db: Connection, given: GivenSeeds) -> list[str]:
    """The names of the files most of whose seeds are in one of this run's tables."""
    if not given.tables:
        return []
    in_tables = {seed for table in given.tables.values() for seed in table.seeds}
    return [name for name, seeds in seeds_by_file(db).items() if 2 * len(seeds & in_tables) > len(seeds)]
