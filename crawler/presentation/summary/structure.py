"""The density and reciprocity of the members' graph, and who ranks highest in it."""

from collections.abc import Iterator

import numpy as np

from crawler.graph.measures import Floats, density, pagerank, reciprocity
from crawler.presentation.summary.layout import Measure, Section, name_of
from crawler.presentation.summary.parts import SummaryPart
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, percent
from crawler.store.findings import Findings

_LEADERS = 10


class _Rank(Measure):
    """A PageRank, which takes a third digit to tell the highest apart."""

    digits = 3


def members_pagerank(findings: Findings) -> Floats:
    """Each account's PageRank in the graph among the members. It is 0 for one that is no member."""
    members = findings.members()
    ranks = np.zeros(len(findings))
    ranks[members] = pagerank(findings.follows_among(members))
    return ranks


def _facts(study: Study) -> Facts:
    findings = study.findings
    ranks = members_pagerank(findings)
    follows = findings.follows_among(findings.members())
    count = min(_LEADERS, follows.shape[0]) if follows.nnz else 0
    leaders = np.argsort(-ranks, kind="stable")[:count].tolist()
    return {
        "density": density(follows),
        "reciprocity": reciprocity(follows) if findings.directed else None,
        "pagerank": [study.counts.describe(each) | {"pagerank": float(ranks[each])} for each in leaders],
    }


def _sections(summary: Facts) -> Iterator[Section]:
    has_members = summary["members"] is not None
    whom = "the members" if has_members else "all accounts"
    known = summary["coverage"]["members" if has_members else "all"]["pairs_known"]
    note = ""
    if known is not None and known < 1:
        note = f"These count only the follows that were read, which settle {percent(known)} of the pairs."

    defined = [name for name in ("density", "reciprocity") if summary[name] is not None]
    measures = [(name, Measure(summary[name])) for name in defined]
    yield Section("structure", f"The graph among {whom}", note, ("measure", "value"), measures)

    leaders = [(name_of(leader), _Rank(leader["pagerank"])) for leader in summary["pagerank"]]
    yield Section("pagerank", f"Highest PageRank among {whom}", "", ("account", "PageRank"), leaders)


PART = SummaryPart(facts=_facts, sections=_sections)
