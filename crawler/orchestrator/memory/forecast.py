"""How much memory a crawl of some size takes. docs/methods/benchmarks.md has the measured peaks."""

from typing import NamedTuple

_HELD_A_NODE = 220
_HELD_AN_EDGE = 22
_PASSING_A_NODE = 130
_PASSING_AN_EDGE = 30
_PASSING_AN_UNSAVED_NODE = 500
_PASSING_AT_ANY_SIZE = 32 * 2**20
"""For the replies in flight, SQLite's cache and the daemon's page."""


class CrawlSize(NamedTuple):
    """The counts on which a crawl's memory depends."""

    nodes: int
    edges: int
    unsaved_nodes: int = 0

    @property
    def held_bytes(self) -> int:
        """What the crawl takes between two rounds."""
        return _HELD_A_NODE * self.nodes + _HELD_AN_EDGE * self.edges

    @property
    def passing_bytes(self) -> int:
        """What it takes beyond that for a moment: to choose a round, to grow an array and to commit."""
        for_a_round = _PASSING_A_NODE * self.nodes + _PASSING_AN_EDGE * self.edges
        for_a_commit = _PASSING_AN_UNSAVED_NODE * self.unsaved_nodes
        return _PASSING_AT_ANY_SIZE + for_a_round + for_a_commit
