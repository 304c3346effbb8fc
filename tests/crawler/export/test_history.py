"""The graph as it was known, and its changes."""

from datetime import UTC, date, datetime, timedelta

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import BadInput
from adapters.files import read_graph
from crawler import crawl, open_crawl
from crawler.presentation.export import export, to_networkx
from crawler.presentation.export.choice import moment
from tests.adapters.files.support import edges_of, pairs
from tests.crawler.export.crawls import DAY, MARCH, make_crawl, watched_crawl
from tests.crawler.export.test_command import run


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return watched_crawl(tmp_path_factory.mktemp("history") / "crawl.db")


@pytest.mark.parametrize(
    ("when", "edges", "nodes"),
    [
        ("2027-02-28", "dan>eve", "ann dan eve"),
        ("2027-03-01", "dan>eve ann>bob ann>cyd", "ann bob cyd dan eve"),
        ("2027-03-05T11:59Z", "dan>eve ann>bob ann>cyd bob>ann", "ann bob cyd dan eve"),
        ("2027-03-05", "dan>eve ann>bob bob>ann ann>fay", "ann bob cyd dan eve fay"),
        ("2027-03-09", "dan>eve ann>bob bob>ann ann>cyd cyd>bob", "ann bob cyd dan eve fay"),
    ],
)
def test_the_graph_as_it_was_known(db, when, edges, nodes):
    graph = open_crawl(db).to_networkx(as_of=when)
    assert (set(graph.edges()), set(graph)) == (pairs(edges), set(nodes.split()))
    assert nx.is_isomorphic(graph, to_networkx(db, as_of=when, pseudonymise=True))


def test_a_late_date_gives_the_plain_export(db):
    assert nx.utils.graphs_equal(to_networkx(db, as_of=date(9999, 12, 31)), to_networkx(db))


def test_the_table_of_changes_has_no_first_reading_and_no_opt_out(db, tmp_path):
    assert run("export", db, tmp_path / "out.csv", "--changes").stdout.startswith("Wrote 5 changes")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "source,target,change,after,before",
        "ann,cyd,unfollow,2027-03-01T12:00:00Z,2027-03-05T12:00:00Z",
        "ann,fay,follow,2027-03-01T12:00:00Z,2027-03-05T12:00:00Z",
        "ann,cyd,follow,2027-03-05T12:00:00Z,2027-03-09T12:00:00Z",
        "ann,fay,deleted,2027-03-05T12:00:00Z,2027-03-09T12:00:00Z",
        "fay,,deleted,2027-03-05T12:00:00Z,2027-03-09T12:00:00Z",
    ]


def test_changes_in_pandas_under_pseudonyms_up_to_a_date(db):
    nodes, changes = open_crawl(db).to_pandas(changes=True, pseudonymise=True, as_of="2027-03-08")
    assert sorted(changes.change) == ["follow", "unfollow"]
    assert set(changes.before) == {pd.Timestamp("2027-03-05T12:00Z")}
    assert {*changes.source, *changes.target} < set(nodes.id)
    assert "ann" not in set(nodes.id)


def spells(db, out, **options):
    export(db, out, for_="networkx", **options)
    graph = nx.read_gexf(out)
    assert edges_of(read_graph(out)) == set(graph.edges())
    return {
        f"{source}>{target}": [tuple(time[8:10] for time in spell) for spell in values.get("spells", [])]
        for source, target, values in graph.edges(data=True)
    }


def test_gexf_has_spells_and_ended_edges_only_on_request(db, tmp_path):
    current = {
        "ann>bob": [("01", "")],
        "ann>cyd": [("01", "05"), ("09", "")],
        "bob>ann": [("02", "")],
        "cyd>bob": [("07", "")],
        "dan>eve": [],
    }
    assert spells(db, tmp_path / "out.gexf") == current
    assert spells(db, tmp_path / "out.gexf", changes=True) == current | {"ann>fay": [("05", "09")]}
    assert spells(db, tmp_path / "out.gexf", changes=True, as_of="2027-03-04")["ann>cyd"] == [("01", "")]


@pytest.mark.parametrize(
    ("tool", "time_format", "start"),
    [(None, "dateTime", "2027-03-02T12:00:00Z"), ("networkx", "date", "2027-03-02")],
)
def test_gexf_declares_the_kind_of_time_that_it_holds(db, tmp_path, tool, time_format, start):
    export(db, tmp_path / "out.gexf", for_=tool)

    text = (tmp_path / "out.gexf").read_text()
    assert f'timeformat="{time_format}"' in text
    assert f'<spell start="{start}"/>' in text
    assert read_graph(tmp_path / "out.gexf").directed


def test_a_crawl_that_never_watched_says_so(tmp_path):
    result = run("export", make_crawl(tmp_path / "a.db", ["a"], []), tmp_path / "out.csv", "--changes")
    assert "Wrote 0 changes" in result.stdout and "--goal changes" in result.stderr


def test_a_date_before_the_crawl_is_refused_and_one_to_come_draws_a_warning(tmp_path, caplog):
    found = crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9, strategy="bfs")
    today = datetime.now(UTC).date()
    with pytest.raises(BadInput, match="before this crawl began"):
        found.to_networkx(as_of=today - timedelta(2))
    assert (found.to_networkx(as_of=today).size(), "future" in caplog.text) == (2, False)
    assert (found.to_networkx(as_of=today + timedelta(2)).size(), "future" in caplog.text) == (2, True)


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        ("2027-03-01", MARCH + DAY - 1e-6),
        ("20270301", MARCH + DAY - 1e-6),
        (date(2027, 3, 1), MARCH + DAY - 1e-6),
        ("2027-03-01 06:00", MARCH + DAY / 4),
        ("2027-03-01T06:00+06:00", MARCH),
        (datetime(2027, 3, 1, tzinfo=UTC), MARCH),
    ],
)
def test_a_bare_date_is_the_end_of_that_day_in_utc(given, seconds):
    assert moment(given) == pytest.approx(seconds, abs=1e-3)


EDGES = [(0, 1), (0, 2), (1, 2)]


@given(st.sets(st.sampled_from(EDGES)), st.lists(st.sampled_from(EDGES), max_size=6), st.data())
def test_any_day_of_any_history_comes_back(tmp_path_factory, first, flips, data):
    days, sql = [first], ""
    for day, edge in enumerate(flips, 1):
        change = data.draw(
            st.sampled_from(["unfollow", "dropped"] if edge in days[-1] else ["follow", "found"])
        )
        sql += f"INSERT INTO history VALUES ({edge[0]}, {edge[1]}, {MARCH + day * DAY}, 0, '{change}');"
        days.append(days[-1] ^ {edge})
    db = make_crawl(tmp_path_factory.mktemp("flips") / "a.db", "012", days[-1], directed=False, sql=sql)
    day = data.draw(st.integers(0, len(flips)))
    graph = to_networkx(db, as_of=date(2027, 3, 1 + day))
    assert {tuple(sorted(map(int, edge))) for edge in graph.edges()} == days[day]
