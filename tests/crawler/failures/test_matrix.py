"""The three promises about failure, over the matrix of `matrix.py`."""

from itertools import product

import pytest

from tests.crawler.failures.matrix import Case, check, draw

WHILE_WATCHING = [
    case
    for source, place, reply in product(
        ("mastodon", "activitypub"),
        ("one list", "counts", "all lists", "everything"),
        ("500", "502", "429", "html 200", "html 400", "html 403", "bare 404", "json 404"),
    )
    if (case := Case(source, "changes", place, reply, "two days")).can_happen
]
QUICK = [
    Case("mastodon", "changes", "one list", "500", "two days"),
    Case("mastodon", "changes", "counts", "html 403", "two days"),
    Case("activitypub", "changes", "everything", "json 404", "two days"),
    Case("mastodon", "ties", "everything", "bare 404", "two days"),
    Case("bluesky", "nodes", "look-ups", "502", "two hours", from_the_start=True),
    *draw(5, seed=1),
]
SLOW = [case for case in dict.fromkeys([*WHILE_WATCHING, *draw(100, seed=2)]) if case not in QUICK]


@pytest.mark.parametrize(
    "case", [*QUICK, *(pytest.param(case, marks=pytest.mark.slow) for case in SLOW)], ids=str
)
async def test_a_failure_costs_little_hides_nothing_else_and_leaves_no_trace(case, clock, tmp_path):
    assert await check(case, clock, tmp_path) > 0
