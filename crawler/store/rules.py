"""The rules for members that a crawl has had, the user's decisions, and what profiles showed of terms."""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any

from crawler.members.evidence import TermEvidence
from crawler.members.standing import Decision
from crawler.store.header import Header
from crawler.store.rows import EvidenceRow

_MEMBERS = "SELECT node FROM members WHERE member"
_WITH_EVIDENCE = "SELECT node FROM members WHERE evidence IN (SELECT value FROM json_each(?))"
_ALL_ACCOUNTS = "SELECT id FROM nodes WHERE opted_out IS NOT 1"


def current_rule(db: sqlite3.Connection) -> int:
    """The number of the rule that stands. It rises with each change, and is 0 before any is stored."""
    return int(db.execute("SELECT coalesce(max(number), 0) FROM rules").fetchone()[0])


def current_definition(db: sqlite3.Connection) -> dict[str, Any] | None:
    """What the rule that stands says, or None if none is stored."""
    row = db.execute("SELECT definition FROM rules ORDER BY number DESC").fetchone()
    return None if row is None else dict(json.loads(row[0]))


def stored_members(db: sqlite3.Connection, header: Header) -> Iterator[int]:
    """The nodes that were members at the last commit."""
    return (node for (node,) in db.execute(_ALL_ACCOUNTS if header.all_members else _MEMBERS))


def read_decisions(db: sqlite3.Connection) -> dict[int, Decision]:
    return {node: Decision(word) for node, word in db.execute("SELECT node, decision FROM decisions")}


def read_evidence(db: sqlite3.Connection) -> dict[int, TermEvidence]:
    """Each kind of evidence, by its number."""
    rows = map(EvidenceRow._make, db.execute(f"SELECT {', '.join(EvidenceRow._fields)} FROM term_evidence"))
    return {row.number: _as_evidence(row) for row in rows}


def excluded_by_terms(db: sqlite3.Connection, header: Header) -> list[int]:
    """The nodes whose profile held a term of `--exclude`."""
    excluded = header.remembered.member_rule().excluded.normal
    if not excluded:
        return []
    numbers = [number for number, evidence in read_evidence(db).items() if evidence.held & excluded]
    return [node for (node,) in db.execute(_WITH_EVIDENCE, [json.dumps(numbers)])]


def evidence_row(number: int, evidence: TermEvidence) -> EvidenceRow:
    return EvidenceRow(
        number=number,
        held=json.dumps(sorted(evidence.held)),
        lacked=json.dumps(sorted(evidence.lacked)),
        one_of=json.dumps(sorted(evidence.one_of)),
        hearsay=evidence.hearsay,
        is_plain=evidence.is_plain,
        is_gone=evidence.is_gone,
    )


def _as_evidence(row: EvidenceRow) -> TermEvidence:
    return TermEvidence(
        held=frozenset(json.loads(row.held)),
        lacked=frozenset(json.loads(row.lacked)),
        one_of=frozenset(json.loads(row.one_of)),
        hearsay=bool(row.hearsay),
        is_plain=bool(row.is_plain),
        is_gone=bool(row.is_gone),
    )
