"""Run `python -m benchmarks.changes FOLDER GRAPH...`, with `--uneven` for an uneven fediverse."""

import argparse
import logging
import math
import sqlite3
import tempfile
from contextlib import closing
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from adapters.testing.virtual_time import EPOCH
from benchmarks.changes.one_host import OneHost
from benchmarks.changes.uneven import Uneven
from benchmarks.changes.world import TICKS, timed_edges
from crawler.graph import FOLLOWING

_DAY = 86_400
_SHARE_A_TICK = 0.03


class Staleness(NamedTuple):
    """What a tick may spend and does, and the wrong edges as a share of those that reading in turn leaves."""

    budget: int
    spent: float
    never_again: float
    outprobe: float


class InTurn:
    """The yardstick: reads whole lists one after another, and pays for nothing but their pages."""

    def __init__(self, case, known):
        self.edges = set(known)
        self._case = case
        self._graph = case.graph
        self._turns = cycle(case.lists)
        self._credit = 0
        self._held = {
            (node, direction): set(case.graph.lists[direction][node]) for node, direction in case.lists
        }

    def spend(self, requests):
        self._credit += requests
        while self._credit > 0:
            node, direction = next(self._turns)
            self._credit -= pages(self._case, node, direction)
            self._read(node, direction)

    def _read(self, node, direction):
        entries = set(self._graph.lists[direction][node])
        for entry in entries ^ self._held[node, direction]:
            pair = (node, entry) if direction == FOLLOWING else (entry, node)
            self._set_edge(self._graph.edge(*pair), is_present=entry in entries)

    def _set_edge(self, edge, *, is_present):
        change = set.add if is_present else set.discard
        change(self.edges, edge)
        for list_id, entry in zip(self._graph.ends(edge), reversed(edge), strict=True):
            if list_id in self._held:
                change(self._held[list_id], entry)


def pages(case, node, direction):
    length = len(case.graph.lists[direction][node])
    return max(1, math.ceil(length / case.page_size(node)))


def stored_edges(case, database):
    with closing(sqlite3.connect(database)) as connection:
        nodes = {number: case.node(key) for number, key in connection.execute("SELECT id, key FROM nodes")}
        edges = connection.execute("SELECT source, target FROM edges")
        return {case.graph.edge(nodes[source], nodes[target]) for source, target in edges}


def count_wrong(case, edges):
    """How many edges are missing or stale, in the lists that can be read."""
    readable = set(case.lists)
    return sum(1 for edge in edges ^ case.graph.edges if readable.intersection(case.graph.ends(edge)))


def measure(case, database, ticks):
    first_cost = case.crawl(database, EPOCH, seeds=case.seeds(), goal="changes", budget=10**9)
    budget = round(_SHARE_A_TICK * sum(pages(case, *list_id) for list_id in case.lists))
    first_edges = stored_edges(case, database)
    in_turn = InTurn(case, first_edges)

    spent = first_cost
    wrong = {"outprobe": 0, "in turn": 0, "never again": 0}
    for tick in range(1, ticks + 1):
        case.graph.tick()
        spent = case.crawl(database, EPOCH + (tick + 1) * _DAY, budget=spent + budget)
        in_turn.spend(budget)
        wrong["outprobe"] += count_wrong(case, stored_edges(case, database))
        wrong["in turn"] += count_wrong(case, in_turn.edges)
        wrong["never again"] += count_wrong(case, first_edges)

    return Staleness(
        budget=budget,
        spent=(spent - first_cost) / ticks,
        never_again=wrong["never again"] / wrong["in turn"],
        outprobe=wrong["outprobe"] / wrong["in turn"],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds NAME.txt.gz, with lines of `u v time`")
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--uneven", action="store_true")
    parser.add_argument("--ticks", type=int, default=TICKS)
    arguments = parser.parse_args()
    make_case = Uneven if arguments.uneven else OneHost
    logging.disable(logging.WARNING)

    print("\nKeeping a graph current: wrong edges, as a share of those left by reading in turn\n")
    print("| Graph | Requests a tick | Spent | Never again | outprobe |\n|---|---:|---:|---:|---:|")
    for name in arguments.graphs:
        case = make_case(timed_edges(arguments.folder, name))
        with tempfile.TemporaryDirectory() as folder:
            budget, spent, never_again, outprobe = measure(case, Path(folder, "crawl.db"), arguments.ticks)
        print(f"| {name} | {budget} | {spent:.0f} | {never_again:.2f} | {outprobe:.3f} |", flush=True)


if __name__ == "__main__":
    main()
