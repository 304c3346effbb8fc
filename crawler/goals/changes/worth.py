"""The wrong edges that a request would correct, by reading a watched list again or by fetching its count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adapters.rate import DAY, HOUR, WEEK
from crawler.goals.changes.arrays import Floats
from crawler.goals.changes.history.watched import NEVER, WatchedLists
from crawler.goals.changes.rates import daily_rates
from crawler.goals.contract import Marks

LEAST_WORTH = 0.1
"""A request that promises fewer changes is not made. One that is overdue is worth at least this."""

_CANCELLED_SHARE = 0.02
"""The share of changes that no count shows, because a follow and an unfollow cancel out."""
_LONGEST_AGE = 52 * WEEK
"""A list that was never read is taken to have been changing for so long."""
_PAGES_READ_WEEKLY = 10
"""A longer list is overdue for a whole pass less often than once a week."""
_RETRY_GROWTH = 6.0
"""Each time that a list is found closed, the wait for the next try grows by this factor, up to a week."""
_MOST_RETRY_STEPS = 5


@dataclass(frozen=True, kw_only=True)
class ShapeColumns:
    """How the watched lists are served: `ListShape` in columns, by slot."""

    page_size: Floats
    """Infinite where one request gives the whole list."""
    extra_requests: Floats
    newest_first: Marks
    has_counts: Marks
    """Whether a request for counts can give the list's count."""


class ListWorth:
    """Weighs all the watched lists at one moment. Every array has an item for each slot."""

    def __init__(
        self,
        watched: WatchedLists,
        shapes: ShapeColumns,
        *,
        max_pages: float,
        run_began_at: float,
        now: float,
    ) -> None:
        self._shapes = shapes
        self._run_age = now - run_began_at
        self._heard_age = _ages(watched.heard_at, now)
        self._whole_age = _ages(watched.whole_at, now)
        self._tried_age = _ages(watched.tried_at, now)
        self._is_demanded = np.array(watched.tried_at) == NEVER
        self._misses = np.array(watched.misses)

        self._pages = np.floor(np.array(watched.length) / shapes.page_size) + 1
        self._can_be_whole = self._pages <= max_pages
        self._whole_cost = np.minimum(self._pages, max_pages) + shapes.extra_requests
        self._top_cost = np.where(shapes.newest_first, 1 + shapes.extra_requests, self._whole_cost)

        self._gap = np.array(watched.gap)
        self._rate = daily_rates(watched) / DAY
        self._unheard = np.where(self._misses == 0, self._changes_in(self._heard_age), 0)
        """The changes to expect since each list was last heard of."""

        lateness = self._lateness()
        top_worth = self._worth_of_top()
        whole_worth = np.maximum(self._worth_of_whole(), _worth_of_being_late(lateness))

        self.wants_whole = (whole_worth >= top_worth) | (lateness >= 2)
        """Whether a pass should go on to the list's end, and not only read its top."""
        self.pass_cost = np.where(self.wants_whole, self._whole_cost, self._top_cost)
        self.pass_worth = self._apply_timing(np.maximum(top_worth, whole_worth))
        """What each request of a pass is worth."""

    def count_worth(self, cutoff: float) -> Floats:
        """What a fresh count of each list would gain, when a request can earn `cutoff` elsewhere."""
        may_count = self._shapes.has_counts & (self._heard_age >= HOUR)
        is_read_anyway = self.pass_worth - self._unheard >= cutoff
        gain = _gain_from_knowing(self._unheard, price=cutoff * self._top_cost)
        worth = np.where(may_count & ~is_read_anyway, gain, 0)

        has_requests_to_spare = cutoff <= LEAST_WORTH
        if has_requests_to_spare:
            worth[may_count & self._needs_a_look()] += LEAST_WORTH
        return worth

    def _changes_in(self, seconds: Floats) -> Floats:
        return np.asarray(self._rate * np.minimum(seconds, _LONGEST_AGE))

    def _worth_of_top(self) -> Floats:
        """The new follows for each request, in the lists that show them first."""
        follows = np.maximum(self._gap, 0) + self._unheard
        cost = self._top_cost + np.floor(follows / self._shapes.page_size)
        return np.where(self._shapes.newest_first, follows / cost, 0)

    def _worth_of_whole(self) -> Floats:
        """The changes of any kind for each request, in the lists that `--max-pages` does not cut off."""
        cancelled = _CANCELLED_SHARE * self._changes_in(self._whole_age)
        changes = np.abs(self._gap) + self._unheard + cancelled
        return np.where(self._can_be_whole, changes / self._whole_cost, 0)

    def _lateness(self) -> Floats:
        """The time since the last whole pass, in units of the longest time that should go between two."""
        interval = WEEK * np.sqrt(np.maximum(self._pages / _PAGES_READ_WEEKLY, 1))
        age = np.where(self._is_demanded, self._tried_age, self._whole_age)
        return np.where(self._can_be_whole, age / interval, 0)

    def _needs_a_look(self) -> Marks:
        """Marks the lists not heard of in this run, or within a day if a count can tell of them."""
        # Whoever starts a run wants to know how things stand now.
        is_new_to_run = self._heard_age >= self._run_age
        count_is_old = self._shapes.has_counts & (self._heard_age >= DAY)
        return (is_new_to_run | count_is_old) & (self._heard_age >= HOUR)

    def _apply_timing(self, worth: Floats) -> Floats:
        """Raises the worth of passes that are due anyway, and takes that of those that must wait."""
        only_a_pass_can_tell = self._needs_a_look() & ~self._shapes.has_counts
        top_is_overdue = ~self._can_be_whole & (self._tried_age >= WEEK)
        worth = np.where(only_a_pass_can_tell | top_is_overdue, np.maximum(worth, LEAST_WORTH), worth)

        retry_steps = np.minimum(self._misses - 1, _MOST_RETRY_STEPS)
        retry_wait = np.minimum(HOUR * _RETRY_GROWTH**retry_steps, WEEK)
        retry_worth = np.where(self._tried_age >= retry_wait, LEAST_WORTH, 0)
        worth = np.where(self._misses > 0, retry_worth, worth)

        return np.where(self._tried_age >= HOUR, worth, 0)


def _ages(times: Sequence[float], now: float) -> Floats:
    return np.asarray(now - np.array(times, float))


def _worth_of_being_late(lateness: Floats) -> Floats:
    """Makes an overdue pass just worth its requests, and up to twice that the later it is."""
    worth = LEAST_WORTH * (2 - 1 / np.maximum(lateness, 1))
    return np.where(lateness >= 1, worth, 0)


def _gain_from_knowing(mean: Floats, price: Floats) -> Floats:
    """What it gains to learn a list's number of changes before deciding whether to read it at a price.

    With the number X known, the list is read only if that pays, which earns the mean of max(X - price, 0).
    Without it, the choice earns max(mean - price, 0). X is taken to be geometric, as changes come in bursts.
    """
    chance_of_one_more = mean / (1 + mean)
    informed = mean * chance_of_one_more ** np.floor(price) * (1 - price % 1 / (1 + mean))
    blind = np.maximum(mean - price, 0)
    return np.asarray(informed - blind)
