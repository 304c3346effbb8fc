"""Who follows whom among 40 million accounts, worked out on demand and stored nowhere.

This is the configuration model. Each account has a run of *stubs* for its followers and another for its
follows, and a fixed shuffle pairs the two kinds. So an edge shows on the lists at both of its ends.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

ACCOUNTS = 40_000_000
"""They are numbered from the most popular down."""

_STUB_BITS = 31
_STUBS = 1 << _STUB_BITS
_MULTIPLIERS = (0x7FEB352D, 0x446CA68B, 0x2C1B3C6D)
_INVERSES = tuple(pow(each, -1, _STUBS) for each in reversed(_MULTIPLIERS))
_CLASSES = 2000


class Stubs:
    """The stubs of one direction. Lengths are log-normal, and alike within a class of accounts."""

    def __init__(self, spread):
        bounds = np.unique(np.geomspace(1, ACCOUNTS + 1, _CLASSES).round().astype(np.int64)) - 1
        sizes = np.diff(bounds)
        weights = np.exp(-spread * ndtri((bounds[:-1] + sizes / 2) / ACCOUNTS))

        self._first_account = bounds[:-1]
        self._length = (weights * _STUBS / (weights @ sizes)).astype(np.int64)
        self._first_stub = np.cumsum(sizes * self._length) - sizes * self._length
        self._total = sizes @ self._length

    def of(self, account):
        """The account's stubs, as a range."""
        group = self._first_account.searchsorted(account, "right") - 1
        length = self._length.item(group)
        first = self._first_stub.item(group) + (account - self._first_account.item(group)) * length
        return range(first, first + length)

    def owners(self, stubs):
        """Rounding leaves about one stub in a hundred to nobody, so counts run a little high."""
        stubs = stubs[stubs < self._total]
        group = self._first_stub.searchsorted(stubs, "right") - 1
        return self._first_account[group] + (stubs - self._first_stub[group]) // self._length[group]


_FOLLOWERS = Stubs(spread=2.4)
_FOLLOWS = Stubs(spread=1.6)


def counts(account):
    """The reported numbers of its followers and of its follows."""
    return len(_FOLLOWERS.of(account)), len(_FOLLOWS.of(account))


def followers(account, start, stop):
    """Those at these places on the account's list of followers."""
    stubs = _shuffled(_FOLLOWERS.of(account)[start:stop], _MULTIPLIERS)
    return _others(account, _FOLLOWS.owners(stubs))


def follows(account, start, stop):
    """Those at these places on the list of whom the account follows."""
    stubs = _shuffled(_FOLLOWS.of(account)[start:stop], _INVERSES)
    return _others(account, _FOLLOWERS.owners(stubs))


@lru_cache(maxsize=1000)
def followed(account):
    """All whom the account follows."""
    return np.array(follows(account, 0, None), np.int32)


def _shuffled(run, multipliers):
    """Each step can be undone, so the inverse multipliers lead back."""
    stubs = np.arange(run.start, run.stop)
    for multiplier in multipliers:
        stubs ^= stubs >> 16
        stubs = stubs * multiplier % _STUBS
    return stubs ^ stubs >> 16


def _others(account, entries):
    return [entry for entry in dict.fromkeys(entries.tolist()) if entry != account]
