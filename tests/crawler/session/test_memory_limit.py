"""Whole runs under --max-memory."""

import subprocess
import sys
from pathlib import Path

import pytest

from adapters import BadInput
from crawler import open_crawl
from crawler.orchestrator.memory.machine import Ceiling, MemoryReading
from crawler.presentation.monitor.metrics import exposition
from crawler.presentation.monitor.page import render
from crawler.store.header import header_of
from crawler.store.seeds import add_seeds
from crawler.store.snapshot import read_snapshot
from crawler.store.status import read_status
from tests.crawler.crawling import (
    LIVE,
    NO_LIMIT,
    assert_sound,
    outprobe,
    query,
    reported,
    running,
    social_graph,
    stored_edges,
    value,
    write_graph,
)
from tests.crawler.monitor.support import Document
from tests.servers import Fediverse

MIB = 2**20
GIB = 2**30
PAUSED = "paused: memory limit"


class InventedMachine:
    """A machine of 16 GiB, on which the process holds what `resident` returns."""

    def __init__(self, resident):
        self.resident = resident
        self.taken_by_others = 0

    def __call__(self):
        resident = self.resident()
        free = 16 * GIB - resident - self.taken_by_others
        return MemoryReading(resident, resident, [Ceiling("the machine's memory", 16 * GIB, free)])


def fills_at(requests, net):
    """A machine on which the process jumps to 1 GiB once it has made so many requests."""
    return InventedMachine(lambda: GIB if net.requests >= requests else 100 * MIB)


async def test_a_crawl_stops_cleanly_and_goes_on_with_more(tmp_path, clock, caplog):
    database = tmp_path / "a.db"
    graph = social_graph(100, directed=True)
    async with Fediverse(graph, hosts=3, clock=clock) as net:
        options = {"seeds": [net.handle("n0")], "budget": NO_LIMIT, "read_memory": fills_at(30, net), **LIVE}
        async with running(database, clock, daemon=False, max_memory="1G", **options) as task:
            await task
        stopped = open_crawl(database)
        assert (stopped.stop_reason, stopped.requests) == ("memory_limit", net.requests)
        assert "holds 1 GiB of memory" in caplog.text
        assert "It stopped when it neared the limit of its memory." in stopped.summary()["methods"]
        assert_sound(database)

        async with running(database, clock, daemon=False, **options) as task:
            await task
        assert open_crawl(database) == stopped  # the limit is remembered

        async with running(database, clock, daemon=False, max_memory="2G", **options) as task:
            await task
        assert "The remembered --max-memory 1 GiB becomes 2 GiB" in caplog.text
        assert open_crawl(database).stop_reason == "frontier_empty"
        assert len(stored_edges(database)) == len(graph.edges) > stopped.edges


@pytest.mark.parametrize("goal", ["nodes", "ties", "changes"])
async def test_a_daemon_stays_up_says_why_and_goes_on_after_a_restart(tmp_path, clock, caplog, goal):
    database = tmp_path / "a.db"
    async with Fediverse(social_graph(100, directed=True), hosts=3, clock=clock) as net:
        options = {"seeds": [net.handle("n0")], "budget_per": "9000/1h", "goal": goal, "depth": 3, **LIVE}
        options["read_memory"] = fills_at(10, net)
        async with running(database, clock, max_memory="1G", **options) as task:
            await clock.sleep(300)
            requests = net.requests
            add_seeds(database, [net.handle("n99")])
            await clock.sleep(300)
            snapshot = read_snapshot(database, clock.now())
            status = outprobe("status", database).stdout
            assert not task.done()

        assert (net.requests, snapshot.status.pending_seeds) == (requests, 1)
        assert snapshot.status.activity == PAUSED
        assert "larger --max-memory" in status
        assert "stopped discovering" in Document(render(snapshot, served=True))["memory"]
        assert b"outprobe_at_memory_limit 1.0" in exposition(snapshot.status)
        assert caplog.text.count("too near --max-memory 1 GiB") == 1

        async with running(database, clock, max_memory="2G", **options):
            await clock.sleep(60)
            assert b"outprobe_at_memory_limit 0.0" in exposition(read_status(database, clock.now()))
        assert net.requests > requests + 10


