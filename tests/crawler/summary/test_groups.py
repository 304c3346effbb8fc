"""`summary --by` and the members' measures, against networkx."""

import csv
import random
import sqlite3
import statistics
import warnings
from contextlib import closing

import networkx as nx
import pytest

from adapters import BadInput
from crawler import open_crawl
from crawler.presentation.summary import summary_of
from crawler.presentation.summary.groups import division
from tests.crawler.crawling import outprobe, reported
from tests.crawler.export.crawls import make_crawl, noon, watched_crawl
from tests.crawler.summary.crawls import two_clubs

TYPES = {str: "text", int: "integer", float: "float", bool: "boolean"}
PARTIES = ["Red", "Blue", "Green"]
READ_WHOLE = "INSERT INTO lists (node, direction, state) SELECT id, 'following', 'complete' FROM nodes;"


def crawl_of(path, graph, columns, *, outsiders=(), sql=READ_WHOLE):
    """A census of `graph`, whose nodes are numbers from 0. `columns` gives values by name and node."""
    sql += f"""
        UPDATE crawl SET source = 'mastodon', all_members = 0;
        UPDATE nodes SET host = 'h' || (id % 4) || '.example';
        INSERT INTO members (node, member) SELECT id, id NOT IN ({",".join(map(str, outsiders))}) FROM nodes;
    """
    make_crawl(path, list(map(str, sorted(graph))), graph.edges, directed=graph.is_directed(), sql=sql)
    with closing(sqlite3.connect(path)) as db, db:
        for number, (name, values) in enumerate(columns.items()):
            kind = TYPES[type(next(iter(values.values())))]
            db.execute("INSERT INTO attributes VALUES (?, 'table', ?, ?)", [number, name, kind])
            db.executemany(f"INSERT INTO attribute_values VALUES (?, {number}, ?)", values.items())
    return path


def by(database, name):
    return open_crawl(database).summary(by=name)["groups"][name]


@pytest.fixture(scope="module", params=[True, False], ids=["directed", "undirected"])
def study(request, tmp_path_factory):
    """Three parties that keep to themselves. Two accounts are no members, and every ninth has no values."""
    chances = [[0.4, 0.05, 0.1], [0.05, 0.5, 0.02], [0.1, 0.02, 0.3]]
    graph = nx.stochastic_block_model([20, 14, 8], chances, seed=1, directed=request.param)
    graph.add_node(42, block=2)
    rng = random.Random(2)
    blocks = {node: block for node, block in graph.nodes("block") if node % 9}
    columns = {
        "party": {node: PARTIES[block] for node, block in blocks.items()},
        "age": {node: rng.gauss(40 + 10 * block, 8) for node, block in blocks.items()},
        "code": blocks,
        "minister": {node: rng.random() < 0.3 for node in blocks},
    }
    database = crawl_of(tmp_path_factory.mktemp("groups") / "a.db", graph, columns, outsiders=(1, 25))

    members = graph.subgraph(set(graph) - {1, 25}).copy()
    for name, values in columns.items():
        nx.set_node_attributes(members, values, name)
    nx.set_node_attributes(members, {node: f"h{node % 4}.example" for node in members}, "host")
    return database, members


def having(graph, name):
    return graph.subgraph(node for node, value in graph.nodes(name) if value is not None)


@pytest.mark.parametrize("name", ["party", "minister", "host"])
def test_categories_agree_with_networkx(study, name):
    database, members = study
    graph = having(members, name)
    found = by(database, name)
    assert found["assortativity"] == pytest.approx(nx.attribute_assortativity_coefficient(graph, name))
    assert (found["accounts"], found["without_value"]) == (len(graph), len(members) - len(graph))
    assert found["warnings"] == []

    groups = {}
    for node, value in graph.nodes(name):
        groups.setdefault(value, set()).add(node)
    assert {row["value"]: row["accounts"] for row in found["values"]} == {
        v: len(g) for v, g in groups.items()
    }
    assert len(found["mixing"]) == len(groups) ** 2
    for cell in found["mixing"]:
        sources = groups[cell["source"]]
        targets = groups[cell["target"]]
        follows = len(list(nx.edge_boundary(graph, sources, targets)))
        density = follows / len(sources) / len(targets)
        if sources is targets:
            density = nx.density(graph.subgraph(sources))
        assert (cell["follows"], cell["density"]) == (follows, pytest.approx(density))
        assert cell["density"] == pytest.approx(cell["follows"] / cell["pairs"])


