"""Work that grows with the crawl must not be done for each page or each change. These tests count it."""

import random

import pytest

from crawler.goals.changes.history.count_log import CountLog
from crawler.goals.changes.history.leavers import Leavers
from crawler.goals.changes.history.node_set import NodeSet
from crawler.goals.changes.history.record import History
from crawler.goals.changes.history.watched import NEVER, WatchedLists
from crawler.goals.changes.rates import note_changes
from crawler.graph import FOLLOWERS, WorkingGraph
from crawler.members.depths import Depths
from crawler.store.rows import CountRow, WatchedRow
from crawler.store.transaction import Transaction
from tests.crawler.changes.network import DAY, Network
from tests.crawler.crawling import query, value

STARS = [f"star{n}" for n in range(12)]
FANS_OF_EACH = 12


def unread_row(node):
    return WatchedRow(node, "followers", 1.0, NEVER, NEVER, NEVER, NEVER, 0, 0)


def calls_of(monkeypatch, owner, name):
    """A list that gets an item for each later call of a method."""
    calls = []
    method = getattr(owner, name)

    def counting(*arguments):
        calls.append(arguments)
        return method(*arguments)

    monkeypatch.setattr(owner, name, counting)
    return calls


@pytest.fixture
def stars(tmp_path, monkeypatch):
    follows = [(f"{star}-{n}", star) for star in STARS for n in range(FANS_OF_EACH)]
    network = Network(monkeypatch, tmp_path / "a.db", follows)
    network.crawl(seeds=STARS, depth=0, direction="followers")
    return network


def test_changes_that_move_no_member_are_taken_into_the_graph_together(stars, monkeypatch):
    for star in STARS:
        stars.unfollow(f"{star}-0", star)
    rebuilds = calls_of(monkeypatch, WorkingGraph, "remove_edges")
    measurings = calls_of(monkeypatch, Depths, "measure")

    stars.crawl(30 * DAY)
    assert len(stars.changes()) == len(STARS)
    assert len(rebuilds) == 1
    assert len(measurings) == 2  # as the run begins, and as it ends


def test_the_depths_of_others_are_right_when_a_run_ends(stars):
    stars.unfollow("star0-0", "star0")
    stars.follow("newcomer", "star1")
    stars.crawl(30 * DAY)
    depths = dict(query(stars.database, "SELECT key, depth FROM accounts"))
    assert (depths["star0-0"], depths["newcomer"]) == (None, 1)


def test_an_ended_edge_does_not_come_back_through_a_merge():
    graph = WorkingGraph(directed=True)
    graph.add_nodes(4, 0)
    graph.add_page(1, 0, FOLLOWERS, [1, 2], 2)
    history = History(graph, Leavers([]), 0)
    history.watched.add(unread_row(0), NodeSet([1, 2]))

    history.note_whole_list((0, FOLLOWERS), NodeSet([2]), began=5, now=6)
    graph.merge(1, 3)
    history.edits.update_graph()
    sources, _ = graph.snapshot().arcs.nonzero()
    assert sources.tolist() == [2]


def test_an_opt_out_takes_its_counts_out_of_the_log(stars):
    logged = "SELECT count(*) FROM count_log JOIN nodes ON id = node WHERE key = 'star0'"
    stars.crawl(DAY)
    assert value(stars.database, logged) > 0

    stars.opted_out.add("star0")
    stars.crawl(DAY, requests=1 + len(STARS) // 4)
    stars.crawl(30 * DAY)
    assert value(stars.database, "SELECT count(*) FROM watched") == len(STARS) - 1
    assert value(stars.database, logged) == 0


class SavedLists:
    """Watched lists, and the rows that their commits have left in a file."""

    def __init__(self, size):
        self.rows = {node: unread_row(node) for node in range(size)}
        self.log = {}
        self.rows_written = 0
        self.watched, self.count_log = self.reloaded()

    def reloaded(self):
        watched = WatchedLists()
        for row in self.rows.values():
            watched.add(row, NodeSet())
        count_log = CountLog(watched)
        count_log.load(self.log.values())
        return watched, count_log

    def commit(self):
        transaction = Transaction()
        self.count_log.write_to(transaction)
        for row in self.watched.take_rows():
            self.rows[row.node] = row
            self.rows_written += 1
        self.log |= {row.number: row for row in transaction.rows[CountRow]}
        for (number,) in transaction.deleted[CountRow]:
            del self.log[number]


def all_figures(watched):
    return [getattr(watched, name) for name in WatchedRow._fields[2:]]


@pytest.mark.parametrize("seed", range(5))
def test_the_rows_and_the_log_hold_every_figure_after_each_commit(seed):
    rng = random.Random(seed)
    saved = SavedLists(10)
    for now in range(1, 200):
        watched = saved.watched
        for slot in rng.sample(range(10), rng.randrange(4)):
            note_changes(watched, slot, rng.random(), now)
            watched.reported[slot] = now
        for slot in rng.sample(range(10), rng.randrange(2)):
            watched.gap[slot] = now
            watched.top_at[slot] = now
            watched.changed.add(slot)

        saved.commit()
        assert all_figures(saved.reloaded()[0]) == all_figures(watched)
        assert len(saved.log) <= 3 * 10
        if rng.random() < 0.1:
            saved.watched, saved.count_log = saved.reloaded()


def test_counts_rewrite_no_row_until_the_log_is_long():
    saved = SavedLists(100)
    for now in range(1, 201):
        note_changes(saved.watched, now % 100, 0, now)
        saved.commit()
    assert saved.rows_written == 0

    note_changes(saved.watched, 0, 0, 201)
    saved.commit()
    assert (saved.rows_written, saved.log) == (100, {})
