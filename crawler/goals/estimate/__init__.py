"""`--goal estimate`: how many members there are in all, from accounts drawn at random.

docs/methods/estimating.md explains the method.

estimator.py   the formulas
wave.py        one wave of draws: `offers.py` sets their chances, and `parents.py` counts the ways to each
measuring.py   a wave's figures, which `pooling.py` combines with the others'
knowledge.py   what the draws may know of the crawl, which `survey.py` gathers
goal.py        has the crawl read what was drawn (`reads.py`), and `record.py` saves it
"""

from crawler.goals.contract import GoalType
from crawler.goals.estimate.goal import EstimateGoal, check_settings

GOAL = GoalType(EstimateGoal, check_settings)
