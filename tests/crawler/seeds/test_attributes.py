"""The user's own columns, from a seed table or `annotate` to every way out of the database."""

import csv
import sqlite3
from contextlib import closing

import networkx as nx
import pandas as pd
import pytest

from adapters import BadInput
from crawler import crawl, crawl_async, open_crawl
from crawler.session.annotating import annotate
from crawler.session.forgetting import forget_name
from tests.crawler.crawling import LIVE, outprobe, query, reported, social_graph, value, write_graph
from tests.crawler.store.dumps import restored
from tests.servers import Bluesky, Fediverse, Host, State

GRAPH = social_graph(12, directed=True)
PARTIES = {node: ["red", "blue", "green"][number % 3] for number, node in enumerate(GRAPH)}


@pytest.fixture
def database(tmp_path):
    return tmp_path / "a.db"


@pytest.fixture
def table(tmp_path):
    def write(*rows, name="mps.csv"):
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return tmp_path / name

    return write


@pytest.fixture
def live(database, clock):
    async def run(**options):
        return await crawl_async(database, clock=clock, **LIVE | {"strategy": "bfs", "budget": 500} | options)

    return run


def column(database, name):
    return dict(query(database, "SELECT key, value FROM account_attributes WHERE attribute = ?", name))


def waiting(database):
    return dict(query(database, "SELECT seed, value FROM seed_values"))


async def test_a_sheet_s_values_reach_the_accounts_however_it_spells_them(
    live, database, table, clock, caplog
):
    caplog.set_level("INFO", "outprobe")
    async with Fediverse(GRAPH, [Host(), Host(omits_uri=True)], clock=clock) as net:
        spellings = [net.uri, net.handle, lambda node: f"@{net.handle(node).upper()}"]
        rows = [[spellings[at % 3](node), PARTIES[node], at] for at, node in enumerate(GRAPH)]
        await live(seeds_file=table(["account", "party", "age"], *rows), goal="ties")

        assert column(database, "party") == {net.uri(node): PARTIES[node] for node in GRAPH}
        assert "kept 2 attributes: party (text), age (integer)" in caplog.text
        assert waiting(database) == {}


@pytest.mark.slow
async def test_values_wait_for_a_later_run_and_an_opt_out_erases_them(live, database, table, clock):
    async with Fediverse(GRAPH, 2, states={"n2": State(opt_out="field")}, clock=clock) as net:
        rows = [[net.handle(node), party] for node, party in PARTIES.items()]
        await live(seeds_file=table(["account", "party"], *rows), budget=1)
        assert len(waiting(database)) == len(GRAPH)

        await forget_name(database, net.handle("n3").upper())
        assert net.handle("n3").encode() not in database.read_bytes()
        await live()
        willing = set(GRAPH) - {"n2", "n3"}
        assert column(database, "party") == {net.uri(node): PARTIES[node] for node in willing}
        assert value(database, "SELECT count(*) FROM attribute_values") == len(willing)
        assert waiting(database) == {}


async def test_an_opt_out_that_a_list_shows_erases_the_values_of_a_pending_seed(live, database, table, clock):
    async with Bluesky([("ann", "bob")], opted_out={"bob"}, clock=clock) as net:
        source = f"bluesky:{net.url}"
        await live(source=source, seeds=[net.handle("ann")], budget=2)
        await live(source=source, seeds_file=table(["handle", "party"], [net.handle("bob"), "red"]), budget=2)
        assert waiting(database) == {net.handle("bob"): "red"}

        query(database, "UPDATE seeds SET retry_at = ? WHERE state = 'pending'", clock.now() + 10**6)
        await live(source=source)
        assert value(database, "SELECT count(*) FROM seeds WHERE state = 'pending'") == 1
        assert waiting(database) == {}


@pytest.mark.parametrize("first_budget", [pytest.param(1, marks=pytest.mark.slow), 500])
async def test_of_two_rows_that_disagree_the_first_wins(live, database, table, clock, caplog, first_budget):
    async with Fediverse(GRAPH, 1, clock=clock) as net:
        rows = [[net.handle("n0"), "red", ""], [net.uri("n0"), "blue", 7]]
        rows += [[net.handle("n1"), "red", 1], [net.handle("n1"), "red", 2]]
        seeds_file = table(["account", "party", "terms"], *rows)
        await live(seeds_file=seeds_file, budget=first_budget)
        await live(seeds_file=seeds_file)

        assert set(column(database, "party").values()) == {"red"}
        assert column(database, "terms") == {net.uri("n0"): 7, net.uri("n1"): 1}
        assert "disagree on party. Kept row 2" in caplog.text
        assert "disagree on terms. Kept row 4" in caplog.text


