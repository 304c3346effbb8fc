import csv
import json
import sqlite3
import sys
import tracemalloc
from contextlib import closing

import igraph
import networkx as nx
import pyarrow.parquet as pq
import pytest

from adapters.errors import BadInput
from adapters.files import from_spreadsheet_safe, read_graph
from adapters.files.text import escapes
from crawler.presentation.export import ExportSummary, export, to_networkx
from crawler.store import network as selection
from tests.adapters.files.support import AWKWARD_IDS, edges_of, pairs
from tests.crawler.export.crawls import make_crawl

DETAILS = """
    UPDATE nodes SET handle = '@ann@a.example', host = 'a.example', followers = 48213, following = 0,
        opted_out = 0 WHERE key = 'ann';
    UPDATE nodes SET opted_out = 0, found_round = 2 WHERE key = 'bob';
    UPDATE nodes SET opted_out = 1 WHERE key = 'shy';
    INSERT INTO lists (node, direction, state) VALUES
        (0, 'followers', 'complete'), (0, 'following', 'complete'),
        (3, 'followers', 'hidden'), (3, 'following', 'complete');
"""
UNREAD = {"found_round": 0, "followers_list": "unread", "following_list": "unread", "explored": False}
ATTRIBUTES = {
    "ann": {
        "handle": "@ann@a.example", "host": "a.example", "followers": 48213, "following": 0, "found_round": 0,
        "followers_list": "complete", "following_list": "complete", "explored": True,
    },
    "bob": {"found_round": 2, "followers_list": "hidden", "following_list": "complete", "explored": False},
    "cyd": UNREAD,
    "lone": UNREAD,
}  # fmt: skip


def small_crawl(folder, **options):
    keys, edges = ["ann", "bob", "shy", "cyd", "lone"], [(0, 3), (3, 0), (0, 4), (4, 3), (7, 3)]
    return make_crawl(folder / "crawl.db", keys, edges, ids=[0, 3, 4, 7, 9], sql=DETAILS, **options)


@pytest.fixture
def db(tmp_path):
    return small_crawl(tmp_path)


@pytest.fixture(scope="module", params=[True, False], ids=["directed", "undirected"])
def awkward(request, tmp_path_factory):
    """A path through the awkward ids, and whether it is directed."""
    path = tmp_path_factory.mktemp("awkward") / "crawl.db"
    edges = [(at, at + 1) for at in range(len(AWKWARD_IDS) - 1)]
    return make_crawl(path, AWKWARD_IDS, edges, directed=request.param), request.param


def awkward_graph(directed, escape=str):
    return nx.path_graph(list(map(escape, AWKWARD_IDS)), nx.DiGraph if directed else nx.Graph)


def assert_same(graph, expected):
    assert (graph.is_directed(), set(graph)) == (expected.is_directed(), set(expected))
    assert nx.utils.edges_equal(graph.edges(), expected.edges(), directed=expected.is_directed())


def rows_of(path, **options):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file, **options))


def test_a_csv_holds_the_edges_of_those_who_did_not_opt_out(db, tmp_path):
    assert export(db, tmp_path / "out.csv") == ExportSummary(
        4, 3, "CSV", unwritten_nodes=1, unwritten_direction=True
    )
    assert (tmp_path / "out.csv").read_bytes() == b"source,target\nann,bob\nbob,ann\ncyd,bob\n"


@pytest.mark.parametrize(
    "name", ["csv", "tsv", "jsonl", "txt", "ncol", "graphml", "gexf", "csv.gz", "gexf.zip"]
)
def test_our_reader_restores_every_id(awkward, tmp_path, name):
    db, directed = awkward
    export(db, tmp_path / f"out.{name}")
    says_direction = not name.startswith(("csv", "tsv", "ncol"))
    graph = read_graph(tmp_path / f"out.{name}", default_directed=directed != says_direction)
    assert_same((nx.DiGraph if graph.directed else nx.Graph)(list(edges_of(graph))), awkward_graph(directed))


