"""Works out which account each row of a sheet means, and what is decided for it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.files import from_spreadsheet_safe
from adapters.files.lists.decisions import SheetRow
from adapters.files.text.faults import quoted
from adapters.text import counted, printable
from crawler.members.standing import Decision
from crawler.orchestrator.seeds.matching import match_accounts
from crawler.review.tags import RowTags
from crawler.store import Connection
from crawler.store.header import read_header
from crawler.store.named_nodes import nodes_by_key, nodes_by_other_name, opted_out_nodes
from crawler.store.review import every_name
from crawler.store.rules import read_decisions

WORDS: dict[str, Decision | None] = {"include": Decision.INCLUDE, "exclude": Decision.EXCLUDE, "undo": None}
"""What may stand in the column `decision`. The last takes an earlier decision back."""

_FAULTS_SHOWN = 5


class SheetDecisions(NamedTuple):
    """What applying a sheet would do."""

    changes: dict[int, Decision | None]
    """By node, the decisions that the database does not have yet. None takes one back."""
    unchanged: int
    """How many it has already."""
    skipped: int
    """How many are for accounts that have since opted out or been forgotten."""


def sheet_decisions(
    db: Connection, adapters: Sequence[Adapter], path: Path, rows: Sequence[SheetRow]
) -> SheetDecisions:
    """Checks the whole sheet, and raises `BadInput` if any row is in doubt."""
    tags = RowTags(read_header(db).secret)
    _refuse_foreign_rows(path, rows, tags)

    decided = [row for row in rows if row.decision]
    matcher = _RowMatcher(db, adapters, tags, decided)
    first_rows: dict[int, SheetRow] = {}
    faults = []
    skipped = 0
    for row in decided:
        node = matcher.node_of(row)
        fault = _unknown_word(row) or matcher.fault_of(row)
        if node is None:
            skipped += 1
        else:
            fault = fault or _contradiction(row, first_rows.setdefault(node, row))
        if fault:
            faults.append(f"Row {row.number}: {fault}.")
    _refuse(path, faults)

    stored = read_decisions(db)
    wanted = {node: WORDS[row.decision] for node, row in first_rows.items()}
    changes = {node: decision for node, decision in wanted.items() if decision != stored.get(node)}
    return SheetDecisions(changes, len(wanted) - len(changes), skipped)


class _RowMatcher:
    """Finds each row's account: by its tag, or by its id in a row that the user has added."""

    def __init__(
        self, db: Connection, adapters: Sequence[Adapter], tags: RowTags, rows: Sequence[SheetRow]
    ) -> None:
        self._tags = tags
        self._opted_out = opted_out_nodes(db)
        ids = {spelling for row in rows for spelling in _spellings(row)}
        self._named = match_accounts(db, adapters, ids)

        keys = nodes_by_other_name(db, ids) | nodes_by_key(db, ids)
        self._tagged = {tags.of(key): (key, node) for key, node in keys.items()}
        lost_tags = {row.tag for row in rows if row.tag} - self._tagged.keys()
        if lost_tags:
            self._search_for(db, lost_tags)

    def node_of(self, row: SheetRow) -> int | None:
        """None if the row names nobody, or an account that has opted out."""
        if row.tag:
            _, node = self._tagged.get(row.tag, (None, None))
        else:
            node = self._node_of_id(row)
        return None if node in self._opted_out else node

    def fault_of(self, row: SheetRow) -> str | None:
        """Why it is not clear whom the row means, if it is not."""
        named = self._node_of_id(row)
        if not row.tag:
            return f"no account of this crawl has the id {quoted(row.id)}" if named is None else None
        if named is None:
            return None  # the spreadsheet has changed the id, or its account is erased

        key, node = self._tagged.get(row.tag, ("", None))
        if node == named or key in _spellings(row) or _is_same_number(key, row.id):
            return None
        return f"the id {quoted(row.id)} does not go with its check. In a row that you add, leave check empty"

    def _node_of_id(self, row: SheetRow) -> int | None:
        for spelling in _spellings(row):
            if spelling in self._named:
                return self._named[spelling]
        return None

    def _search_for(self, db: Connection, lost_tags: set[str]) -> None:
        """Tries every name in the database, for the rows whose id is no longer as it was written."""
        for key, node in every_name(db):
            tag = self._tags.of(key)
            if tag in lost_tags:
                self._tagged[tag] = (key, node)


def _spellings(row: SheetRow) -> list[str]:
    """The row's id as it stands, and without what a spreadsheet or pandas may have added."""
    spellings = [row.id, from_spreadsheet_safe(row.id), row.id.strip()]
    whole_number = row.id.removesuffix(".0")
    if whole_number.isdecimal():
        spellings.append(whole_number)
    return spellings


def _is_same_number(key: str, cell: str) -> bool:
    try:
        return float(key) == float(cell)
    except ValueError:
        return False


def _unknown_word(row: SheetRow) -> str | None:
    if row.decision in WORDS:
        return None
    return f"{quoted(row.decision)} is no decision. Write include, exclude or undo, or leave it empty"


def _contradiction(row: SheetRow, first: SheetRow) -> str | None:
    if row.decision == first.decision:
        return None
    return f"row {first.number} says {quoted(first.decision)} of the same account"


def _refuse_foreign_rows(path: Path, rows: Sequence[SheetRow], tags: RowTags) -> None:
    foreign = [row for row in rows if row.tag and not tags.is_ours(row.tag)]
    if foreign:
        raise BadInput(
            f"{printable(path)} was written from another database, as the check in row {foreign[0].number}"
            " shows. To use its decisions here all the same, delete the column check."
        )


def _refuse(path: Path, faults: list[str]) -> None:
    if not faults:
        return

    shown = faults[:_FAULTS_SHOWN]
    if len(faults) > len(shown):
        shown.append(f"There are faults in {counted(len(faults) - len(shown), 'more row')}.")
    raise BadInput(f"Nothing in {printable(path)} is applied. {' '.join(shown)}")
