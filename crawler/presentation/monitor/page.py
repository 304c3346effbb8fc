"""A snapshot as one HTML document, with no script and nothing to load."""

from datetime import date
from pathlib import Path

from crawler.presentation.estimate import sentences
from crawler.presentation.pages import PageTemplate, save
from crawler.presentation.pages.chart import Chart, Point, line_chart
from crawler.store.snapshot import FIRST_HOSTS, Snapshot

REFRESH_SECONDS = 5

_PAGE = PageTemplate("presentation/monitor/page.html")
_PROBLEM = PageTemplate("presentation/monitor/problem.html")
POLICY = _PAGE.policy

_ENDINGS = {
    "complete": "read to the end",
    "hidden": "the owner hides it",
    "gone": "the account is deleted or suspended",
    "opted_out": "the owner asks not to be crawled",
    "robots": "barred by robots.txt",
    "login_required": "shown only to signed-in users",
    "failed": "no usable answer",
}


def _yield_chart(snapshot: Snapshot) -> Chart:
    found = [(each.number, each.found) for each in snapshot.yields]
    predicted = [(each.number, each.predicted) for each in snapshot.yields if each.predicted is not None]
    return line_chart({"predicted": predicted, "found": found}, from_zero=False, least_step=0.01)


def _change_chart(snapshot: Snapshot) -> Chart | None:
    """Follows and unfollows by the days since the first change. One day makes no line."""
    changes = {date.fromisoformat(day["date"]).toordinal(): day for day in snapshot.changes or ()}
    if len(changes) < 2:
        return None

    first = min(changes)
    last = max(changes)
    # A day with no change has no row. Drawing the neighbours of those that have one brings the line to zero.
    with_neighbours = {day + step for day in changes for step in (-1, 0, 1)}
    drawn = sorted(day for day in with_neighbours if first <= day <= last)

    def line(kind: str) -> list[Point]:
        return [(day - first, changes[day][kind] if day in changes else 0) for day in drawn]

    return line_chart({"c3": line("follows"), "c4 dashed": line("unfollows")}, from_zero=True, least_step=1)


def render(snapshot: Snapshot, *, served: bool, refreshing: bool = False) -> str:
    """The page. One that is `served` links to the other routes, and may keep `refreshing` itself."""
    lists = snapshot.status.lists
    estimate = snapshot.status.estimate
    return _PAGE.render(
        refresh_seconds=REFRESH_SECONDS,
        served=served,
        refreshing=refreshing,
        snapshot=snapshot,
        status=snapshot.status,
        estimate=" ".join(sentences(estimate)) if estimate else None,
        growth=line_chart({"found": snapshot.growth}, from_zero=True, least_step=1),
        yields=_yield_chart(snapshot),
        changes=_change_chart(snapshot),
        ages=[list(age.values()) for age in snapshot.ages],
        endings=[(state, meaning, lists[state]) for state, meaning in _ENDINGS.items()],
        hosts=snapshot.shown_hosts(),
        first_hosts=FIRST_HOSTS,
    )


def render_problem(problem: str) -> str:
    """A page that tells of a problem. It keeps refreshing, so the figures return when the database does."""
    return _PROBLEM.render(problem=problem, refresh_seconds=REFRESH_SECONDS)


def write_report(path: Path, snapshot: Snapshot) -> None:
    save(path, render(snapshot, served=False))