@pytest.mark.parametrize(("name", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_networkx_reads_the_markup(awkward, tmp_path, name, read):
    db, directed = awkward
    export(db, tmp_path / f"out.{name}")
    assert_same(read(tmp_path / f"out.{name}"), awkward_graph(directed, escapes.XML.apply))


def test_networkx_reads_the_edge_list(awkward, tmp_path):
    db, directed = awkward
    export(db, tmp_path / "out.txt")
    graph = nx.read_edgelist(tmp_path / "out.txt", create_using=nx.DiGraph if directed else nx.Graph)
    assert_same(graph, awkward_graph(directed, escapes.EDGE_LIST.apply))


def test_igraph_reads_graphml_and_ncol(awkward, tmp_path):
    db, directed = awkward
    export(db, tmp_path / "out.graphml")
    export(db, tmp_path / "out.ncol")
    graph = igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml"))
    assert_same(graph.to_networkx(vertex_attr_hashable="name"), awkward_graph(directed, escapes.XML.apply))
    graph = igraph.Graph.Read_Ncol(str(tmp_path / "out.ncol"), directed=directed)
    assert_same(
        graph.to_networkx(vertex_attr_hashable="name"), awkward_graph(directed, escapes.EDGE_LIST.apply)
    )


@pytest.mark.parametrize(("name", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_tables_are_standard_and_hold_no_formula(awkward, tmp_path, name, delimiter):
    export(awkward[0], tmp_path / f"out.{name}", nodes=tmp_path / f"nodes.{name}")
    edges, nodes = (
        rows_of(tmp_path / f"{stem}.{name}", delimiter=delimiter)[1:] for stem in ("out", "nodes")
    )
    assert not [cell for row in edges + nodes for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    assert [from_spreadsheet_safe(row[0]) for row in nodes] == AWKWARD_IDS
    assert [from_spreadsheet_safe(target) for _, target in edges] == AWKWARD_IDS[1:]


def test_json_lines_and_parquet_hold_ids_unchanged(awkward, tmp_path):
    db, directed = awkward
    export(db, tmp_path / "out.jsonl")
    export(db, tmp_path / "out.parquet")
    expected = [{"source": source, "target": target} for source, target in awkward_graph(True).edges()]
    lines = (tmp_path / "out.jsonl").read_text("utf-8").splitlines()
    assert list(map(json.loads, lines)) == [edge | {"directed": directed} for edge in expected]
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == expected


def test_every_format_gives_the_same_node_attributes(db, tmp_path):
    export(db, tmp_path / "out.graphml", nodes=tmp_path / "nodes.jsonl")
    export(db, tmp_path / "out.gexf", nodes=tmp_path / "nodes.parquet")
    assert dict(to_networkx(db).nodes(data=True)) == ATTRIBUTES
    labelled = {key: {"label": values.get("handle", key), **values} for key, values in ATTRIBUTES.items()}
    named = {key: {"name": key, **values} for key, values in labelled.items()}
    assert dict(nx.read_graphml(tmp_path / "out.graphml").nodes(data=True)) == named
    assert dict(nx.read_gexf(tmp_path / "out.gexf").nodes(data=True)) == labelled
    rows = [dict.fromkeys(ATTRIBUTES["ann"]) | values | {"id": key} for key, values in labelled.items()]
    assert list(map(json.loads, (tmp_path / "nodes.jsonl").read_text().splitlines())) == rows
    assert pq.read_table(tmp_path / "nodes.parquet").to_pylist() == rows


def test_the_node_table_as_csv(db, tmp_path):
    assert export(db, tmp_path / "out.csv", nodes=tmp_path / "nodes.csv").unwritten_nodes == 0
    assert (tmp_path / "nodes.csv").read_text().splitlines()[:3] == [
        "id,handle,host,followers,following,found_round,followers_list,following_list,explored,label",
        "ann,'@ann@a.example,a.example,48213,0,0,complete,complete,true,'@ann@a.example",
        "bob,,,,,2,hidden,complete,false,bob",
    ]


@pytest.mark.parametrize(
    ("options", "nodes", "edges"),
    [
        ({}, {"ann"}, 0),
        ({"settings": {"direction": "followers"}}, {"ann"}, 0),
        ({"settings": {"direction": "following"}}, {"ann", "bob"}, 2),
        ({"settings": {"direction": "followers"}, "directed": None}, {"ann", "bob"}, 1),
    ],
)
def test_explored_follows_the_crawls_direction(tmp_path, options, nodes, edges):
    graph = to_networkx(small_crawl(tmp_path, **options), explored_only=True)
    assert (set(graph), graph.number_of_edges()) == (nodes, edges)


def test_strict_consent_leaves_out_those_who_did_not_say(tmp_path):
    graph = to_networkx(small_crawl(tmp_path, settings={"consent": "strict"}))
    assert (set(graph), set(graph.edges())) == ({"ann", "bob"}, pairs("ann>bob bob>ann"))


@pytest.mark.parametrize("pseudonymise", [True, False])
def test_edges_of_unknown_direction_are_folded(tmp_path, pseudonymise):
    export(small_crawl(tmp_path, directed=None), tmp_path / "out.txt", pseudonymise=pseudonymise)
    graph = read_graph(tmp_path / "out.txt", default_directed=True)
    assert (graph.directed, len(graph.labels), len(graph.sources), graph.duplicates) == (False, 4, 2, 0)


@pytest.mark.parametrize("name", ["csv", "graphml", "gexf", "jsonl", "txt"])
def test_pseudonymised_files_hold_no_names_or_counts(db, tmp_path, name):
    export(db, tmp_path / f"out.{name}", nodes=tmp_path / "nodes.csv", pseudonymise=True)
    text = (tmp_path / f"out.{name}").read_text() + (tmp_path / "nodes.csv").read_text()
    assert [word for word in ("ann", "bob", "cyd", "lone", "example", "handle", "host") if word in text] == []
    assert rows_of(tmp_path / "nodes.csv")[0] == ["id", *UNREAD, "label"]


def test_pseudonyms_are_stable_for_one_database_alone(db, tmp_path):
    first = to_networkx(db, pseudonymise=True)
    (ann,) = to_networkx(db, pseudonymise=True, explored_only=True)
    assert first.nodes[ann] == {name: ATTRIBUTES["ann"][name] for name in UNREAD}
    assert nx.is_isomorphic(first, to_networkx(db), lambda a, b: a.items() <= b.items())
    (tmp_path / "other").mkdir()
    assert not set(first) & set(to_networkx(small_crawl(tmp_path / "other"), pseudonymise=True))


@pytest.mark.parametrize("directed", [True, False, None])
def test_a_pseudonymised_file_does_not_tell_the_order_of_discovery(tmp_path, directed):
    graph = nx.gnm_random_graph(30, 80, seed=1, directed=bool(directed))
    for name, ids in [("a", list(range(30))), ("b", list(range(29, -1, -1)))]:
        edges = [(ids[source], ids[target]) for source, target in graph.edges()]
        edges = list(map(sorted, edges)) if directed is False else edges
        sql = "UPDATE crawl SET secret = x'01'"
        db = make_crawl(
            tmp_path / f"{name}.db", list(map(str, graph)), edges, ids=ids, directed=directed, sql=sql
        )
        assert export(db, tmp_path / f"{name}.gexf", pseudonymise=True).edges == 80
    assert (tmp_path / "a.gexf").read_bytes() == (tmp_path / "b.gexf").read_bytes()


def test_a_crawl_that_writes_meanwhile_changes_nothing(db, tmp_path, monkeypatch):
    batches = selection._batches

    def after_a_write(*arguments):
        with closing(sqlite3.connect(db)) as writer:
            writer.executescript(
                "INSERT INTO nodes (id, key) VALUES (10, 'new'); INSERT INTO edges VALUES (0, 10), (0, 9)"
            )
        return batches(*arguments)

    monkeypatch.setattr(selection, "_batches", after_a_write)
    assert export(db, tmp_path / "out.txt") == ExportSummary(4, 3, "edge list")


@pytest.mark.parametrize(("name", "pseudonymise"), [("out.csv", True), ("out.gexf", False)])
def test_memory_does_not_grow_with_the_edges(tmp_path, monkeypatch, name, pseudonymise):
    monkeypatch.setattr(selection, "EDGE_BATCH", 200)
    peaks = []
    for degree in (3, 60):
        edges = [(node, (node + step + 1) % 300) for node in range(300) for step in range(degree)]
        db = make_crawl(tmp_path / f"{degree}.db", list(map(str, range(300))), edges)
        tracemalloc.start()
        export(db, tmp_path / name, pseudonymise=pseudonymise)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("name", ["csv", "graphml", "gexf", "parquet"])
def test_an_empty_crawl_exports_an_empty_graph(tmp_path, name):
    summary = export(
        make_crawl(tmp_path / "crawl.db", [], []), tmp_path / f"out.{name}", nodes=tmp_path / "n.parquet"
    )
    assert (summary.nodes, summary.edges, pq.read_table(tmp_path / "n.parquet").num_rows) == (0, 0, 0)


@pytest.mark.parametrize(
    ("out", "nodes", "message"),
    [
        ("crawl.db", None, "the database itself"),
        ("link.csv", None, "the database itself"),
        ("old.csv", "link.csv", "the database itself"),
        ("dataset.csv", None, "is an input"),
        ("old.csv", "dataset.csv", "is an input"),
        ("dataset-link.csv", None, "is an input"),
        ("other.csv", None, "another crawl's database"),
        ("old.csv", "other.csv", "another crawl's database"),
        ("old.csv", "old.csv", "overwrite each other"),
        ("out.xls", None, r"End its name in \.csv"),
        ("old.csv", "nodes.gexf", "End its name in"),
        ("old.csv", "missing/nodes.csv", "does not exist"),
        ("missing/out.csv", "old.csv", "does not exist"),
        ("out.parquet.gz", "old.csv", "packed already"),
    ],
)
def test_a_refused_export_changes_no_file(db, tmp_path, out, nodes, message):
    (tmp_path / "link.csv").symlink_to(db)
    (tmp_path / "old.csv").write_text("old")
    (tmp_path / "dataset.csv").write_text("ann,bob")
    (tmp_path / "dataset-link.csv").symlink_to(tmp_path / "dataset.csv")
    make_crawl(tmp_path / "other.csv", ["a"], [])
    with closing(sqlite3.connect(db)) as writer, writer:
        writer.execute("UPDATE crawl SET source = ?", [f"dataset:{tmp_path / 'dataset.csv'}"])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(BadInput, match=message):
        export(db, tmp_path / out, nodes=nodes and tmp_path / nodes)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_parquet_without_pyarrow_says_what_to_install(db, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(BadInput, match=r"\.\[parquet\]"):
        export(db, tmp_path / "out.parquet")
