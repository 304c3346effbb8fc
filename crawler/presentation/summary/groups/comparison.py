"""The figures that compare the members by one attribute."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from crawler.presentation.summary.groups.assortativity import Assortativity, Coefficient
from crawler.presentation.summary.groups.division import Division, divide
from crawler.presentation.summary.groups.rows import GroupRow, rows_of
from crawler.presentation.summary.groups.words import warnings_about
from crawler.presentation.summary.pairs import (
    NO_LABEL,
    all_pairs,
    count_labels,
    follows_between,
    known_pairs,
    unknown_pairs,
)
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, share
from crawler.store.findings import Findings, Numbers
from crawler.store.runs import count_hidden_seeds
from crawler.store.seeds import Unused


def compare(study: Study, name: str) -> Facts:
    """One entry of the summary's `groups`."""
    findings = study.findings
    division = divide(study, name)
    rows = rows_of(division)
    row_of_label = _row_of_each_label(division, rows)
    row_of_account = row_of_label[division.labels]
    has_value = division.labels != NO_LABEL

    comparison = {
        "attribute": division.name,
        "numeric": division.is_numeric,
        "accounts": int(has_value.sum()),
        "without_value": int((findings.members() & ~has_value).sum()),
        "missing_without_value": _missing_without_value(study, division),
        "follows": findings.edges_among(has_value),
        "pairs_known": known_pairs(findings, has_value),
        "values": _values(division, rows, row_of_label),
        "mixing": _mixing(findings, rows, row_of_account),
        **_assortativity(findings, division),
    }
    has_all_ties = study.settings.goal == "ties" and findings.header.stop_reason == "frontier_empty"
    comparison["warnings"] = list(warnings_about(comparison, division, can_read_more=not has_all_ties))
    return comparison


def _row_of_each_label(division: Division, rows: Sequence[GroupRow]) -> Numbers:
    """It has one more place at its end, so that `NO_LABEL` leads to `NO_LABEL`."""
    row_of_label = np.full(len(division.values) + 1, NO_LABEL, np.int32)
    for number, row in enumerate(rows):
        row_of_label[row.labels] = number
    return row_of_label


def _values(division: Division, rows: Sequence[GroupRow], row_of_label: Numbers) -> list[Facts]:
    sizes = count_labels(division.labels, len(division.values))
    missing: list[Counter[str]] = [Counter() for _ in rows]
    for (label, why), count in division.missing.items():
        missing[row_of_label[label]][why] += count

    return [
        {
            "value": row.value,
            "distinct_values": len(row.labels),
            "accounts": int(sizes[row.labels].sum()),
            "missing": dict(reasons),
        }
        for row, reasons in zip(rows, missing, strict=True)
    ]


def _missing_without_value(study: Study, division: Division) -> dict[str, int]:
    """The seeds that gave no member and are under no value. An opt-out erases its account's values."""
    reasons = Counter({why.name.lower(): count for why, count in study.origins.unused_seeds.items()})
    reasons[Unused.OPTED_OUT.name.lower()] += count_hidden_seeds(study.db, study.findings.header)
    return dict(reasons - division.seeds_with_value)


def _mixing(findings: Findings, rows: Sequence[GroupRow], row_of_account: Numbers) -> list[Facts]:
    """Every ordered pair of rows, a source at a time."""
    count = len(rows)
    follows = follows_between(findings, row_of_account, count).toarray()
    pairs = all_pairs(count_labels(row_of_account, count))
    known = pairs - unknown_pairs(findings, row_of_account, count)

    cells = []
    for cell in product(range(count), repeat=2):
        source, target = cell
        times_counted = 2 if source == target and not findings.directed else 1
        cells.append(
            {
                "source": rows[source].value,
                "target": rows[target].value,
                "follows": int(follows[cell]) // times_counted,
                "pairs": int(pairs[cell]) // times_counted,
                "density": share(int(follows[cell]), int(pairs[cell])),
                "pairs_known": share(int(known[cell]), int(pairs[cell])),
            }
        )
    return cells


def _assortativity(findings: Findings, division: Division) -> Facts:
    """It rests on every single value, however they are gathered into rows."""
    has_value = division.labels != NO_LABEL
    graph = Assortativity(findings.follows_among(has_value))
    labels = division.labels[has_value]

    coefficient: Coefficient = graph.of_categories
    values = labels
    if division.is_numeric:
        coefficient = graph.of_numbers
        values = np.array(division.values, np.float64)[labels]

    observed = coefficient(values)
    return {
        "assortativity": observed,
        "shuffled": None if observed is None else graph.shuffled(coefficient, values, observed),
        "assortativity_as_categories": graph.of_categories(labels),
    }
