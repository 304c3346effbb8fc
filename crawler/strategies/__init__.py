"""Ways to choose what to read next. This is all that a strategy's author needs to import."""

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch, Strategy

__all__ = ["Ask", "Batch", "ObservedGraph", "Strategy"]
