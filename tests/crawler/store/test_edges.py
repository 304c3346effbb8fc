"""The levels on which edges wait."""

import asyncio
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.store import edges
from crawler.store.file import create
from crawler.store.transaction import Transaction
from crawler.store.writer import open_writer
from tests.crawler.crawling import query

NODES = st.integers(0, 11)
PAIRS = st.lists(st.tuples(NODES, NODES), max_size=6)


def adding(pairs, **more):
    return Transaction(edges=[tuple(np.array(pairs, np.int32).reshape(-1, 2).T)], **more)


@settings(max_examples=15)
@given(st.lists(st.tuples(PAIRS, PAIRS), min_size=10, max_size=25))
def test_the_view_has_each_edge_once_whatever_its_level(tmp_path_factory, commits):
    database = tmp_path_factory.mktemp("levels") / "a.db"
    create(database)

    async def write():
        expected = set()
        async with open_writer(database) as writer:
            await writer.commit(Transaction(crawl={"directed": True}))
            for added, removed in commits:
                await writer.commit(adding(added, removed_edges=removed))
                expected = (expected | {(a, b) for a, b in added if a != b}) - set(removed)
                assert sorted(query(database, "SELECT * FROM edges")) == sorted(expected)
                assert writer.edges == len(expected)
            await writer.commit(Transaction(crawl={"stop_reason": "budget_spent"}))
        assert query(database, "SELECT * FROM edge_levels") == [(0, *edge) for edge in sorted(expected)]

    with patch.multiple(edges, _TOP_LEVEL_SIZE=2, _LARGE_BATCH=1):
        asyncio.run(write())


async def test_followers_who_are_already_known_do_not_each_rewrite_a_page(tmp_path):
    database = tmp_path / "a.db"
    create(database)
    log = tmp_path / "a.db-wal"
    async with open_writer(database) as writer:
        await writer.commit(adding([(node, 0) for node in range(1, 60_000)], crawl={"directed": True}))
        before = log.stat().st_size
        await writer.commit(adding([(node, 1) for node in range(2, 60_000, 600)]))
        assert log.stat().st_size - before < 10 * 4096


def test_edges_can_be_written_as_when_they_were_a_table(tmp_path):
    database = tmp_path / "a.db"
    create(database)
    query(database, "INSERT INTO edge_levels VALUES (2, 1, 2), (1, 1, 3)")
    query(database, "INSERT OR IGNORE INTO edges VALUES (1, 2), (4, 5)")
    query(database, "DELETE FROM edges WHERE target = 3")
    assert query(database, "SELECT * FROM edges ORDER BY source") == [(1, 2), (4, 5)]
    [(*_, plan)] = query(database, "EXPLAIN QUERY PLAN SELECT * FROM edges WHERE source = 1")
    assert "source=?" in plan
