"""Divides the members by their value of an attribute."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adapters.errors import BadInput
from adapters.text import printable
from crawler.attributes import AttributeValue, Origin
from crawler.presentation.summary.pairs import NO_LABEL, count_labels
from crawler.presentation.summary.study import Study
from crawler.store.attribute_names import exported_names
from crawler.store.attributes import Attributes, Selection
from crawler.store.findings import Numbers
from crawler.store.network import LEFT_OUT, places_by_id
from crawler.store.seeds import values_without_account

COMMUNITY = "community"
NO_MEMBER = "not_a_member"

_MOST_TEXTS = 100_000
"""A text with more values than this names accounts and not groups, and would fill the memory."""


@dataclass
class Division:
    """The members under the values of one attribute. A value's label is its place in `values`."""

    name: str
    values: list[Any]
    """All of one type: text, integer, float or boolean."""
    labels: Numbers
    """Each account's label. `NO_LABEL` if it has no value, or is no member."""
    is_numeric: bool = False
    missing: Counter[tuple[int, str]] = field(default_factory=Counter)
    """The rows of the user's table that gave no member, by label and by reason."""
    seeds_with_value: Counter[str] = field(default_factory=Counter)
    """The seeds that gave no account and whose value is known, by reason."""
    namesake: str | None = None
    """The other name of a column of the user's that was given under this one."""


def divide(study: Study, name: str) -> Division:
    """Raises `BadInput`, with the attributes that there are, if none has that name."""
    wanted = name.strip().casefold()
    is_own_column = study.anonymous and wanted != COMMUNITY
    selection = Selection(pseudonymise=study.anonymous, keep=[name] if is_own_column else [])
    attributes = Attributes(study.db, study.findings.header, selection)

    if wanted == COMMUNITY:
        division = _by_community(study)
    elif wanted == "host":
        division = _by_host(study)
    else:
        division = _by_column(study, attributes, name)

    for given, exported in exported_names(study.db).items():
        if given.casefold() == wanted and exported != given:
            division.namesake = exported
    return division


def _by_community(study: Study) -> Division:
    numbers = study.communities.number
    values = list(range(1, numbers.max(initial=0) + 1))
    return Division(COMMUNITY, values, np.where(numbers > 0, numbers - 1, NO_LABEL))


def _by_host(study: Study) -> Division:
    findings = study.findings
    return Division("host", list(findings.host_names), np.where(findings.members(), findings.host, NO_LABEL))


def _by_column(study: Study, attributes: Attributes, name: str) -> Division:
    attribute = attributes.named(name, others=[COMMUNITY])
    label_of: dict[AttributeValue, int] = {}
    labels = _label_accounts(study, attributes.values(attribute), label_of, attribute.name)

    division = Division(attribute.name, [], labels, is_numeric=attribute.kind in (int, float))
    if attribute.origin is Origin.TABLE:
        _count_missing(study, division, label_of)
    division.values = list(label_of)
    labels[~study.findings.members()] = NO_LABEL
    return division


def _count_missing(study: Study, division: Division, label_of: dict[AttributeValue, int]) -> None:
    """Counts once each row that gave no member. It enters every new value in `label_of`."""
    places = places_by_id(study.db, study.findings.ids)
    is_member = study.findings.members()
    is_uncounted = ~is_member

    for value, why, node in values_without_account(study.db, division.name):
        reason = why.name.lower()
        division.seeds_with_value[reason] += 1
        place = LEFT_OUT if node is None else places[node]
        if place != LEFT_OUT:
            if is_member[place]:
                continue
            is_uncounted[place] = False  # its seed tells better why it is no member
        division.missing[label_of.setdefault(value, len(label_of)), reason] += 1

    outsiders = count_labels(division.labels[is_uncounted], len(label_of))
    for label in np.flatnonzero(outsiders).tolist():
        division.missing[label, NO_MEMBER] = int(outsiders[label])


def _label_accounts(
    study: Study, values: Iterable[tuple[int, AttributeValue]], label_of: dict[AttributeValue, int], name: str
) -> Numbers:
    """Each account's label. It enters every new value in `label_of`."""
    places = places_by_id(study.db, study.findings.ids)
    labels = np.full(len(study.findings), NO_LABEL, np.int32)
    for node, value in values:
        labels[places[node]] = label_of.setdefault(value, len(label_of))
        if len(label_of) > _MOST_TEXTS and isinstance(value, str):
            raise BadInput(
                f"'{printable(name, 60)}' has over {_MOST_TEXTS:,} different values, so it does not divide"
                " the accounts into groups. Give --by another attribute."
            )
    return labels
