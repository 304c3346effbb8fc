"""Keeps a new sheet from replacing anybody's work."""

from collections.abc import Sequence
from pathlib import Path

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.files.lists.decisions import SheetRow, read_review_sheet
from adapters.files.text.faults import listed
from adapters.text import printable
from crawler.review.decisions import sheet_decisions
from crawler.review.sheet import COLUMNS
from crawler.store import is_database, open_readonly
from crawler.store.inputs import inputs_of, protect_inputs


def refuse_overwriting(database: Path, path: Path, adapters: Sequence[Adapter], *, force: bool) -> None:
    """Refuses a file with anything that would be lost. `force` never covers decisions or a database."""
    if not path.is_file() or not path.stat().st_size:
        return
    if is_database(path):
        raise BadInput(f"{printable(path)} is a crawl's database. Give the sheet another name.")
    protect_inputs(path, inputs_of(database), force=force)

    try:
        sheet = read_review_sheet(path)
    except BadInput as error:
        if force:
            return
        raise BadInput(f"{error} It is not overwritten. Choose another name, or give --force.") from None

    if _has_unapplied_decisions(database, path, adapters, sheet.rows):
        raise BadInput(
            f"{printable(path)} holds decisions that are not applied yet, so it is not overwritten."
            " Apply them with --apply, or give the new sheet another name."
        )

    own_columns = sorted(sheet.filled_columns - COLUMNS.keys())
    if own_columns and not force:
        raise BadInput(
            f"{printable(path)} has columns of your own, which would be lost: {listed(own_columns)}."
            " Choose another name, or give --force."
        )


def _has_unapplied_decisions(
    database: Path, path: Path, adapters: Sequence[Adapter], rows: Sequence[SheetRow]
) -> bool:
    decided = [row for row in rows if row.decision]
    with open_readonly(database) as db:
        try:
            return bool(sheet_decisions(db, adapters, path, decided).changes)
        except BadInput:  # a word that cannot be applied is somebody's work all the same
            return True
