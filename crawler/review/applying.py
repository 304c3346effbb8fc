"""`review --apply`: stores a sheet's decisions, all of them or none."""

from dataclasses import dataclass
from pathlib import Path

from adapters.files.lists.decisions import read_review_sheet
from crawler.members.standing import Decision
from crawler.review.decisions import sheet_decisions
from crawler.review.naming import naming_adapters
from crawler.session.deciding import apply_decisions
from crawler.store import open_readonly
from crawler.store.rules import read_decisions


@dataclass(frozen=True, kw_only=True)
class AppliedSheet:
    """What a sheet's decisions have changed. docs/reference/members.md lists the fields."""

    included: int
    excluded: int
    undone: int
    unchanged: int
    skipped: int
    decisions: int
    members_added: int
    members_dropped: int
    members: int


async def apply_sheet(database: Path, path: Path) -> AppliedSheet:
    async with naming_adapters(database) as adapters:
        sheet = read_review_sheet(path)
        with open_readonly(database) as db:
            found = sheet_decisions(db, adapters, path, sheet.rows)

    change = await apply_decisions(database, found.changes)
    with open_readonly(database) as db:
        standing = read_decisions(db)

    words = list(found.changes.values())
    return AppliedSheet(
        included=words.count(Decision.INCLUDE),
        excluded=words.count(Decision.EXCLUDE),
        undone=words.count(None),
        unchanged=found.unchanged,
        skipped=found.skipped,
        decisions=len(standing),
        members_added=change.added,
        members_dropped=change.dropped,
        members=change.members,
    )
