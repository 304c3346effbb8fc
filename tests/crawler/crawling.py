"""What the tests of whole crawls share."""

import asyncio
import json
import sqlite3
import subprocess
import sys
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path

import networkx as nx
from typer.testing import CliRunner

from adapters.context import Context
from crawler.cli import app
from crawler.orchestrator.memory.machine import read_memory
from crawler.session.crawling import run_crawl
from crawler.session.run import Invocation

LIVE = {"source": "mastodon", "contact": "tests@example.org", "allow_private": True}
LIVE_FLAGS = ["--source", "mastodon", "--contact", "tests@example.org", "--allow-private"]
NO_LIMIT = 10**9


def social_graph(nodes=300, seed=1, directed=False):
    """Connected, with hubs and triangles. Nodes are "n0", "n1" and so on."""
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(nodes, 3, 0.3, seed=seed), "n{}".format)
    if not directed:
        return graph
    arcs = nx.DiGraph()
    for index, (a, b) in enumerate(graph.edges):
        arcs.add_edges_from([[(a, b)], [(b, a)], [(a, b), (b, a)]][index % 3])
    return arcs


def write_graph(graph, path):
    header = "# Directed graph\n" if graph.is_directed() else ""
    path.write_text(header + "".join(f"{a} {b}\n" for a, b in graph.edges))
    return path


def query(database, sql, *arguments):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(sql, arguments).fetchall()


def value(database, sql, *arguments):
    return query(database, sql, *arguments)[0][0]


def stored_edges(database):
    return set(query(database, "SELECT source, target FROM follows"))


def pages_read(database):
    return query(database, "SELECT key, direction FROM pages JOIN nodes ON nodes.id = node ORDER BY pages.id")


def assert_sound(database):
    """The file is whole, its totals are true, each name has one owner, and no row names a missing node."""
    assert query(database, "PRAGMA integrity_check") == [("ok",)]
    assert query(database, "SELECT nodes, edges, requests, probes FROM crawl") == query(
        database,
        "SELECT (SELECT count(*) FROM nodes), (SELECT count(*) FROM edges), total(requests), total(probes)"
        " FROM ledger",
    )
    assert query(database, "SELECT key FROM nodes GROUP BY key HAVING count(*) > 1") == []
    assert query(database, "SELECT alias FROM aliases GROUP BY alias HAVING count(*) > 1") == []
    uses = "SELECT source FROM edges UNION SELECT target FROM edges UNION SELECT node FROM lists"
    assert query(database, f"{uses} UNION SELECT node FROM aliases EXCEPT SELECT id FROM nodes") == []


def outprobe(*arguments):
    """Runs the command in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def reported(*arguments):
    result = outprobe(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def start_process(*arguments, **options):
    command = [sys.executable, "-m", "crawler", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes | options)


@asynccontextmanager
async def running(database, clock, *, daemon=True, read_memory=read_memory, **settings):
    """A daemon, or a crawl, that is stopped when the block ends."""
    context = Context(clock=clock)
    run = Invocation(
        database=database, given=settings, context=context, daemon=daemon, read_memory=read_memory
    )
    task = asyncio.create_task(run_crawl(run))
    try:
        yield task
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
