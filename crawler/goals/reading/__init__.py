"""A list's first reading, which every goal shares, and its checks on what servers send."""

from crawler.goals.reading.endless import EndlessLists
from crawler.goals.reading.first import FirstReading
from crawler.goals.reading.reordered import CheckedReading

__all__ = ["CheckedReading", "EndlessLists", "FirstReading"]
