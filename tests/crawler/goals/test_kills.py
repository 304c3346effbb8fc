"""A study of one group, with the process killed again and again in both of its goals."""

import math
import random
import signal
import subprocess
import time
from functools import partial

import networkx as nx
import pytest

from crawler.store import is_database
from crawler.store.status import read_status
from tests.crawler.crawling import (
    LIVE_FLAGS,
    NO_LIMIT,
    assert_sound,
    query,
    reported,
    social_graph,
    start_process,
    value,
)
from tests.crawler.dates.support import stored_dates
from tests.crawler.goals.test_pair_tests import group_graph, true_ties
from tests.crawler.goals.test_ties import ties
from tests.crawler.orchestrator.test_crashes import HOSTS, kill_at_a_random_moment, wait_for
from tests.servers import Fediverse, State
from tests.servers.bluesky_records import Atmosphere

KILLS, BUDGET = 6, 250


def kill_repeatedly(database, flags, net, rng):
    members = 0
    for _ in range(KILLS):
        arguments = ["crawl", database, *flags, "--budget", BUDGET, "--rate", "8/s"]
        seen = kill_at_a_random_moment(database, arguments, net, rng)
        if is_database(database):
            assert_sound(database)
            after = read_status(database, time.time())
            assert net.requests <= after.requests + value(database, "SELECT reserved FROM crawl") <= BUDGET
            assert (after.members or 0) >= max(members, (seen and seen.members) or 0)
            members = after.members or 0
    assert value(database, "SELECT written_off FROM crawl") > 0


def members_of(database):
    return {key for (key,) in query(database, "SELECT key FROM accounts WHERE member")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "source"), [("nodes", "mastodon"), ("nodes", "activitypub"), ("ties", "mastodon")]
)
def test_kills_change_neither_the_members_nor_their_ties(tmp_path, goal, source):
    database, graph = tmp_path / "a.db", social_graph(90, directed=True)
    if goal == "nodes":
        group, rule = {f"n{number}" for number in range(0, 90, 3)}, ["--match", "physics"]
    else:
        group, rule = set(nx.ego_graph(graph, "n0", undirected=True)), ["--depth", 1]
    states = dict.fromkeys(group, State(bio="<p>#Physics</p>"))
    with Fediverse(graph, hosts=HOSTS, states=states, limits=False) as net:
        flags = [*LIVE_FLAGS, "--source", source, "--seed", net.handle("n0"), "--goal", goal, *rule]
        kill_repeatedly(database, flags, net, random.Random(goal))
        last = reported("crawl", database, *flags, "--budget", NO_LIMIT, "--rate", "1000/s")
        assert last["stop_reason"] == "frontier_empty"
        assert members_of(database) == set(map(net.uri, group))
        assert ties(database) == {(net.uri(a), net.uri(b)) for a, b in graph.subgraph(group).edges}


@pytest.mark.slow
def test_kills_lose_no_value_of_a_seed_table(tmp_path):
    """The last run is not given the table, so every value has to come from the database."""
    database = tmp_path / "a.db"
    graph = social_graph(90, directed=True)
    ages = {node: 20 + number for number, node in enumerate(graph)}
    states = {"old": State(moved_to="n0")}

    with Fediverse(graph, hosts=HOSTS, nodes=["old"], states=states, limits=False) as net:
        rows = [f"{net.handle('old' if node == 'n0' else node)},{age}\n" for node, age in ages.items()]
        table = tmp_path / "mps.csv"
        table.write_text("account,age\n" + "".join(rows))
        flags = [*LIVE_FLAGS, "--goal", "ties"]
        stored = "SELECT key, value FROM account_attributes WHERE attribute = 'age'"

        def has_values(number):
            return is_database(database) and len(query(database, stored)) >= number

        for number in (1, 15):
            arguments = [
                "crawl",
                database,
                *flags,
                "--seeds-file",
                table,
                "--budget",
                BUDGET,
                "--rate",
                "2/s",
            ]
            kill_once(partial(has_values, number), arguments)
            assert_sound(database)
        table.unlink()

        assert 0 < len(query(database, stored)) < len(ages), "the kills must fall among the seeds"
        reported("crawl", database, *flags, "--budget", NO_LIMIT, "--rate", "1000/s")
        assert dict(query(database, stored)) == {net.uri(node): age for node, age in ages.items()}
        assert value(database, "SELECT count(*) FROM seed_values") == 0


@pytest.mark.slow
def test_kills_lose_no_tested_pair_and_no_date(tmp_path):
    database = tmp_path / "a.db"
    graph, members = group_graph([250] * 12)
    with Atmosphere(graph) as sky:

        def pairs_asked():
            return sum(request.path.count("others=") for request in sky.log)

        def has_a_tie():
            return pairs_asked() > 0 and is_database(database) and ties(database)

        flags = ["--source", f"bluesky:{sky.url}", "--source-option", f"directory={sky.directory_url}"]
        flags += ["--contact", "tests@example.org", "--allow-private", "--goal", "ties", "--dates"]
        flags += [f"--seed={sky.did(member)}" for member in members]
        pairs_lost = []
        for is_time in (has_a_tie, partial(stored_dates, database)):
            kill_once(is_time, ["crawl", database, *flags, "--budget", BUDGET, "--rate", "3/s"])
            pairs_lost.append(pairs_asked() - value(database, "SELECT count(*) FROM tested_pairs"))
            assert_sound(database)
            assert sky.requests <= value(database, "SELECT requests + reserved FROM crawl")
            assert len(stored_dates(database)) < len(true_ties(sky, graph, members))
        last = reported("crawl", database, "--rate", "1000/s")

    assert last["stop_reason"] == "frontier_empty"
    assert stored_dates(database) == sky.expected_dates(true_ties(sky, graph, members))
    assert ties(database) == set(stored_dates(database))
    assert pairs_asked() == math.comb(len(members), 2) + pairs_lost[0]


def kill_once(is_time, arguments):
    with start_process(*arguments, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: process.poll() is not None or is_time())
        process.kill()
    assert process.returncode == -signal.SIGKILL
