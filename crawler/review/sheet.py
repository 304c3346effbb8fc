"""A review sheet's columns, and its two formats."""

from collections.abc import Callable, Sequence
from pathlib import Path

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.files.text.output import open_text
from adapters.files.writers.network import OutputTable, Value
from adapters.files.writers.tables import delimited_rows
from adapters.files.writers.workbook import Sheet, write_sheets
from adapters.text import printable
from crawler.review.candidates import Candidate
from crawler.review.decisions import WORDS
from crawler.review.tags import RowTags

SheetWriter = Callable[[OutputTable, Path, str], None]
"""Takes the table, the temporary path to write it to, and the name that the file will have."""

COLUMNS: dict[str, type] = {
    "account": str,
    "decision": str,
    "name": str,
    "bio": str,
    "verdict": str,
    "reason": str,
    "member_followers": int,
    "followers": int,
    "members_followed": int,
    "link": str,
    "id": str,
    "check": str,
}
_WIDTHS = {"account": 28, "name": 22, "bio": 60, "reason": 30}
_LONGEST_TEXT = 5_000
_BYTE_ORDER_MARK = "\ufeff"


def sheet_table(candidates: Sequence[Candidate], adapters: Sequence[Adapter], tags: RowTags) -> OutputTable:
    rows = (_row(candidate, adapters, tags) for candidate in candidates)
    return OutputTable(COLUMNS, rows, directed=False)


def writer_for(path: Path) -> SheetWriter:
    """The writer of the format that the path's suffix names."""
    writers = {".xlsx": _write_workbook, ".csv": _write_csv}
    if path.suffix.lower() not in writers:
        raise BadInput(f"Cannot write {printable(path)} in that format. End its name in .xlsx or .csv.")
    return writers[path.suffix.lower()]


def _row(candidate: Candidate, adapters: Sequence[Adapter], tags: RowTags) -> list[Value]:
    account = candidate.account
    profile = candidate.profile
    links = filter(None, (adapter.link(account) for adapter in adapters))
    cells: dict[str, Value] = {
        "account": account.handle or account.key,
        "name": _shortened([profile.name]),
        "bio": _shortened([profile.bio, *profile.fields]),
        "verdict": candidate.verdict,
        "reason": candidate.reason.text,
        "member_followers": candidate.member_followers,
        "followers": candidate.followers,
        "members_followed": candidate.members_followed,
        "link": next(links, None),
        "id": account.key,
        "check": tags.of(account.key),
    }
    return [cells.get(name) for name in COLUMNS]


def _shortened(texts: Sequence[str | None]) -> str | None:
    """The texts on one line, so that a row of a CSV file is one line too."""
    text = " ".join(" / ".join(filter(None, texts)).split())
    return text[:_LONGEST_TEXT].encode(errors="replace").decode() or None


def _write_workbook(table: OutputTable, path: Path, name: str) -> None:
    sheet = Sheet("accounts", table, widths=_WIDTHS, links=("link",), choices={"decision": list(WORDS)})
    write_sheets([sheet], path, name)


def _write_csv(table: OutputTable, path: Path, name: str) -> None:
    with open_text(path, name) as out:
        out.write(_BYTE_ORDER_MARK)  # without it, Excel garbles every accent
        out.writelines(delimited_rows(table, ","))