def test_numbers_get_the_correlation_and_bands_or_their_own_rows(study):
    database, members = study
    graph = having(members, "age")
    age = by(database, "age")
    assert age["assortativity"] == pytest.approx(nx.numeric_assortativity_coefficient(graph, "age"))
    assert sorted(row["accounts"] for row in age["values"]) == [7, 7, 7, 7, 8]
    assert age["values"][0]["value"].startswith(f"{min(dict(graph.nodes('age')).values())} to ")

    code = by(database, "code")
    assert [row["value"] for row in code["values"]] == [0, 1, 2]
    assert code["assortativity"] == pytest.approx(nx.numeric_assortativity_coefficient(graph, "code"))
    assert code["assortativity_as_categories"] == pytest.approx(by(database, "party")["assortativity"])


def test_shuffles_are_seeded_and_agree_with_shuffles_through_networkx(study):
    database, members = study
    graph = having(members, "party").copy()
    parties = [party for _, party in graph.nodes("party")]
    rng = random.Random(3)
    expected = []
    for _ in range(200):
        rng.shuffle(parties)
        nx.set_node_attributes(graph, dict(zip(graph, parties, strict=True)), "party")
        expected.append(nx.attribute_assortativity_coefficient(graph, "party"))
    cuts = statistics.quantiles(expected, n=40)

    shuffled = by(database, "party")["shuffled"]
    assert shuffled == by(database, "party")["shuffled"]
    assert shuffled["mean"] == pytest.approx(statistics.mean(expected), abs=0.015)
    assert (shuffled["low"], shuffled["high"]) == pytest.approx((cuts[0], cuts[-1]), abs=0.04)
    assert shuffled["p"] == 1 / 1001
    assert by(database, "minister")["shuffled"]["p"] > 0.05


def test_the_members_measures_agree_with_networkx_in_the_summary_and_the_node_table(study):
    database, members = study
    ranks = nx.pagerank(members, tol=1e-12, max_iter=500)
    is_directed = members.is_directed()
    summary = summary_of(database, 0)
    assert summary["density"] == pytest.approx(nx.density(members))
    assert summary["reciprocity"] == (pytest.approx(nx.reciprocity(members)) if is_directed else None)
    highest = sorted(ranks, key=ranks.get, reverse=True)[:10]
    assert [int(leader["key"]) for leader in summary["pagerank"]] == highest

    nodes = open_crawl(database).to_networkx().nodes
    centrality = nx.degree_centrality(members)
    for node in members:
        row = nodes[str(node)]
        assert row["pagerank"] == pytest.approx(ranks[node], abs=1e-7)
        assert row["tie_density"] == pytest.approx(centrality[node] / (2 if is_directed else 1))
        if is_directed and members.degree(node):
            assert row["reciprocity"] == pytest.approx(nx.reciprocity(members, node))
        else:
            assert "reciprocity" not in row
    assert "pagerank" not in nodes["1"]


@pytest.mark.parametrize("part", [{}, {"as_of": "2027-03-06"}])
def test_the_measures_are_those_of_the_graph_that_is_exported(tmp_path, part):
    database = watched_crawl(tmp_path / "a.db")
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("UPDATE crawl SET all_members = 0, updated_at = ?", [noon(9)])
        db.execute("INSERT INTO members (node, member) SELECT id, key != 'dan' FROM nodes")
    graph = open_crawl(database).to_networkx(members_only=True, **part)
    assert dict(graph.nodes("pagerank")) == pytest.approx(nx.pagerank(graph, tol=1e-12, max_iter=500))


def test_the_missing_are_told_by_value_except_those_who_opted_out(tmp_path):
    sql = """
        INSERT INTO seeds (seed, state, cause) VALUES ('a', 'refused', 'not_found'), ('b', 'pending', NULL),
            ('c', 'refused', 'opted_out'), ('d', 'refused', 'robots'), ('e', 'refused', 'not_found');
        INSERT INTO seed_values (seed, attribute, value)
            VALUES ('a', 0, 'Red'), ('b', 0, 'Red'), ('d', 0, 'Grey');
    """
    parties = {0: "Red", 1: "Red", 2: "Blue", 3: "Blue", 4: "Secret"}
    database = crawl_of(tmp_path / "a.db", nx.path_graph(5), {"party": parties}, outsiders=[3], sql=sql)
    with closing(sqlite3.connect(database)) as db, db:
        db.executescript("UPDATE nodes SET opted_out = 1 WHERE id = 4; UPDATE members SET seed = 1;")

    found = by(database, "party")
    assert [(row["value"], row["accounts"], row["missing"]) for row in found["values"]] == [
        ("Red", 2, {"not_found": 1, "untried": 1}),
        ("Blue", 1, {"not_a_member": 1}),
        ("Grey", 0, {"robots": 1}),
    ]
    assert found["missing_without_value"] == {"opted_out": 2, "not_found": 1}
    text = outprobe("summary", database, "--by", "party").stdout
    assert "1 not found and 1 not yet tried" in text
    assert "Secret" not in text
    assert text.count("Grey") == 1  # a value without accounts is in no matrix


