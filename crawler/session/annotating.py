"""`outprobe annotate`: joins a table's columns to the accounts that it names, with no request."""

import re
from collections.abc import Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.files.lists.account_tables import AccountTable
from adapters.files.lists.seeds import SeedReader
from adapters.files.text.faults import listed
from adapters.types import SeedKind
from crawler.orchestrator.seeds.annotations import Annotations
from crawler.orchestrator.seeds.joining import RowFate, TableJoin
from crawler.session.database import held
from crawler.session.sources import spelling_adapters
from crawler.settings import Settings, load_settings
from crawler.store import Connection, open_readonly
from crawler.store.attribute_names import exported_names, note_clashes
from crawler.store.attribute_values import TYPE_NAMES
from crawler.store.inputs import input_rows
from crawler.store.named_nodes import keys_and_handles
from crawler.store.seed_values import table_values
from crawler.store.transaction import Transaction
from crawler.store.writer import open_writer

_DIGITS = re.compile("[0-9]+")


@dataclass(frozen=True)
class JoinReport:
    """What joining one table did."""

    attributes: dict[str, str]
    """The type of each column that was kept, by the name that it is exported under."""
    rows: int
    matched: int
    """The rows whose values went to an account."""
    accounts: int
    replaced: int
    """The stored values that were changed."""
    waiting: int
    """The rows whose seed is still pending. Their values follow when it is resolved."""
    opted_out: int
    """The rows whose account has opted out. Their values are not stored."""
    unmatched: list[dict[str, str]]
    """The `row` and the `account`, as it was written, of each row that matches nobody."""


async def annotate(database: Path, table: object, **given: object) -> JoinReport:
    """Joins a file, by its `Path`, or a DataFrame. `given` are the settings that say how to read it."""
    settings = load_settings({**given, "seeds_file": table if isinstance(table, Path) else None})
    async with AsyncExitStack() as stack:
        with open_readonly(database):
            pass  # refuses a missing file, which `held` would take for a new one
        header = stack.enter_context(held(database))
        adapters = spelling_adapters(header)
        for adapter in adapters:
            stack.push_async_callback(adapter.aclose)

        transaction = Transaction()
        transaction.extend(input_rows([settings.seeds_file]))
        with open_readonly(database) as db:
            rows = _read(table, settings, _Recogniser(db, adapters))
            result = _join(db, adapters, rows, transaction)

        writer = await stack.enter_async_context(open_writer(database))
        await writer.commit(transaction)
    return result


class _Recogniser:
    """Tells which cells look like this database's accounts, so that their column is found."""

    def __init__(self, db: Connection, adapters: Sequence[Adapter]) -> None:
        self._adapters = adapters
        # A crawl has only some of a dataset's nodes, and the others' ids differ from theirs by a number.
        self._known = {self._pattern(name) for name in keys_and_handles(db)}

    def __call__(self, text: str) -> SeedKind:
        kinds = [adapter.recognise(text) for adapter in self._adapters]
        if self._pattern(text) in self._known:
            kinds.append(SeedKind.HANDLE if self._adapters else SeedKind.KEY)
        return max(kinds, default=SeedKind.NONE)

    def _pattern(self, name: str) -> str:
        if self._adapters:
            return name.lower()
        return _DIGITS.sub("0", name)


def _read(table: object, settings: Settings, recognise: _Recogniser) -> AccountTable:
    reader = SeedReader(recognise, settings.seed_column, only_tables=True)
    if settings.seeds_file:
        rows = reader.read_file(settings.seeds_file, settings.encoding, settings.attributes)
    else:
        rows = reader.read_data_frame(table, settings.attributes)

    if not rows.columns:
        raise BadInput(f"{rows.title} has nothing to join. It needs a column of accounts, and one of values.")
    return rows


def _join(
    db: Connection, adapters: Sequence[Adapter], table: AccountTable, transaction: Transaction
) -> JoinReport:
    annotations = Annotations(table_values(db))
    join = TableJoin(db, adapters, table)
    fates = join.give_to(annotations, as_seeds=False)
    unmatched = [row for row, fate in zip(table.rows, fates, strict=True) if fate is RowFate.UNMATCHED]
    if len(unmatched) == len(fates):
        names = listed(row.name for row in unmatched)
        raise BadInput(
            f"No row of {table.title} matches an account of this crawl. They name {names}."
            " If another column has the accounts, give it as --seed-column."
        )

    annotations.write_to(transaction)
    annotations.warn_of_disagreements()
    kept = [column for column in table.columns if column in annotations.kinds]
    names_in_exports = exported_names(db, kept)
    note_clashes({column: names_in_exports[column] for column in kept})
    return JoinReport(
        attributes={names_in_exports[column]: TYPE_NAMES[annotations.kinds[column]] for column in kept},
        rows=len(fates),
        matched=fates.count(RowFate.JOINED),
        accounts=len(join.nodes),
        replaced=annotations.replaced,
        waiting=fates.count(RowFate.WAITING),
        opted_out=fates.count(RowFate.OPTED_OUT),
        unmatched=[{"row": row.place.removeprefix("row "), "account": row.name} for row in unmatched],
    )
