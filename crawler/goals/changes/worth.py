"""The wrong edges that a request would correct: by reading a list again, or by fetching counts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.goals.changes.history.watched import Watched
from crawler.goals.changes.news import DAY, HOUR

Floats = NDArray[np.floating[Any]]
Marks = NDArray[np.bool_]

LEAST = 0.1
"""A request that promises fewer changes is not made, unless a list or a count is overdue."""
_WEEK = 7 * DAY
_PAGES_READ_WEEKLY = 10
_GROWTH = 0.7
"""Before a list has a record, its rate is taken to grow with this power of its length."""
_USUAL_RATE, _USUAL_WEIGHT, _OWN_WEIGHT = 0.02, 2.0, 0.7
"""A day, for a list of one entry; and how many changes that guess, and the crawl's own mean, weigh."""
_UNFOLLOWS, _CANCELLED = 0.2, 0.02
"""The shares of changes that only a whole reading shows, and that no count shows."""


@dataclass(frozen=True)
class Shapes:
    """`ListShape`, for each watched list."""

    page_size: Floats
    extra_requests: Floats
    newest_first: Marks
    recountable: Marks


class Worth:
    """Every array has an item for each watched list. `since` is when this run began."""

    def __init__(self, watched: Watched, shapes: Shapes, now: float, since: float, max_pages: float) -> None:
        def age(times: Any) -> Floats:
            return np.asarray(now - np.array(times))

        length, misses = np.array(watched.length), np.array(watched.misses)
        heard, whole, tried = age(watched.heard_at), age(watched.whole_at), age(watched.tried_at)
        gap, rate = np.array(watched.gap) * np.array(watched.trust), _rates(watched, length) / DAY
        self.unheard = rate * np.minimum(heard, 52 * _WEEK) * (misses == 0)
        """Changes to expect since the last count."""
        self._shapes, pages = shapes, np.floor(length / shapes.page_size) + 1
        self.whole_cost = np.minimum(pages, max_pages) + shapes.extra_requests
        self._top_cost = np.where(shapes.newest_first, 1 + shapes.extra_requests, self.whole_cost)

        new = np.maximum(gap, 0) + (1 - _UNFOLLOWS) * self.unheard
        top = shapes.newest_first * new / (self._top_cost + np.floor(new / shapes.page_size))
        fits = pages <= max_pages
        to_the_end = fits * (np.abs(gap) + self.unheard + _CANCELLED * rate * np.minimum(whole, 52 * _WEEK))
        overdue = fits * whole / (_WEEK * np.sqrt(np.maximum(pages / _PAGES_READ_WEEKLY, 1)))
        to_the_end = np.maximum(
            to_the_end / self.whole_cost, LEAST * (2 - 1 / np.maximum(overdue, 1)) * (overdue >= 1)
        )
        self.wants_whole = (to_the_end >= top) | (overdue >= 2)

        self._counted = shapes.recountable
        # Whoever starts a run wants to know how things stand now.
        self._unchecked = (heard >= HOUR) & ((heard >= now - since) | (self._counted & (heard >= DAY)))
        is_due = (self._unchecked & ~self._counted) | (~fits & (tried >= _WEEK))
        read = np.maximum(np.maximum(top, to_the_end), LEAST * is_due)
        retry = LEAST * (tried >= np.minimum(HOUR * 6.0 ** np.minimum(misses - 1, 5), _WEEK))
        self.read = np.where(misses > 0, retry, read) * (tried >= HOUR)
        """Of each request of a pass."""
        self.cost = np.where(self.wants_whole, self.whole_cost, self._top_cost)
        self._may_count = self._counted & (heard >= HOUR)

    def count(self, bar: float) -> tuple[Floats, Marks]:
        """What each fresh count would gain when a request is worth `bar`, and the counts that are overdue.

        A count pays by sending the next read to a list that has changed, and sparing one that has not.
        The changes are taken to be geometric, since they come in bursts.
        """
        mean, needed = self.unheard, bar * self._top_cost
        gain = mean * (mean / (1 + mean)) ** np.floor(needed) * (1 - needed % 1 / (1 + mean))
        gain -= np.maximum(mean - needed, 0)
        return gain * self._may_count * (self.read - self.unheard < bar), self._unchecked & self._may_count


def _rates(watched: Watched, length: NDArray[Any]) -> Floats:
    """Changes a day: each list's own record, drawn toward that of all lists of its length."""
    size, changes, days = (length + 1.0) ** _GROWTH, np.array(watched.changes), np.array(watched.days)
    usual = (changes.sum() + _USUAL_WEIGHT) / (days @ size + _USUAL_WEIGHT / _USUAL_RATE)
    return np.asarray((changes + _OWN_WEIGHT) / (days + _OWN_WEIGHT / (usual * size)))


def bar(worth: Floats, cost: Floats, requests: float) -> float:
    """What the last request is worth, when the best are made first."""
    order = np.flatnonzero(worth >= LEAST)
    order = order[np.argsort(-worth[order], kind="stable")]
    last = np.searchsorted(cost[order].cumsum(), requests)
    return float(worth[order[last]]) if last < len(order) else LEAST


def best_batches(worth: Floats, hosts: NDArray[Any], size: int, least: float) -> list[NDArray[np.intp]]:
    """The places of accounts to count together, in batches of one host that are worth `least`, best first."""
    order = np.flatnonzero(worth > 0)
    order = order[np.lexsort((-worth[order], hosts[order]))]
    rank = np.arange(len(order)) - np.searchsorted(hosts[order], hosts[order])
    starts = np.flatnonzero(rank % size == 0)
    totals = np.add.reduceat(worth[order], starts) if len(order) else worth[:0]
    ends = np.append(starts[1:], len(order))
    chosen = np.flatnonzero(totals >= least)
    return [order[starts[at] : ends[at]] for at in chosen[np.argsort(-totals[chosen], kind="stable")]]
