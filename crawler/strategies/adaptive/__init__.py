"""`maxout-adaptive`: the most new nodes for each unit of budget.

docs/methods/strategies.md gives the method.
"""

from crawler.strategies.adaptive.strategy import MaxOutAdaptive

__all__ = ["MaxOutAdaptive"]