async def test_a_daemon_goes_on_when_other_programs_give_memory_back(tmp_path, clock):
    database = tmp_path / "a.db"
    machine = InventedMachine(lambda: GIB)
    machine.taken_by_others = 15 * GIB
    async with (
        Fediverse(social_graph(20, directed=True), clock=clock) as net,
        running(database, clock, seeds=[net.handle("n0")], budget=NO_LIMIT, read_memory=machine, **LIVE),
    ):
        await clock.sleep(100)
        assert (header_of(database).activity, header_of(database).nodes) == (PAUSED, 0)
        machine.taken_by_others = 0
        await clock.sleep(200)
        assert header_of(database).nodes == 20


@pytest.fixture
def source(tmp_path):
    return f"dataset:{write_graph(social_graph(50), tmp_path / 'graph.txt')}"


@pytest.fixture
def too_large(tmp_path, source):
    """A small crawl whose totals claim a billion edges."""
    database = tmp_path / "a.db"
    reported("crawl", database, "--source", source, "--seed", "n0", "--budget", 2)
    query(database, "UPDATE crawl SET edges = 1000000000")
    return database


def test_the_command_says_what_to_do(tmp_path, source):
    flags = ["--source", source, "--seed", "n0", "--budget", 20, "--max-memory", "10M"]
    result = outprobe("crawl", tmp_path / "a.db", *flags)
    assert result.exit_code == 0
    assert "Stopped (memory_limit)" in result.stdout
    assert "larger --max-memory" in result.stdout


async def test_a_spent_budget_ends_a_daemon_that_lacks_memory_too(tmp_path, clock, source):
    options = {"source": source, "seeds": ["n0"], "budget": 0, "max_memory": "10M", "time": "1h"}
    async with running(tmp_path / "a.db", clock, **options) as task:
        await task
    assert open_crawl(tmp_path / "a.db").stop_reason == "budget_spent"


async def test_a_crawl_refuses_a_database_that_does_not_fit_and_leaves_it_alone(too_large, clock):
    before = header_of(too_large)
    with pytest.raises(BadInput, match=r"to load the \d+ nodes of .*Raise --max-memory"):
        async with running(too_large, clock, daemon=False, budget=9, max_memory="1G") as task:
            await task
    assert header_of(too_large) == before


@pytest.mark.parametrize(("activity", "reason"), [(None, "memory_limit"), ("crawling", "crashed")])
async def test_a_daemon_stays_up_on_a_database_that_does_not_fit(too_large, clock, activity, reason):
    query(too_large, "UPDATE crawl SET activity = ?", activity)
    async with running(too_large, clock, budget=9, max_memory="1G", time="1h") as task:
        await clock.sleep(1800)
        assert read_status(too_large, clock.now()).activity == PAUSED
        await task
    assert read_status(too_large, clock.now()).stop_reason == reason
    assert value(too_large, "SELECT count(*) FROM runs") == 1


async def test_a_daemon_loads_the_database_once_it_fits(too_large, clock):
    ceilings = [Ceiling("the machine's memory", 999 * GIB, GIB)]
    async with running(too_large, clock, budget=9, read_memory=lambda: MemoryReading(0, 0, ceilings)) as task:
        await clock.sleep(100)
        assert open_crawl(too_large).requests == 2
        ceilings[0] = ceilings[0]._replace(free=999 * GIB)
        await task
    assert (open_crawl(too_large).requests, open_crawl(too_large).stop_reason) == (9, "budget_spent")


REAL_CRAWL = """
import resource, sys, psutil
from pathlib import Path
from benchmarks.bluesky.crawl import Usage, crawl, seeds

now = psutil.Process().memory_info()
limit = now.rss + 100 * 2**20
settings = {"max_memory": limit}
if sys.argv[2] == "addresses":
    limit = now.vms + 480 * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    settings = {}
crawl(Path(sys.argv[1]), seeds=seeds(5), budget=50_000, **settings)
print(Usage.now().peak_bytes / limit)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
@pytest.mark.parametrize("bound", ["resident", "addresses"])
def test_a_real_process_stops_below_its_limit(tmp_path, bound):
    command = [sys.executable, "-c", REAL_CRAWL, tmp_path / "a.db", bound]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    stopped = open_crawl(tmp_path / "a.db")
    assert stopped.stop_reason == "memory_limit"
    assert stopped.nodes > 10_000
    assert float(done.stdout) < 1
