"""How many accounts each term of the rule has admitted or kept out."""

import sqlite3
from collections import Counter
from typing import NamedTuple

from crawler.store.consent import consenting
from crawler.store.header import Header
from crawler.store.rules import read_evidence

_GROUPS = """
    SELECT m.evidence, m.member, m.seed OR d.node NOT NULL, count(*)
    FROM members AS m CROSS JOIN nodes AS n ON n.id = m.node LEFT JOIN decisions AS d ON d.node = m.node
    WHERE m.evidence AND {consenting} GROUP BY 1, 2, 3"""


class TermCounts(NamedTuple):
    """Counts of accounts, by each term's normal spelling. No term admits a seed or a decided account."""

    held: Counter[str]
    """All accounts whose profile held it."""
    admitted: Counter[str]
    admitted_alone: Counter[str]
    """The members that no other term admits."""
    kept_out: Counter[str]
    """The accounts with an excluded term that match, where the rule has terms to match."""
    kept_anyway: Counter[str]
    """The seeds and included accounts that have an excluded term."""
    unattributed: int
    """The members of which an older version did not note the term."""


def count_terms(db: sqlite3.Connection, header: Header) -> TermCounts:
    rule = header.remembered.member_rule()
    kinds = read_evidence(db)
    counts = TermCounts(Counter(), Counter(), Counter(), Counter(), Counter(), 0)
    unattributed = 0

    for number, is_member, is_exempt, accounts in db.execute(_GROUPS.format(consenting=consenting(header))):
        evidence = kinds[number]
        matched = dict.fromkeys(evidence.held & rule.terms.normal, accounts)
        excluded = dict.fromkeys(evidence.held & rule.excluded.normal, accounts)
        counts.held.update(dict.fromkeys(evidence.held, accounts))

        if is_exempt:
            if is_member:
                counts.kept_anyway.update(excluded)
        elif is_member:
            counts.admitted.update(matched)
            if len(matched) == 1:
                counts.admitted_alone.update(matched)
            if not matched and evidence.matches(rule):
                unattributed += accounts
        elif matched or not rule.terms:
            counts.kept_out.update(excluded)
    return counts._replace(unattributed=unattributed)
