"""`summary --by`: whether like follows like. docs/reference/summary.md explains the keys."""

from crawler.presentation.summary.groups.comparison import compare
from crawler.presentation.summary.groups.tables import group_sections
from crawler.presentation.summary.groups.words import group_sentences
from crawler.presentation.summary.parts import SummaryPart, Topic
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts


def _facts(study: Study) -> Facts:
    return {"groups": {name: compare(study, name) for name in study.by}}


PART = SummaryPart(facts=_facts, sections=group_sections, sentences={Topic.FINDINGS: group_sentences})
