"""The ties over time, in the steps of the page's slider."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.presentation.map.layout import Reals
from crawler.store.dates import has_dates
from crawler.store.edge_dates import DatedTimeline
from crawler.store.findings import Findings, Numbers
from crawler.store.network import id_limit, places_by_id
from crawler.store.timeline import Timeline, ended_edges, has_changes

_Periods = NDArray[np.datetime64]

_HOURS = np.dtype("datetime64[h]")
_DAYS = np.dtype("datetime64[D]")
_MONTHS = np.dtype("datetime64[M]")
_YEARS = np.dtype("datetime64[Y]")
_FORMATS = {_HOURS: "%Y-%m-%d %H:59 UTC", _DAYS: "%Y-%m-%d", _MONTHS: "%Y-%m", _YEARS: "%Y"}
_MOST_DAYS = 120
_MOST_MONTHS = 360

_BY_DATES = "A tie counts from its date, or if it has none from when the crawl first saw it."
_BY_SIGHTINGS = "A tie counts from when the crawl first saw it, until it was seen to have ended."


def slider(findings: Findings, drawn: Numbers, edges: Numbers) -> dict[str, Any] | None:
    """None if the crawl has neither dates nor changes. `edges` has today's, as rows of places in `drawn`.

    A stop is the end of a period in which something changed. A span is four numbers: a tie's two ends, the
    first stop at which it stood, and the first at which it no longer did.
    """
    is_dated = has_dates(findings.db)
    if not (is_dated or has_changes(findings.db)):
        return None

    spans = _spans(findings, drawn, edges, DatedTimeline if is_dated else Timeline)
    times = spans[:, 2:]
    is_known = np.isfinite(times)
    periods = _periods(times[is_known], anonymous=findings.anonymous)
    stops, stop_of_time = np.unique(periods, return_inverse=True)
    if len(stops) < 2:
        return None

    steps = np.where(times < 0, 0, len(stops))  # this holds for the infinite times
    steps[is_known] = stop_of_time
    rows = np.column_stack([spans[:, :2].astype(np.int64), steps])
    rows = rows[steps[:, 0] < steps[:, 1]]
    return {
        "stops": [stop.strftime(_FORMATS[stops.dtype]) for stop in stops.tolist()],
        "spans": np.random.default_rng(0).permutation(rows).ravel(),
        "note": _BY_DATES if is_dated else _BY_SIGHTINGS,
    }


def _spans(findings: Findings, drawn: Numbers, edges: Numbers, kind: type[Timeline]) -> Reals:
    """A row for each time that a tie stood: its two ends, and the times from and until which it did."""
    db = findings.db
    ids = findings.ids[drawn]
    ended = np.array(ended_edges(db, ids.tolist()), np.int64).reshape(-1, 2)
    ties = np.concatenate([edges, places_by_id(db, ids)[ended]])
    if not findings.directed:
        ties.sort(axis=1)
    ties = np.unique(ties, axis=0)  # the stored order would tell when pseudonyms were found

    stored = ids[ties]
    if not findings.directed:
        stored.sort(axis=1)
    timeline = kind(db, id_limit(db), directed=findings.directed, until=None)
    rows = (
        (*tie, *span)
        for tie, nodes in zip(ties, stored, strict=True)
        for span in timeline.spans(*nodes.tolist())
    )
    return np.fromiter(rows, np.dtype((np.float64, 4)))


def _periods(times: Reals, *, anonymous: bool) -> _Periods:
    """The period of each time, in the finest unit that makes few enough stops.

    Follow records are public, so a day would tell whose a pseudonym is. Pseudonyms get months at the least.
    """
    moments = times.astype(np.int64).astype("datetime64[s]")
    days = len(np.unique(moments.astype(_DAYS)))
    if days <= _MOST_DAYS and not anonymous:
        return moments.astype(_DAYS if days > 1 else _HOURS)

    months = moments.astype(_MONTHS)
    if len(np.unique(months)) <= _MOST_MONTHS:
        return months
    return moments.astype(_YEARS)
