"""The new ties expected on the rest of each list."""

import numpy as np

from crawler.graph import UNKNOWN
from crawler.strategies.arrays import Floats
from crawler.strategies.ties.group import Group

_GROWTH = 0.6
"""A list's ties are taken to grow as this power of its length."""
_LEAST_UNREAD = 0.01
_LEAST_LENGTH = 0.1
_LEAST_TIES = 1e-3
"""An unfinished list is never taken to be all read, or to hold nothing."""


def expected_ties(group: Group) -> Floats:
    """The ties on each list that are not yet known.

    A tie is known once either of its lists has shown it, so reading one side also uses up the other.
    """
    length = _lengths(group)
    size = (length + _LEAST_LENGTH) ** _GROWTH
    unread = group.unfinished * np.clip(1 - group.entries_read / (length + 1), _LEAST_UNREAD, 1)
    unread_of_side = (size * unread).sum(axis=1, keepdims=True) / size.sum(axis=1, keepdims=True)
    hidden_size = size * unread * group.opposite(unread_of_side)

    # The ties found in what has come to light give the rate for the rest.
    found = 2 * group.ties.nnz  # each stands on two lists
    shown_size = (size - hidden_size).sum()
    rate = (found + 1) / (shown_size + size.mean())
    return np.asarray(np.minimum(rate * hidden_size, group.in_doubt) + _LEAST_TIES)


def _lengths(group: Group) -> Floats:
    """Each list's length: by its count, or else by the pages read and to come."""
    page = np.where(np.isfinite(group.page_size), group.page_size, 0)
    to_come = group.unfinished * (group.pages_left - 0.5) * page  # the last page is half full
    by_pages = np.where(page > 0, group.entries_read + to_come, 1)
    by_count = np.maximum(group.counts, group.entries_read)
    return np.asarray(np.where(group.counts == UNKNOWN, by_pages, by_count))
