"""Estimates how often each watched list changes."""

import numpy as np

from adapters.rate import DAY
from crawler.goals.changes.arrays import Floats
from crawler.goals.changes.history.watched import NEVER, WatchedLists

_GROWTH = 0.7
"""Until a list has a record of its own, its rate is taken to grow with this power of its length."""
_GUESSED_RATE = 0.02
"""Changes a day in an empty list, until the crawl has measured that."""
_GUESS_WEIGHT = 2.0
"""That guess weighs as much as so many changes found in the whole crawl."""
_USUAL_WEIGHT = 0.7
"""The usual rate for a list's length weighs as much as so many changes found in the list itself."""


def note_changes(watched: WatchedLists, slot: int, changes: float, now: float) -> None:
    """Records that a list is heard of now, and has had so many changes since it last was."""
    if watched.heard_at[slot] != NEVER:
        watched.changes[slot] += changes
        watched.days[slot] += max(0.0, now - watched.heard_at[slot]) / DAY
    watched.heard_at[slot] = now
    watched.counted.add(slot)


def daily_rates(watched: WatchedLists) -> Floats:
    """Each list's changes a day: its own record, drawn toward the usual rate for its length."""
    changes = np.array(watched.changes)
    days = np.array(watched.days)
    size = (np.array(watched.length) + 1.0) ** _GROWTH

    rate_per_size = (changes.sum() + _GUESS_WEIGHT) / (days @ size + _GUESS_WEIGHT / _GUESSED_RATE)
    usual = rate_per_size * size
    return np.asarray((changes + _USUAL_WEIGHT) / (days + _USUAL_WEIGHT / usual))
