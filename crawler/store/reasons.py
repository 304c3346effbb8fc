"""Why each account is a member, or is none."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from adapters.text import counted
from crawler.members.evidence import TermEvidence
from crawler.members.standing import Decision, Verdict
from crawler.members.terms import normal_term, unquoted
from crawler.store.header import Header
from crawler.store.population import member_followers_query
from crawler.store.rules import read_decisions, read_evidence

_STANDINGS = """
    SELECT n.id, n.host, n.handle, NOT n.found_round OR n.sample_degree,
        m.member IS 1, m.seed IS 1, coalesce(m.verdict, 0), m.depth, coalesce(m.evidence, 0)
    FROM json_each(?) AS asked CROSS JOIN nodes AS n ON n.id = asked.value
    LEFT JOIN members AS m ON m.node = n.id"""


@dataclass(frozen=True, kw_only=True)
class Reason:
    """What the verdict on one account rests on. Terms are spelt as the user gave them."""

    is_member: bool
    decision: Decision | None
    is_seed: bool
    is_sampled: bool
    """It came with a sample, under a rule that takes a sample's accounts for seeds."""
    terms: tuple[str, ...]
    """The terms of `--match` that its profile held."""
    excluded_by: tuple[str, ...]
    is_undecided: bool
    lacks_the_terms: bool
    has_unnamed_term: bool
    """It held one of the terms, and the older version that judged it did not note which."""
    is_on_host: bool
    depth: int | None
    member_followers: int | None
    """How many members follow it, where the rule counts them."""

    @property
    def text(self) -> str:
        """A few words for a person to read, such as 'matches "physics"; 3 member followers'."""
        if self.decision is Decision.INCLUDE:
            return "included by decision"
        if self.decision is Decision.EXCLUDE:
            return "excluded by decision"
        return "; ".join(self._parts()) or "no rule applies"

    def _parts(self) -> Iterator[str]:
        if self.is_seed:
            yield "seed"
        elif self.is_sampled:
            yield "in the sample"
        elif self.is_undecided:
            yield "undecided"

        if self.excluded_by:
            yield f"has the excluded {_quoted(self.excluded_by)}"
        if self.terms:
            yield f"matches {_quoted(self.terms)}"
        elif self.has_unnamed_term:
            yield "matches a term"
        elif self.lacks_the_terms:
            yield "matches no term"

        if self.is_on_host:
            yield "on a chosen host"
        if self.depth:
            yield f"{counted(self.depth, 'step')} from a seed"
        if self.member_followers is not None:
            yield counted(self.member_followers, "member follower")


def read_reasons(db: sqlite3.Connection, header: Header, nodes: Collection[int]) -> dict[int, Reason]:
    """The reason for the verdict on each of these nodes, under the rule that stands."""
    settings = header.remembered
    rule = settings.member_rule()
    decisions = read_decisions(db)
    kinds = read_evidence(db)
    followers = dict(db.execute(member_followers_query(header))) if rule.min_member_followers else None
    match = spellings(settings.match)
    exclude = spellings(settings.exclude)

    reasons = {}
    for row in db.execute(_STANDINGS, [json.dumps(list(map(int, nodes)))]):
        node, host, handle, is_from_the_start, is_member, is_seed, verdict, depth, number = row
        evidence = kinds.get(number, TermEvidence())
        terms = _held(match, evidence)
        is_open = rule.judges_profiles and verdict == Verdict.UNDECIDED
        reasons[node] = Reason(
            is_member=bool(is_member or header.all_members),
            decision=decisions.get(node),
            is_seed=bool(is_seed),
            is_sampled=is_from_the_start and not (is_seed or rule.matches),
            terms=terms,
            excluded_by=_held(exclude, evidence),
            is_undecided=is_open and not is_member and node not in decisions,
            lacks_the_terms=bool(match) and match.keys() <= evidence.lacked,
            has_unnamed_term=not terms and evidence.matches(rule),
            is_on_host=rule.takes_host(host, handle),
            depth=depth,
            member_followers=None if followers is None else followers.get(node, 0),
        )
    return reasons


def spellings(terms: Collection[str]) -> dict[str, str]:
    """Each term as the user wrote it, by its normal spelling."""
    return {normal_term(term): unquoted(term) for term in terms}


def _held(terms: dict[str, str], evidence: TermEvidence) -> tuple[str, ...]:
    return tuple(written for normal, written in terms.items() if normal in evidence.held)


def _quoted(terms: Collection[str]) -> str:
    return ", ".join(f'"{term}"' for term in terms)
