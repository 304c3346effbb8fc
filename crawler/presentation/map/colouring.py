"""The ways to colour a map. Each divides the drawn accounts into groups."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from crawler.attributes import AttributeValue, Origin
from crawler.presentation.map.columns import DrawnColumn
from crawler.presentation.map.naming import CommunityName
from crawler.presentation.pages.filters import in_a_line
from crawler.presentation.summary.groups.division import COMMUNITY, Division
from crawler.presentation.summary.groups.rows import GroupRow, rows_of
from crawler.presentation.summary.groups.words import value_in_words
from crawler.presentation.summary.pairs import NO_LABEL
from crawler.store.findings import Marks, Numbers

_COMMUNITY_NOTE = "found from the ties alone, then named by what sets each apart"

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR = len("2027")
_MONTH = len("2027-03")
_MOST_DATES = 12
_FEWEST_YEARS = 3
_ACCOUNTS_A_VALUE = 1.5
"""A text with fewer names accounts, and not groups."""


class LegendGroup(NamedTuple):
    """One line of a legend."""

    label: str
    hint: str = ""
    """What the label rests on."""
    is_rest: bool = False
    """It gathers the accounts with a rare value or with none, and is grey."""


class Colouring(NamedTuple):
    """A legend's groups, and the one in which each drawn account is."""

    name: str
    groups: list[LegendGroup]
    group_of: Numbers
    origin: Origin = Origin.CRAWL
    is_ordered: bool = False
    """The groups are bands or periods, in rising order."""
    is_comparable: bool = True
    """`summary --by` makes the same groups of it, so its tables explain the picture."""

    def as_json(self) -> dict[str, Any]:
        return {
            "name": in_a_line(self.name),
            "note": _COMMUNITY_NOTE if self.name == COMMUNITY else "",
            "groups": [group._asdict() for group in self.groups],
            "group_of": self.group_of.tolist(),
            "is_ordered": self.is_ordered,
        }


def colourings(
    columns: Iterable[DrawnColumn], community: Numbers, names: Mapping[int, CommunityName], first: str | None
) -> list[Colouring]:
    """The colourings that the page offers. It opens with the first."""
    offered = [_by_community(community, names)]
    for column in columns:
        colouring = _by_column(column)
        if colouring.name == first:
            offered.insert(0, colouring)
        elif len(colouring.groups) > 1 and _forms_groups(_by_period(column.values) or column.values):
            offered.append(colouring)
    return offered


def _by_community(community: Numbers, names: Mapping[int, CommunityName]) -> Colouring:
    groups = [LegendGroup(f"{number} · {name.words}", name.evidence) for number, name in names.items()]
    group_of = np.full(len(community), NO_LABEL)
    for group, number in enumerate(names):
        group_of[community == number] = group

    _add_rest(groups, group_of, (group_of == NO_LABEL) & (community > 0), "smaller communities")
    _add_rest(groups, group_of, group_of == NO_LABEL, "in no community")
    return Colouring(COMMUNITY, groups, group_of)


def _by_column(column: DrawnColumn) -> Colouring:
    attribute = column.attribute
    periods = _by_period(column.values)
    division = _divided(attribute.name, periods or column.values, is_numeric=attribute.kind in (int, float))
    rows = rows_of(division)
    if periods:
        rows.sort(key=_is_pooled_then_value)

    groups: list[LegendGroup] = []
    group_of = np.full(len(column.values), NO_LABEL)
    for row in rows:
        is_pooled = len(row.labels) > 1 and not division.is_numeric
        group_of[np.isin(division.labels, row.labels)] = len(groups)
        groups.append(LegendGroup(in_a_line(value_in_words(row.value)), is_rest=is_pooled))
    _add_rest(groups, group_of, group_of == NO_LABEL, "no value")

    is_banded = division.is_numeric and len(rows) < len(division.values)
    return Colouring(
        attribute.name,
        groups,
        group_of,
        attribute.origin,
        is_ordered=is_banded or bool(periods),
        is_comparable=not periods and _forms_groups(column.values),
    )


def _is_pooled_then_value(row: GroupRow) -> tuple[bool, str]:
    return len(row.labels) > 1, row.value


def _divided(name: str, values: Sequence[AttributeValue], *, is_numeric: bool) -> Division:
    known: dict[AttributeValue, int] = {}
    labels = [NO_LABEL if value is None else known.setdefault(value, len(known)) for value in values]
    return Division(name, list(known), np.array(labels, np.int64), is_numeric)


def _add_rest(groups: list[LegendGroup], group_of: Numbers, marked: Marks, label: str) -> None:
    if marked.any():
        group_of[marked] = len(groups)
        groups.append(LegendGroup(label, is_rest=True))


def _by_period(values: Sequence[AttributeValue]) -> list[AttributeValue]:
    """Cuts many dates to their years, or to their months if the years are few. It is empty for the rest."""
    dates = {str(value) for value in values if value is not None}
    if len(dates) <= _MOST_DATES or not all(map(_DATE.match, dates)):
        return []

    years = {date[:_YEAR] for date in dates}
    length = _YEAR if len(years) >= _FEWEST_YEARS else _MONTH
    return [None if value is None else str(value)[:length] for value in values]


def _forms_groups(values: Sequence[AttributeValue]) -> bool:
    """Numbers can be banded, but texts must repeat."""
    given = [value for value in values if value is not None]
    texts = {value for value in given if isinstance(value, str)}
    return bool(given) and len(given) >= _ACCOUNTS_A_VALUE * len(texts)
