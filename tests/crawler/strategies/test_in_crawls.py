"""Strategies meet what no replay shows them: overlapping rounds, refusals and erased nodes."""

import sqlite3
from contextlib import closing

import networkx as nx
import pytest
from typer.testing import CliRunner

import crawler
from crawler.cli import app
from crawler.strategies.registry import BUILT_IN
from tests.crawler.strategies.graphs import clustered
from tests.servers import Fediverse


@pytest.mark.parametrize("strategy", [name for name in BUILT_IN if name != "maxout-adaptive"])
async def test_a_live_crawl_reaches_every_account(strategy, clock, tmp_path):
    graph = clustered(16, directed=True)
    async with Fediverse(graph, 3, clock=clock) as fediverse:
        result = await crawler.crawl_async(
            tmp_path / "crawl.db", source="mastodon", seeds=[fediverse.handle(15)], strategy=strategy,
            budget=1000, batch=4, contact="me@example.org", allow_private=True, clock=clock,
        )  # fmt: skip
    assert (result.stop_reason, result.nodes, result.edges) == ("frontier_empty", 16, graph.size())


@pytest.mark.parametrize("strategy", ["maxout", "random-walk"])
def test_memory_outlives_the_nodes_that_it_names(strategy, tmp_path):
    settings = {"source": nx.path_graph(30), "seeds": [0], "strategy": strategy, "unit": "probes"}
    database = crawler.crawl(tmp_path / "crawl.db", budget=5, **settings).database
    for key in "345":
        assert CliRunner().invoke(app, ["forget", str(database), key]).exit_code == 0
    crawler.crawl(database, budget=8, **settings | {"seeds": [20]})
    with closing(sqlite3.connect(database)) as connection:
        keys = {int(key) for (key,) in connection.execute("SELECT key FROM nodes")}
    assert len(keys - {0, 1, 2}) == 5
