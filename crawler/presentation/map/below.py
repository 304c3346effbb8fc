"""What the page shows below the picture: the mixing tables, the estimate and the rest of the summary."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from crawler.attributes import Origin
from crawler.presentation.map.colouring import Colouring
from crawler.presentation.map.naming import CommunityName
from crawler.presentation.pages import COLOURS
from crawler.presentation.pages.chart import Chart, line_chart
from crawler.presentation.summary.groups.comparison import compare
from crawler.presentation.summary.groups.tables import group_sections
from crawler.presentation.summary.layout import Section
from crawler.presentation.summary.sections import sections, tidied
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts

_MOST_COMPARED = 5
_MOST_MEMBERS_UNASKED = 50_000
"""Among more members a comparison takes seconds, so only the one that was asked for is made."""
_SHOWN_APART = ("groups-", "estimate-curve")


class MixingTables(NamedTuple):
    """The sections of one comparison by attribute."""

    accounts: Section
    matrices: list[Section]
    result: Section


def mixing_tables(study: Study, summary: Facts, colourings: Sequence[Colouring]) -> dict[int, MixingTables]:
    """By a colouring's place, the tables of `summary --by`: for `--colour`, and for a few of the user's."""
    tables: dict[int, MixingTables] = {}
    for place, comparison in _comparisons(study, summary, colourings):
        alone = summary | {"groups": {colourings[place].name: comparison}}
        prefix = f"groups-{len(tables) + 1}"
        named = [each._replace(id=each.id.replace("groups-1", prefix)) for each in group_sections(alone)]
        accounts, *matrices, result = named
        if accounts.rows:
            tables[place] = MixingTables(tidied([accounts])[0], matrices, result)
    return tables


def _comparisons(
    study: Study, summary: Facts, colourings: Sequence[Colouring]
) -> Iterator[tuple[int, Facts]]:
    asked = summary["groups"]
    for comparison in asked.values():
        yield 0, comparison
    if study.findings.members().sum() > _MOST_MEMBERS_UNASKED:
        return

    places = [
        at for at, each in enumerate(colourings) if _is_worth_comparing(each) and each.name not in asked
    ]
    for place in places[:_MOST_COMPARED]:
        yield place, compare(study, colourings[place].name)


def _is_worth_comparing(colouring: Colouring) -> bool:
    is_own = colouring.origin is Origin.TABLE
    return is_own and colouring.is_comparable and len(colouring.groups) <= COLOURS + 1


def estimate_chart(summary: Facts) -> Chart | None:
    """The members found against requests, under the estimate's interval if it has one that still holds."""
    estimate = summary["estimate"]
    if estimate is None:
        return None

    curve = [(point["requests"], point["found"]) for point in estimate["curve"]]
    if estimate["total"] is None or estimate["outdated"]:
        return line_chart({"found": curve}, from_zero=True, least_step=1)

    end = curve[-1][0]
    total = [(0, estimate["total"]), (end, estimate["total"])]
    interval = [(0, estimate["low"]), (end, estimate["low"]), (end, estimate["high"]), (0, estimate["high"])]
    lines = {"predicted": total, "found": curve}
    return line_chart(lines, from_zero=True, least_step=1, bands={"predicted": interval})


def other_sections(summary: Facts, names: Mapping[int, CommunityName]) -> list[Section]:
    """The summary's sections that have no place of their own on the page."""
    shown = []
    for section in sections(summary):
        if section.id == "communities":
            shown.append(_with_evidence(section, names))
        elif section.id != "estimate" and not section.id.startswith(_SHOWN_APART):
            shown.append(section)
    return tidied(shown)


def _with_evidence(communities: Section, names: Mapping[int, CommunityName]) -> Section:
    # An evidence has its right-to-left words isolated already, which the template would show as escapes.
    evidence = {number: Markup.escape(name.evidence) for number, name in names.items() if name.evidence}
    rows = [(*row, evidence.get(number)) for number, row in enumerate(communities.rows, 1)]
    return communities._replace(headings=(*communities.headings, "set apart by"), rows=rows)
