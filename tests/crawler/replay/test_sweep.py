import multiprocessing
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import BadInput, OutprobeError
from adapters.files import from_networkx
from adapters.text import printable
from crawler.replay import cluster
from crawler.replay.arena import GREEDY, Amount, Arena, Rules, SweepJob
from crawler.replay.sweep import Sweep
from crawler.replay.workers import play_locally
from crawler.strategies.registry import BUILT_IN
from tests.crawler.strategies.graphs import clustered

GRAPHS = {"plain": from_networkx(clustered(150)), "arcs": from_networkx(clustered(120, directed=True))}
in_process = partial(play_locally, workers=1)


def amount(text):
    return Amount.parse(text, "--budget")


def sweep(graphs=GRAPHS, budgets=("4", "10%"), **changes):
    grid = {"starts": ["node", "seeds:2"], "strategies": ["maxout", "random-walk"], "trials": 2}
    return Sweep(
        graphs, budgets=list(map(amount, budgets)), **{**grid, "rules": Rules(batch=amount("5")), **changes}
    )


def rows(play=in_process, **changes):
    finished = sweep(**changes)
    result = finished.run(play)
    finished.journal.discard()
    return result


def interrupted(after, play=in_process):
    partly = sweep()

    def interrupt():
        if partly.done == after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        partly.run(play, interrupt)
    return partly


@pytest.mark.parametrize(("text", "of_1000"), [("7", 7), ("5%", 50), (".5%", 5), ("2.9%", 29), ("0.001%", 1)])
def test_amounts(text, of_1000):
    assert amount(text).of(1000) == of_1000


@given(st.text() | st.from_regex(r"-?\d*\.?\d*%?", fullmatch=True))
def test_any_text_is_a_positive_amount_or_refused(text):
    try:
        assert amount(text).of(10) >= 1
    except BadInput as error:
        assert printable(error, len(str(error))) == str(error)


def test_there_is_a_row_for_each_point_of_the_grid_and_strategies_share_their_starts():
    result = rows(strategies=["random", "high-degree", "maxout", "random"])
    assert len({row[:5] for row in result}) == len(result) == 2 * 2 * 2 * 3 * 2
    assert len({(row.graph, row.start, row.trial, row.start_nodes) for row in result}) == 2 * 2 * 2
    assert {(row.graph, row.budget) for row in result} == {
        ("plain", 4),
        ("plain", 15),
        ("arcs", 4),
        ("arcs", 12),
    }
    assert all(row.new_nodes == row.random_new_nodes for row in result if row.strategy == "random")
    assert all(row.new_nodes == row.high_degree_new_nodes for row in result if row.strategy == "high-degree")


@pytest.mark.parametrize("strategy", [*BUILT_IN, GREEDY])
@pytest.mark.parametrize(
    "rules",
    [Rules(unit="probes", batch=amount("100%")), Rules(batch=amount("7"), page_size=3, counts_batch=5)],
    ids=["one batch", "pages"],
)
def test_a_crawl_is_reused_across_budgets_only_where_that_is_exact(strategy, rules):
    arena, job = Arena(GRAPHS["arcs"], rules), SweepJob("arcs", "edge", 3, strategy, (1, 9, 20, 70))
    alone = [arena.simulate(job, budget) for budget in job.budgets]
    assert arena.play(job)[1:] == ([each.budget.spent for each in alone], [each.new_nodes for each in alone])


def test_a_budget_beyond_the_frontier_reports_what_was_spent():
    for row in rows(graphs={"ring": from_networkx(nx.cycle_graph(9))}, starts=["seeds:1"], budgets=["500"]):
        assert (row.budget, row.spent, row.new_nodes, row.greedy_new_nodes) == (500, 9, 8, 8)


def test_a_start_that_one_graph_cannot_give_is_refused_before_any_work():
    with pytest.raises(BadInput, match=r"^arcs: Cannot draw"):
        sweep(starts=["seeds:130"])


def test_an_interrupted_sweep_plays_only_what_is_missing():
    expected, played = rows(), []
    with interrupted(after=7).journal.path.open("a") as journal:
        journal.write('\n[["plain", "no')

    def play(arenas, jobs):
        played.extend(jobs)
        return in_process(arenas, jobs)

    resumed = sweep()
    assert resumed.run(play) == expected
    assert played == resumed.jobs[7:]
    assert sweep().done == len(resumed.jobs)


def test_another_graph_or_rule_resumes_nothing():
    interrupted(after=3)
    assert sweep().done == 3
    assert sweep(rules=Rules(page_size=5)).done == 0
    assert sweep(graphs={**GRAPHS, "plain": from_networkx(clustered(150, seed=9))}).done == 0


def test_a_cache_that_cannot_be_written_costs_one_warning(cache, caplog):
    cache.write_text("a file, where a folder should be")
    assert len(rows(trials=1)) == 16
    assert len(caplog.records) == 1


def test_processes_give_the_same_rows_and_end_with_the_sweep():
    expected = rows()
    interrupted(after=36, play=partial(play_locally, workers=2))
    assert not multiprocessing.active_children()
    assert rows() == expected


@pytest.mark.slow
def test_every_strategy_gives_the_same_rows_in_processes():
    grid = {"strategies": list(BUILT_IN), "rules": Rules(page_size=5, counts=True)}
    assert rows(partial(play_locally, workers=3), **grid) == rows(**grid)


@pytest.mark.slow
def test_a_worker_that_dies_is_a_clear_error():
    def kill_workers():
        for worker in multiprocessing.active_children():
            worker.kill()

    with pytest.raises(OutprobeError, match="A worker died"):
        sweep(trials=50).run(partial(play_locally, workers=2), kill_workers)


@pytest.fixture
def scheduler(tmp_path):
    """A real scheduler and two workers, each a process in an empty folder of its own."""
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    address, loopback = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = ["distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "2"]
    with ExitStack() as stack:
        for number, command in enumerate(
            [["distributed.cli.dask_scheduler", "--port", str(port)], worker, worker]
        ):
            (folder := tmp_path / str(number)).mkdir()
            arguments = [sys.executable, "-m", *command, *loopback, "--no-dashboard"]
            stack.callback(stack.enter_context(subprocess.Popen(arguments, cwd=folder)).kill)
        client = stack.enter_context(distributed.Client(address, timeout=90, set_as_default=False))
        client.wait_for_workers(2, timeout=90)
        yield client


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows(scheduler):
    play = partial(cluster.play_on_cluster, address=scheduler.scheduler.address)
    assert rows(play, strategies=list(BUILT_IN)) == rows(strategies=list(BUILT_IN))
    tasks = scheduler.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(tasks.values()) > 2

    members = {name: np.arange(len(graph.labels)) % 2 == 0 for name, graph in GRAPHS.items()}
    assert rows(play, members=members) == rows(members=members)


def test_a_scheduler_that_is_not_there_is_a_clear_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(OutprobeError, match="No Dask scheduler answers"):
            rows(partial(cluster.play_on_cluster, address=f"tcp://127.0.0.1:{silent.getsockname()[1]}"))
    with pytest.raises(BadInput, match="address"):
        rows(partial(cluster.play_on_cluster, address="nonsense://127.0.0.1"))
