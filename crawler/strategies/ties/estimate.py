"""The new ties expected on the rest of each list."""

import numpy as np

from crawler.graph import UNKNOWN
from crawler.strategies.arrays import Floats
from crawler.strategies.ties.group import Group

_GROWTH = 0.6
"""A list's ties are first taken to grow as this power of its length."""
_GUESS_WEIGHT = 2.0
"""How many observed ties that first guess counts for."""
_MIRROR = 0.5
"""What a tie on an account's other list counts for, since follows are often returned."""
_LEAST_UNREAD = 0.01
_LEAST_TIES = 1e-3
"""An unfinished list is never taken to be all read, or to hold nothing."""


def expected_ties(group: Group) -> Floats:
    """The ties on each list that are not yet known.

    A tie is known once either of its lists has shown it, so reading one side also measures the other.
    """
    length = _lengths(group)
    unread = group.unfinished * np.clip(1 - group.entries_read / (length + 1), _LEAST_UNREAD, 1)
    size = (length + 0.1) ** _GROWTH

    ties = size
    for _ in range(2):  # the second pass weighs the opposite side by the ties estimated in the first
        unread_of_side = (ties * unread).sum(axis=1, keepdims=True) / ties.sum(axis=1, keepdims=True)
        hidden = unread * group.opposite(unread_of_side)
        ties = _all_ties(group, size, shown=1 - hidden)

    unknown_entries = group.counts - group.graph.known[:, group.nodes]
    most_by_count = np.where(group.counts == UNKNOWN, np.inf, unknown_entries).clip(0)
    most = np.minimum(most_by_count, group.in_doubt)
    return np.asarray(np.minimum(ties * hidden, most) + _LEAST_TIES)


def _all_ties(group: Group, size: Floats, shown: Floats) -> Floats:
    """Each list's ties, known or not, if the share `shown` of them has come to light.

    A gamma prior in proportion to `size` is updated by the ties that are known.
    """
    found = group.known_with(np.ones_like(group.unfinished)).astype(float)
    guess = size * (found.sum() + 1) / ((size * shown).sum() + size.mean())
    due = guess * shown
    if group.graph.directed:
        found = found + _MIRROR * found[::-1]
        due = due + _MIRROR * due[::-1]
    return np.asarray(guess * (found + _GUESS_WEIGHT) / (due + _GUESS_WEIGHT))


def _lengths(group: Group) -> Floats:
    """Each list's length: by its count, or else by the pages read and to come."""
    page = np.where(np.isfinite(group.page_size), group.page_size, 0)
    to_come = group.unfinished * (group.pages_left - 0.5) * page  # the last page is half full
    by_pages = np.where(page > 0, group.entries_read + to_come, 1)
    by_count = np.maximum(group.counts, group.entries_read)
    return np.asarray(np.where(group.counts == UNKNOWN, by_pages, by_count))
