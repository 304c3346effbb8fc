"""A snapshot as one HTML document, with no script and nothing to load."""

from datetime import date
from pathlib import Path

from crawler.presentation.pages import Page, save
from crawler.presentation.pages.chart import Chart, line_chart
from crawler.store.snapshot import BUSIEST_HOSTS, Snapshot

REFRESH_SECONDS = 5

_PAGE, _PROBLEM = Page("presentation/monitor/page.html"), Page("presentation/monitor/problem.html")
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
    series = {
        "predicted": [(one.number, one.predicted) for one in snapshot.yields if one.predicted is not None],
        "found": [(one.number, one.found) for one in snapshot.yields],
    }
    return line_chart(series, from_zero=False, least_step=0.01)


def _change_chart(snapshot: Snapshot) -> Chart:
    """A day with no change has no row, and is drawn as zero."""
    days = {date.fromisoformat(day["date"]).toordinal(): day for day in snapshot.changes or ()}
    first, last = min(days, default=0), max(days, default=0)
    drawn = sorted({day + step for day in days for step in (-1, 0, 1) if first <= day + step <= last})
    series = {
        style: [(day - first, days[day][kind] if day in days else 0) for day in drawn]
        for style, kind in (("c3", "follows"), ("c4 dashed", "unfollows"))
    }
    return line_chart(series, from_zero=True, least_step=1)


def render(snapshot: Snapshot, *, served: bool, refreshing: bool = False) -> str:
    lists = snapshot.status.lists
    return _PAGE.render(
        refresh_seconds=REFRESH_SECONDS,
        served=served,
        refreshing=refreshing,
        snapshot=snapshot,
        status=snapshot.status,
        growth=line_chart({"found": snapshot.growth}, from_zero=True, least_step=1),
        yields=_yield_chart(snapshot),
        changes=_change_chart(snapshot),
        ages=[list(age.values()) for age in snapshot.ages],
        endings=[(state, meaning, lists[state]) for state, meaning in _ENDINGS.items()],
        hosts=snapshot.shown_hosts(),
        busiest=BUSIEST_HOSTS,
    )


def render_problem(problem: str) -> str:
    """It keeps refreshing, so that the page comes back when the database does."""
    return _PROBLEM.render(problem=problem, refresh_seconds=REFRESH_SECONDS)


def write_report(path: Path, snapshot: Snapshot) -> None:
    save(path, render(snapshot, served=False))
