"""How many of each page's new nodes have turned out to be members."""

from typing import NamedTuple

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.arrays import Flags, Floats, running_totals


class Finds(NamedTuple):
    """What became of the nodes that each page of the log was the first to show."""

    members: Floats
    """How many are members."""
    judged: Floats
    """How many are no longer undecided."""


def finds(graph: ObservedGraph, member: Flags, judged: Flags) -> Finds:
    """Counts the members and the judged nodes among each page's new nodes.

    The log does not name those nodes. But nodes are numbered as they are found, so a round's nodes fall to
    its pages in order. A merge may shift a few.
    """
    log = graph.log
    order = np.argsort(graph.found_round, kind="stable")
    rounds = graph.found_round[order]
    round_start = np.searchsorted(rounds, log.round, "left")
    round_end = np.searchsorted(rounds, log.round, "right")

    ends = round_start + running_totals(log.round, log.new_nodes).astype(np.intp)
    starts = np.minimum(ends - log.new_nodes, round_end)
    ends = np.minimum(ends, round_end)

    def count(flags: Flags) -> Floats:
        totals = np.zeros(len(order) + 1, np.int32)
        np.cumsum(flags[order], out=totals[1:])
        return np.asarray(totals[ends] - totals[starts], float)

    return Finds(members=count(member), judged=count(judged))
