"""The in-memory graph: `WorkingGraph` grows, and strategies get `ObservedGraph` snapshots of it."""

from crawler.graph.links import ERASED
from crawler.graph.observed import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, OPEN, UNKNOWN, ObservedGraph
from crawler.graph.working import WorkingGraph, directions_read

__all__ = [
    "CLOSED",
    "COMPLETE",
    "ERASED",
    "FOLLOWERS",
    "FOLLOWING",
    "OPEN",
    "UNKNOWN",
    "ObservedGraph",
    "WorkingGraph",
    "directions_read",
]
