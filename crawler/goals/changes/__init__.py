"""`--goal changes`: a read is worth the wrong edges that it would correct. docs/changes.md has the method."""

from crawler.goals.changes.goal import ChangesGoal
from crawler.goals.changes.history.hooks import load_history

__all__ = ["ChangesGoal", "load_history"]
