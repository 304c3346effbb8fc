"""Members, profiles, handles and pandas; and what pseudonyms must not tell."""

import csv
import sys

import networkx as nx
import pandas as pd
import pytest

from crawler import BadInput, open_crawl
from crawler.presentation.export import export, to_networkx
from tests.crawler.export.crawls import make_crawl
from tests.crawler.export.test_command import run

BIO = '=cmd() <b>"bold"</b>\n& more'
GROUP = f"""
    UPDATE crawl SET all_members = 0, nodes = 4;
    UPDATE nodes SET handle = key || '@a.example' WHERE key != 'cyd';
    UPDATE nodes SET opted_out = 1 WHERE key = 'shy';
    INSERT INTO members (node, member, depth) VALUES (0, 1, 0), (1, 1, 1), (2, 0, 2), (3, 1, 1);
    INSERT INTO attributes VALUES
        (1, 'profile', 'name', 'text'), (2, 'profile', 'bio', 'text'), (3, 'profile', 'bot', 'boolean');
    INSERT INTO attribute_values VALUES (0, 1, 'Ann Lee'), (0, 2, '{BIO}'), (0, 3, 0),
        (2, 1, 'No member'), (2, 2, 'stale'), (2, 3, 1), (3, 1, 'Opted out'), (3, 2, 'stale'), (3, 3, 1);
"""


@pytest.fixture
def group(tmp_path):
    edges = [(0, 1), (1, 2), (3, 0)]
    return make_crawl(tmp_path / "crawl.db", ["ann", "bob", "cyd", "shy"], edges, sql=GROUP)


def records(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_members_have_their_depth_and_the_stored_part_of_their_profile(group, tmp_path):
    export(group, tmp_path / "out.graphml", nodes=tmp_path / "nodes.csv")
    rows = records(tmp_path / "nodes.csv")
    assert list(rows[0])[-6:] == ["member", "depth", "name", "bio", "bot", "label"]
    assert [list(row.values())[-6:] for row in rows] == [
        ["true", "0", "Ann Lee", f"'{BIO}", "false", "ann@a.example"],
        ["true", "1", "", "", "", "bob@a.example"],
        ["false", "2", "", "", "", "cyd"],
    ]
    ann = nx.read_graphml(tmp_path / "out.graphml").nodes["ann"]
    assert (ann["name"], ann["display_name"], ann["bio"], ann["bot"]) == ("ann", "Ann Lee", BIO, False)


def test_members_only(group, tmp_path):
    assert not run("export", group, tmp_path / "out.gexf", "--members-only").stderr
    assert list(nx.read_gexf(tmp_path / "out.gexf").edges()) == [("ann", "bob")]
    everyone = make_crawl(tmp_path / "plain.db", ["a", "b"], [(0, 1)])
    result = run("export", everyone, tmp_path / "out.gexf", "--members-only")
    assert result.stdout.startswith("Wrote 2 nodes") and "keeps everyone" in result.stderr


def test_pseudonyms_have_no_profile(group):
    graph = to_networkx(group, pseudonymise=True)
    names = {name for _, values in graph.nodes(data=True) for name in values}
    assert names == {"found_round", "explored", "member", "depth"}


def test_handles_join_a_table_of_edges(group, tmp_path):
    assert export(group, tmp_path / "out.csv", handles=True).edges == 2
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "source,target,source_handle,target_handle",
        "ann,bob,ann@a.example,bob@a.example",
        "bob,cyd,bob@a.example,",
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("out.graphml --handles", "GraphML and GEXF have each node's handle"),
        ("out.txt --changes", "or else a .gexf"),
        ("out.csv --handles --pseudonymise", "would undo"),
        ("out.csv --as-of 31/03/2027", "Write --as-of 2027-03-31"),
    ],
)
def test_options_that_cannot_be_kept_are_refused(group, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    assert message in run("export", group, *flags.split(), status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["crawl.db"]


@pytest.mark.parametrize(("read", "warns"), [(2, True), (20, False)])
def test_explored_only_warns_when_it_keeps_almost_nothing(tmp_path, read, warns):
    sql = f"""UPDATE crawl SET nodes = 100;
        INSERT INTO lists (node, direction, state)
        SELECT id, 'following', 'complete' FROM nodes LIMIT {read}"""
    db = make_crawl(tmp_path / "crawl.db", list(map(str, range(100))), [], directed=False, sql=sql)
    assert ("--goal ties" in run("export", db, tmp_path / "out.gexf", "--explored-only").stderr) == warns


def test_pandas_gets_typed_tables(group):
    nodes, edges = open_crawl(group).to_pandas(handles=True)
    assert edges[["source", "target"]].to_numpy().tolist() == [["ann", "bob"], ["bob", "cyd"]]
    assert edges.target_handle.isna().tolist() == [False, True]
    assert nodes[nodes.member].id.tolist() == ["ann", "bob"]
    assert (nodes.bio[0], nodes.followers.dtype, edges.attrs) == (BIO, pd.Int64Dtype(), {"directed": True})


def test_pandas_for_an_empty_crawl_and_without_pandas(tmp_path, monkeypatch):
    crawl = open_crawl(make_crawl(tmp_path / "crawl.db", [], []))
    assert [table.shape for table in crawl.to_pandas()] == [(0, 10), (0, 2)]
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(BadInput, match=r"\.\[pandas\]"):
        crawl.to_pandas()


def on_four_servers(path, sql, **options):
    """Account N lives on server N % 4."""
    sql = f"UPDATE nodes SET host = 'h' || (id % 4), found_round = 1 + id / 8; {sql}"
    return make_crawl(path, [f"k{node}" for node in range(40)], [], directed=False, sql=sql, **options)


def lists(state, where):
    rows = f"SELECT id, 'following', '{state}' FROM nodes WHERE {where}"
    return f"INSERT INTO lists (node, direction, state) {rows};"


MEMBERS = "UPDATE crawl SET all_members = 0; INSERT INTO members (node, member, depth) SELECT id,"


@pytest.mark.parametrize(
    ("sql", "settings", "withheld"),
    [
        (lists("robots", "host = 'h0'") + lists("complete", "host != 'h0' AND id < 20"), {}, ""),
        (lists("login_required", "host = 'h0'") + lists("failed", "host = 'h1'"), {}, ""),
        (lists("robots", "host = 'h0'") + lists("complete", "host != 'h0'"), {}, "following_list, explored"),
        (lists("complete", "host = 'h1' AND id < 20"), {}, "following_list, explored"),
        ("UPDATE nodes SET found_round = 0 WHERE host = 'h2'", {}, "found_round"),
        (f"{MEMBERS} 1, host != 'h3' FROM nodes", {}, "depth"),
        (f"{MEMBERS} host < 'h2', 1 FROM nodes", {"match_hosts": ["h0", "h1"]}, "member"),
    ],
)
def test_no_attribute_gives_a_pseudonym_s_server_away(tmp_path, sql, settings, withheld):
    db = on_four_servers(tmp_path / "crawl.db", sql, settings=settings)
    result = run("export", db, tmp_path / "out.csv", "--nodes", tmp_path / "nodes.csv", "--pseudonymise")
    assert result.stderr.rpartition(": ")[2].strip(".\n") == withheld
    rows = records(tmp_path / "nodes.csv")
    assert {row["following_list"] for row in rows} <= {"complete", ""}
    assert {row[name] for row in rows for name in withheld.split(", ") if name} <= {""}
