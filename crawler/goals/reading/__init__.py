"""A list's first reading, which every goal shares, and its checks on what servers send."""

from crawler.goals.reading.endless import EndlessLists
from crawler.goals.reading.first import FirstReading

__all__ = ["EndlessLists", "FirstReading"]