def test_unread_lists_and_communities_draw_warnings(tmp_path):
    groups = reported("summary", two_clubs(tmp_path / "a.db"), "--by", "host", "--by", "Community")["groups"]
    known = {(cell["source"], cell["target"]): cell["pairs_known"] for cell in groups["host"]["mixing"]}
    assert known == {(a, b): int(a == "a.example") for a in ("a.example", "b.example") for b, _ in known}
    (warning,) = groups["host"]["warnings"]
    assert "56% of the pairs, and for 0% of those from b.example to a.example" in warning
    assert [(row["value"], row["accounts"]) for row in groups["Community"]["values"]] == [(1, 5), (2, 4)]
    assert "bound to beat the shuffles" in groups["Community"]["warnings"][1]


def test_many_values_stay_readable_and_all_count(tmp_path):
    graph = nx.gnp_random_graph(260, 0.03, seed=4, directed=True)
    towns = {node: f"A town with the name {node % 130}" for node in graph}
    database = crawl_of(tmp_path / "a.db", graph, {"town": towns})
    nx.set_node_attributes(graph, towns, "town")

    found = by(database, "town")
    assert found["assortativity"] == pytest.approx(nx.attribute_assortativity_coefficient(graph, "town"))
    assert found["values"][-1] == {
        "value": "(31 others)",
        "distinct_values": 31,
        "accounts": 62,
        "missing": {},
    }
    assert sum(cell["follows"] for cell in found["mixing"]) == graph.number_of_edges()
    lines = outprobe("summary", database, "--by", "town").stdout.splitlines()
    assert max(map(len, lines)) <= 110
    assert len(lines) < 90


@pytest.mark.parametrize("values", [{0: "a", 1: "a", 2: "a"}, {0: 5, 1: 5, 2: 5}, {0: "a", 2: "b"}, {0: 1.5}])
def test_assortativity_that_is_not_defined_is_null(tmp_path, values):
    database = crawl_of(tmp_path / "a.db", nx.path_graph(3, nx.DiGraph), {"x": values})
    with warnings.catch_warnings(action="error"):
        found = by(database, "x")
    assert (found["assortativity"], found["shuffled"]) == (None, None)
    assert "not defined" in outprobe("summary", database, "--by", "x").stdout


def test_a_name_that_is_unknown_or_no_grouping_is_refused_and_a_clash_is_stated(tmp_path, monkeypatch):
    columns = {"party": {0: "Red", 1: "Blue", 2: "Green"}, "Community": {0: "rural"}}
    database = crawl_of(tmp_path / "a.db", nx.path_graph(3), columns)
    with pytest.raises(BadInput, match=r"no attribute 'patry'. They have: .*host.*party.*, community\."):
        by(database, "patry")
    assert "give --by Community_table" in by(database, "community")["warnings"][-1]

    monkeypatch.setattr(division, "_MOST_TEXTS", 2)
    with pytest.raises(BadInput, match="does not divide"):
        by(database, "party")


def test_the_tables_go_to_a_spreadsheet_and_values_stay_text(tmp_path):
    hostile = "=1+1\x1b[2J"
    parties = {0: hostile, 1: hostile, 2: "Blue"}
    database = crawl_of(tmp_path / "a.db", nx.path_graph(3, nx.DiGraph), {"party\x1b": parties})
    text = outprobe("summary", database, "--by", "party\x1b", "--table", tmp_path / "table.csv").stdout
    assert "\x1b" not in text

    with (tmp_path / "table.csv").open(newline="") as file:
        lines = list(csv.reader(file))
    start = lines.index(["Density by party\x1b"]) + 2
    assert lines[start : start + 3] == [
        ["party\x1b", f"'{hostile}", "Blue"],
        [f"'{hostile}", "0.500", "0.500"],
        ["Blue", "0", ""],
    ]


def test_slips_in_a_column_draw_warnings(tmp_path):
    columns = {
        "party": dict(enumerate(["SPD", "spd", "CDU / CSU", "CDU/CSU", "FDP"])),
        "age": dict(enumerate(["40", "41", "52", "60", "about 50"])),
        "region": dict(enumerate(["North", "South", "North", "South", "7"])),
    }
    database = crawl_of(tmp_path / "a.db", nx.path_graph(5), columns)

    [of_party] = by(database, "party")["warnings"]
    [of_age] = by(database, "age")["warnings"]
    assert "count as different: 'CDU / CSU', 'CDU/CSU', 'SPD'" in of_party
    assert "the column also has 'about 50'" in of_age
    assert by(database, "region")["warnings"] == []
