"""Ranks accounts by the smoothed share of their followers who are members.

An account with k member followers among n scores k / (n + s). A celebrity has a large k and a tiny share.
The smoothing s keeps an account with one follower, who is a member, from coming first. How much of it is
needed differs widely between groups, so it is chosen to rank the known members best.
"""

import numpy as np
from numpy.typing import NDArray

from crawler.store.findings import NO_COUNT, Marks, Numbers

Shares = NDArray[np.float64]

_SMOOTHINGS = (1, 3, 10, 30, 100, 300, 1000)
_USUAL_SMOOTHING = 10
_MEMBERS_TO_LEARN_FROM = 30


def audiences(seen: Numbers, reported: Numbers) -> Numbers:
    """How many followers each account has. One without a count is taken to be of the usual size."""
    is_reported = reported != NO_COUNT
    if not is_reported.any():
        return seen

    usual = int(np.median(reported[is_reported]))
    return np.maximum(seen, np.where(is_reported, reported, usual))


def smoothed_shares(by_members: Numbers, followers: Numbers, member: Marks) -> Shares:
    """Each account's score, which is 0 if no member follows it."""
    followed = by_members > 0
    smoothing = _best_smoothing(by_members[followed], followers[followed], member[followed])
    return np.asarray(by_members / (followers + smoothing))


def _best_smoothing(by_members: Numbers, followers: Numbers, member: Marks) -> int:
    if member.sum() < _MEMBERS_TO_LEARN_FROM:
        return _USUAL_SMOOTHING
    return max(_SMOOTHINGS, key=lambda each: _average_precision(by_members / (followers + each), member))


def _average_precision(scores: Shares, member: Marks) -> float:
    """The mean, over the members, of the share of members among those who score at least as high."""
    ordered = np.sort(scores)
    of_members = np.sort(scores[member])
    accounts_above = len(ordered) - np.searchsorted(ordered, of_members)
    members_above = len(of_members) - np.searchsorted(of_members, of_members)
    return float(np.mean(members_above / accounts_above))