async def test_an_account_s_own_row_outranks_its_pack_s_and_both_are_origins(live, database, table, clock):
    lists = {"3k": ("n0", ["n1", "n2"]), "4k": ("n0", ["n2"])}
    async with Bluesky(GRAPH, lists=lists, clock=clock) as net:
        pack, other = (f"https://bsky.app/starter-pack/{net.handle('n0')}/{key}" for key in lists)
        seeds_file = table(["account", "field"], [pack, "optics"], [net.handle("n1"), "law"])
        found = await live(source=f"bluesky:{net.url}", seeds_file=seeds_file, seeds=[other], goal="ties")

        assert column(database, "field") == {net.did("n1"): "law", net.did("n2"): "optics"}
        origins = nx.get_node_attributes(found.to_networkx(), "seeded_by")
        assert origins == {net.did("n1"): f"{pack}; mps.csv", net.did("n2"): f"{pack}; {other}; mps.csv"}

        await forget_name(database, net.handle("n0"))
        assert query(database, "SELECT DISTINCT seeded_by FROM account_origins") == [("mps.csv",)]


async def test_annotate_joins_any_spelling_without_a_request(live, database, table, clock):
    states = {"n4": State(opt_out="field")}
    async with Fediverse(GRAPH, [Host(), Host(split_domain=True)], states=states, clock=clock) as net:
        await live(seeds=[net.handle("n0")])
        requests = len(net.log)
        link = f"http://{net.host_of('n3')}/@{net.handle('n3').partition('@')[0]}"
        names = [net.uri("n0"), f"@{net.handle('n1').upper()}", f"acct:{net.handle('n2')}", link]
        names += [net.handle("n4"), f"nobody@{net.hosts[0]}", ""]
        votes = table(["vote", "who"], *enumerate(names))
        report = await annotate(database, votes)

        assert column(database, "vote") == {net.uri(f"n{at}"): at for at in range(4)}
        assert (report.matched, report.opted_out, len(net.log)) == (4, 1, requests)
        assert report.unmatched == [{"row": "7", "account": names[5]}, {"row": "8", "account": ""}]
        assert value(database, "SELECT count(*) FROM attribute_values") == 4


@pytest.mark.slow
async def test_annotate_reaches_a_pending_seed(live, database, table, clock):
    async with Fediverse(GRAPH, 1, clock=clock) as net:
        await live(seeds_file=table(["account", "party"], [net.handle("n0"), "red"]), budget=1)
        report = await annotate(database, table(["account", "party"], [f"@{net.handle('n0')}", "blue"]))
        assert (report.waiting, report.unmatched) == (1, [])
        await live()
        assert column(database, "party") == {net.uri("n0"): "blue"}


async def test_a_mistyped_command_leaves_no_column(live, database, table, clock):
    async with Fediverse(GRAPH, 1, clock=clock) as net:
        await live(seeds=[net.handle("n0")], budget=10)
        with pytest.raises(BadInput):
            await live(seeds_file=table(["account", "party"], [f"nobody@{net.hosts[0]}", "red"]))
        for name in ("attributes", "seed_values", "seed_files"):
            assert query(database, f"SELECT * FROM {name}") == []


@pytest.mark.slow
async def test_a_crawl_that_dies_at_any_request_loses_no_value(live, database, table, clock, tmp_path):
    copies = []

    def copy_what_is_committed(request):
        copies.append(tmp_path / f"{len(copies)}.db")
        with closing(sqlite3.connect(database)) as db, closing(sqlite3.connect(copies[-1])) as copy:
            db.backup(copy)

    async with Fediverse(GRAPH, 2, clock=clock) as net:
        net.intercept = copy_what_is_committed
        rows = [[net.handle(node), party] for node, party in PARTIES.items()]
        await live(seeds_file=table(["account", "party"], *rows), goal="ties", budget=18)
        net.intercept = None

        for copy in copies[::8]:
            await crawl_async(copy, clock=clock, budget=40, **LIVE)
            assert column(copy, "party") == {net.uri(node): party for node, party in PARTIES.items()}


@pytest.mark.parametrize("dump", ["format-1-fediverse", "format-2-fediverse"])
def test_an_older_file_gains_attributes(tmp_path, dump):
    database = restored(tmp_path, dump)
    handles = dict(query(database, "SELECT key, upper(handle) FROM accounts WHERE handle NOT NULL"))
    frame = pd.DataFrame({"handle": list(handles.values()), "copy": list(handles)})
    open_crawl(database).annotate(frame, seed_column="handle")
    assert column(database, "copy") == {key: key for key in handles} != {}


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.les_miserables_graph()])
def test_the_column_of_accounts_is_found_though_the_crawl_has_few_of_them(database, graph):
    found = crawl(database, source=graph, seeds=list(graph)[9:10], budget=1)
    frame = pd.DataFrame({"side": [at % 2 for at in range(len(graph))], "figure": list(graph)})
    report = found.annotate(frame)
    assert (list(report["attributes"]), report["matched"]) == (["side"], found.nodes)


