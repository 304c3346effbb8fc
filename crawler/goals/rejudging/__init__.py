"""Judges the accounts of a live network again after the terms have changed, under whichever goal.

`backlog.py` finds who needs it, `offers.py` prices the requests that could do it, and `goal.py` has those
compete with the goal's own.
"""

from crawler.goals.rejudging.goal import RejudgingGoal

__all__ = ["RejudgingGoal"]
