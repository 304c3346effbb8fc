"""Databases of the first release, as dumps. If a test fails, write a migration; leave the dumps alone."""

from collections import Counter

import networkx as nx
import pytest

from crawler import crawl, open_crawl
from crawler.store.file import FORMAT, create, transaction
from tests.crawler.crawling import NO_LIMIT, assert_sound, outprobe, query, reported
from tests.crawler.store.dumps import dataset, layout, restored


@pytest.mark.parametrize("strategy", ["maxout", "maxout-adaptive"])
def test_a_dataset_crawl_resumes_to_the_whole_graph(tmp_path, strategy):
    truth = dataset()
    database = restored(tmp_path, "format-1-dataset")
    before = open_crawl(database)
    assert (before.nodes, before.edges, before.requests, before.probes) == (27, 39, 15, 10)
    found = crawl(database, source=truth, budget=NO_LIMIT, strategy=strategy, rate="1000000/s")
    truth.remove_node(3)
    assert found.to_networkx().edges == nx.relabel_nodes(truth, str).edges
    assert_sound(database)


def test_a_fediverse_crawl_is_read_whole(tmp_path):
    database = restored(tmp_path, "format-1-fediverse")
    status = reported("status", database)
    assert [status[key] for key in ("nodes", "edges", "opted_out", "requests")] == [16, 40, 1, 28]
    assert [status["lists"][state] for state in ("open", "complete", "hidden", "robots")] == [2, 11, 2, 6]
    assert [host["software"] for host in status["hosts"]] == ["mastodon", "takahe", "mastodon", None]
    graph = open_crawl(database).to_networkx()
    assert (len(graph), len(graph.edges)) == (15, 35)
    assert reported("plan", database, "--budget", "2")["picks"]
    assert_sound(database)


def test_the_first_write_gives_the_layout_of_a_new_file(tmp_path):
    create(tmp_path / "new.db")
    database = restored(tmp_path, "format-1-fediverse")
    reported("seed", database, "ann@example.org")
    assert layout(database) == layout(tmp_path / "new.db")
    assert query(database, "PRAGMA user_version") == [(FORMAT,)]


def contents(database, tables):
    return {
        name: Counter(query(database, f"SELECT {', '.join(columns)} FROM {name}"))
        for name, columns in tables.items()
    }


def test_a_migration_keeps_every_row_and_says_that_earlier_runs_are_not_known(tmp_path):
    database = restored(tmp_path, "format-1-fediverse")
    tables = {
        name: [row[1] for row in rows] for (kind, name), rows in layout(database).items() if kind != "index"
    }
    before, status = contents(database, tables), reported("status", database)
    with transaction(database):
        pass
    assert contents(database, tables) == before
    assert reported("status", database) | {"hosts": None} == status | {"hosts": None}
    assert query(database, "SELECT version, requests FROM runs") == [(None, 28)]


@pytest.mark.parametrize(
    "command",
    [
        "status",
        "export out.graphml",
        "export out.csv --changes",
        "report out.html",
        "plan --budget 2",
        "crawl --seed @",
    ],
)
def test_a_command_that_only_reads_or_is_mistyped_leaves_the_file_as_it_is(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    database = restored(tmp_path, "format-1-fediverse")
    query(database, "PRAGMA journal_mode = WAL")
    before, (name, *rest) = database.read_bytes(), command.split()
    assert outprobe(name, database, *rest).exit_code == (2 if name == "crawl" else 0)
    assert database.read_bytes() == before
