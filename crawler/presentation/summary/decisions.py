"""How many accounts the user has decided on by hand."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.members.standing import Decision
from crawler.presentation.summary.parts import SummaryPart, Topic
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts
from crawler.store.runs import REVIEW


def _count_decisions(study: Study) -> Facts:
    decided = study.counts.decided
    return {
        "decisions": {
            "included": int(decided[Decision.INCLUDE].sum()),
            "excluded": int(decided[Decision.EXCLUDE].sum()),
        }
    }


def _tell_decisions(study: Study, summary: Facts) -> Iterator[str]:
    clauses = [f"{verb} {counted(count, 'account')}" for verb, count in summary["decisions"].items() if count]
    if clauses:
        yield f"By hand, and whatever the rule said, we {' and '.join(clauses)}."


PART = SummaryPart(
    facts=_count_decisions,
    sentences={Topic.MEMBERS: _tell_decisions},
    aims={REVIEW: "to fetch names and bios for checking by hand"},
)
