"""What counts as a gain. A goal says which lists are worth reading and who ranks them.

`contract.py` has what the orchestrator asks of a goal, and `registry.py` finds a goal's module by its name.
"""

from crawler.goals.contract import Frontier, Goal
from crawler.goals.registry import check_goal, make_goal

__all__ = ["Frontier", "Goal", "check_goal", "make_goal"]