def test_the_seed_file_given_again_adds_its_columns_at_no_cost(database, table):
    seeds_file = table(["id", "party", "age"], ["n0", "red", 3], ["n1", "blue", 4])
    options = {"source": GRAPH, "seeds_file": seeds_file, "budget": 2}
    crawl(database, attributes=False, **options)
    assert query(database, "SELECT * FROM attributes") == []

    assert crawl(database, attributes="PARTY", **options).requests == 2
    assert (column(database, "party"), column(database, "age")) == ({"n0": "red", "n1": "blue"}, {})
    with pytest.raises(BadInput, match=r"no column 'partie'.*id, party, age"):
        crawl(database, attributes=["partie"], **options)


def test_a_later_table_replaces_values_and_the_type_fits_all(database):
    found = crawl(database, source=nx.path_graph(3), seeds=[0], budget=9)

    def join(**cells):
        report = found.annotate(pd.DataFrame(cells))
        values = nx.get_node_attributes(found.to_networkx(), "x")
        return report["attributes"]["x"], report["replaced"], repr(list(values.values()))

    assert join(id=[0, 1, 99], x=[1, 2, 3]) == ("integer", 0, "[1, 2]")
    assert join(id=[1, 2], x=[None, 0.5]) == ("float", 0, "[1.0, 2.0, 0.5]")
    assert join(id=[0], x=["4o"]) == ("text", 1, "['4o', '2', '0.5']")
    assert join(id=[0, 1, 2], x=[40, 2, 1]) == ("integer", 2, "[40, 2, 1]")


def test_a_data_frame_s_rows_are_seeds_and_its_types_come_back(database):
    frame = pd.DataFrame(
        {"score": [0.5, None], "id": ["n0", "n1"], "sitting": [True, False], "after": ["07", "x"]}
    )
    nodes, _ = crawl(database, source=GRAPH, seeds=frame, goal="ties", budget=9).to_pandas(members_only=True)
    expected = frame.convert_dtypes()
    pd.testing.assert_frame_equal(nodes[list(frame)], expected)


@pytest.fixture
def study(database, table, tmp_path):
    source = f"dataset:{write_graph(GRAPH, tmp_path / 'graph.txt')}"
    header = ["node", "party", "Host", '=a,"b" <c>', "score"]
    seeds_file = table(header, ["n0", "=1+1", "Ann", "<b>", 0.5], ["n1", "blue", "Bob", "x", 2])
    result = outprobe("crawl", database, "--source", source, "--seeds-file", seeds_file, "--budget", 2)
    assert "The name Host is taken, so your column is called Host_table." in result.stderr
    return database


@pytest.mark.parametrize(("suffix", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_names_and_values_survive_xml(study, tmp_path, suffix, read):
    open_crawl(study).export(tmp_path / f"out.{suffix}")
    expected = {"party": "=1+1", "Host_table": "Ann", '=a,"b" <c>': "<b>", "score": 0.5}
    assert expected.items() <= read(tmp_path / f"out.{suffix}").nodes["n0"].items()


def test_no_name_or_value_is_a_formula_in_a_spreadsheet(study, tmp_path):
    open_crawl(study).export(tmp_path / "edges.csv", nodes=tmp_path / "nodes.csv")
    header, first, *_ = csv.reader((tmp_path / "nodes.csv").read_text().splitlines())
    row = dict(zip(header, first, strict=True))
    assert (row["party"], row['\'=a,"b" <c>'], row["score"]) == ("'=1+1", "<b>", "0.5")


def test_pseudonyms_keep_only_what_is_named(study):
    found = open_crawl(study)
    built_in = set(found.to_pandas(pseudonymise=True)[0])
    assert built_in.isdisjoint({"party", "Host_table", "score", "seeded_by"})
    nodes, _ = found.to_pandas(pseudonymise=True, keep="party")
    assert set(nodes) - built_in == {"party"}
    assert sorted(nodes["party"].dropna()) == ["=1+1", "blue"]
    with pytest.raises(BadInput, match="Cannot keep 'handle'"):
        found.to_pandas(pseudonymise=True, keep=["handle"])


def test_the_command_lists_the_rows_that_match_nobody(study, table, tmp_path):
    votes = table(["vote", "mp"], ["aye", "n0"], ["no", "n404"], name="votes.csv")
    assert "row 3: n404" in outprobe("annotate", study, votes).stdout
    assert reported("annotate", study, votes)["attributes"] == {"vote": "text"}
    assert outprobe("export", study, votes).exit_code == 2

    for arguments, words in [
        ((study, table(["id", "vote"], ["n404", "no"])), "No row of"),
        ((study, table(["id"], ["n0"], name="bare.csv")), "nothing to join"),
        ((tmp_path / "none.db", votes), "no database"),
    ]:
        result = outprobe("annotate", *arguments)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_a_column_is_refused_without_its_table(database, tmp_path):
    graph = write_graph(GRAPH, tmp_path / "graph.txt")
    start = ["crawl", database, "--source", f"dataset:{graph}", "--seed", "n0", "--budget", 1]
    for arguments in (
        [*start, "--attribute", "party"],
        [*start, "--seed-column", "id"],
        ["import", database, graph, "--columns", "id"],
    ):
        result = outprobe(*arguments)
        assert (result.exit_code, "--seeds-file" in result.stderr) == (2, True)
