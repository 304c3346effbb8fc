"""`--dates` on a table with a column of times, and what exports and the summary make of dates."""

import csv
import gzip
import json
from collections import Counter
from datetime import UTC, datetime
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

import crawler
from adapters.files import read_graph
from tests.crawler.crawling import outprobe, pages_read, query, reported, social_graph
from tests.crawler.dates.support import stored_dates

OCTOBER = datetime(2024, 10, 1, tzinfo=UTC).timestamp()
DAY = 86_400


def timed_file(path, *, directed):
    """Returns the true time of each edge. One in ten has none."""
    edges = list(social_graph(40, directed=directed).edges)
    times = {edge: OCTOBER + number * 50_000 for number, edge in enumerate(edges) if number % 10}
    path.write_text("source,target,time\n" + "".join(f"{a},{b},{times.get((a, b), '')}\n" for a, b in edges))
    return times


def unordered(times):
    return {frozenset(edge): time for edge, time in times.items()}


def iso(time):
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"


@pytest.fixture(scope="module")
def dated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dated")
    times = timed_file(folder / "graph.csv", directed=True)
    source = f"dataset:{folder / 'graph.csv'}"
    found = crawler.crawl(folder / "a.db", source=source, directed=True, seeds=["n0"], dates=True, budget=999)
    query(
        found.database,
        "UPDATE follow_dates SET via = 'at://did:web:a.example/pack/#1' WHERE since < ?",
        OCTOBER + 2 * DAY,
    )
    return found, times


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("budget", [25, pytest.param(200, marks=pytest.mark.slow)])
def test_dates_come_free_and_adding_them_later_costs_no_more_than_the_crawl(tmp_path, directed, budget):
    times = timed_file(tmp_path / "graph.csv", directed=directed)
    settings = {
        "source": tmp_path / "graph.csv",
        "directed": directed,
        "seeds": ["n0"],
        "page_size": 8,
        "batch": 10,
    }
    plain = crawler.crawl(tmp_path / "a.db", budget=budget, **settings)
    free = crawler.crawl(tmp_path / "b.db", budget=budget, dates=True, **settings)
    assert (free.requests, free.edges) == (plain.requests, plain.edges)

    later = crawler.crawl(tmp_path / "a.db", budget=999, dates=True)
    read_again = later.requests - len(pages_read(later.database))
    assert 0 < read_again <= plain.requests
    for found in (free, later):
        edges = found.to_networkx().edges
        expected = {edge: time for edge, time in times.items() if edge in edges}
        stored = stored_dates(found.database)
        assert stored == expected if directed else unordered(stored) == unordered(expected)


def test_old_lists_are_dated_before_the_crawl_goes_on(tmp_path):
    graph = nx.to_pandas_edgelist(nx.random_regular_graph(4, 900, seed=1)).assign(time=OCTOBER)
    settings = {"source": graph, "seeds": [0], "strategy": "random", "batch": 50}
    first = crawler.crawl(tmp_path / "a.db", budget=300, **settings)
    later = crawler.crawl(tmp_path / "a.db", budget=600, dates=True, **settings)
    assert len(stored_dates(later.database)) == later.edges >= first.edges


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a b 1727740800\nb c 1727740900\n", OCTOBER),
        ("a b 1727740800000\nb c 1727740900000\n", OCTOBER),
        ("% sym\n1 2 1 1727740800\n2 3 1 1727740900\n", OCTOBER),
        ("a b 1727740999\nb a 1727740800\nb c 1727740900\n", OCTOBER),
        ("from,to,weight,Created At\na,b,2,2024-10-01T02:00:00+02:00\nb,c,1,NA\n", OCTOBER),
        ("source,target,met\na,b,2024-10-01\nb,c,2024-11-01\n", OCTOBER),
        ("source,target,date\na,b,20241001\nb,c,20241101\n", OCTOBER),
        ("source,target,year\na,b,2024\nb,c,2025\n", datetime(2024, 1, 1, tzinfo=UTC).timestamp()),
        ("a b 3\nb c 11\n", 3),
    ],
)
def test_times_as_files_write_them(tmp_path, text, first):
    (tmp_path / "graph.txt").write_text(text)
    graph = read_graph(tmp_path / "graph.txt", timed=True)
    assert len(graph.times) == len(graph.sources) == 2
    assert graph.times[0] == first
    assert "for each edge's time" in graph.describe()


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("a b\nb c\n", None, "no column says when"),
        ("source,target,weight\na,b,1\nb,c,2\n", None, "no column says when"),
        ("a b 0.5\nb c 0.25\n", None, "seems to hold weights"),
        ("source,target,time\na,b,1\nb,c,soon\n", None, "line 3.*'soon' in 'time' is no time"),
        ("source,target,time\na,b,1\n", "when", "no column 'when'"),
        ("source,target,time\na,b,1\n", "target", "holds the edges' ends"),
        ("source,target,time\na,b,-1e18\n", None, "outside the years"),
        ("*Vertices 2\n*Edges\n1 2\n", None, "needs a table"),
    ],
)
def test_a_file_without_usable_times_is_refused(tmp_path, text, column, message):
    (tmp_path / "graph.txt").write_text(text)
    options = {"time_column": column} if column else {}
    with pytest.raises(crawler.BadInput, match=message):
        crawler.crawl(
            tmp_path / "a.db",
            source=tmp_path / "graph.txt",
            source_options=options,
            seeds="a",
            dates=True,
            budget=9,
        )


def test_a_data_frame_s_named_column(tmp_path):
    frame = pd.DataFrame(
        {"source": ["a"], "target": ["b"], "time": [1], "met": pd.to_datetime(["2024-10-01"])}
    )
    options = {"time_column": "met"}
    found = crawler.crawl(
        tmp_path / "a.db", source=frame, source_options=options, seeds="a", dates=True, budget=9
    )
    assert stored_dates(found.database) == {("a", "b"): OCTOBER}


def rows_of(path):
    suffix = path.suffix
    if suffix in (".graphml", ".gexf", ".txt"):
        readers = {".graphml": nx.read_graphml, ".gexf": nx.read_gexf}
        read = readers.get(suffix, lambda path: nx.read_edgelist(path, create_using=nx.DiGraph))
        return [{"source": a, "target": b, **data} for a, b, data in read(path).edges(data=True)]
    if suffix == ".jsonl":
        return list(map(json.loads, path.read_text().splitlines()))
    if suffix == ".csv":
        return list(csv.DictReader(path.read_text().splitlines()))
    if suffix == ".parquet":
        return pd.read_parquet(path).fillna("").to_dict("records")
    return pd.read_excel(path, sheet_name="edges", engine="openpyxl").fillna("").to_dict("records")


@pytest.mark.parametrize(
    "suffix",
    ["csv", "jsonl", "txt", "graphml", "gexf", "parquet", pytest.param("xlsx", marks=pytest.mark.slow)],
)
def test_every_export_has_since_and_via(dated, tmp_path, suffix):
    found, times = dated
    path = tmp_path / f"graph.{suffix}"
    found.export(path, for_="networkx")

    rows = rows_of(path)
    assert len(rows) == found.edges
    since = {(row["source"], row["target"]): row["since"] for row in rows if row.get("since")}
    assert since == {edge: iso(time) for edge, time in times.items()}
    assert [row["via"] for row in rows if row.get("via")] == ["at://did:web:a.example/pack/#1"] * 3
    if suffix in ("csv", "jsonl", "parquet", "xlsx"):
        again = read_graph(path, directed=True, timed=True).times
        assert sorted(again[again > 0]) == sorted(times.values())


def test_pandas_networkx_and_the_view_have_them_too(dated):
    found, times = dated
    _, edges = found.to_pandas()
    known = edges.dropna(subset="since")
    assert {(row.source, row.target): row.since.timestamp() for row in known.itertuples()} == times

    expected = {edge: iso(time) for edge, time in times.items()}
    assert nx.get_edge_attributes(found.to_networkx(), "since") == expected
    in_view = query(found.database, "SELECT source, target, since FROM follows WHERE since NOT NULL")
    assert {(source, target): since for source, target, since in in_view} == expected


def test_as_of_reaches_back_and_says_what_it_cannot_show(dated, tmp_path):
    found, times = dated
    result = outprobe("export", found.database, tmp_path / "october.gexf", "--as-of", "2024-10-31")
    assert "surviving follows only" in result.stderr
    assert f"{found.edges - len(times)} follows with no date" in result.stderr

    edges = ElementTree.parse(tmp_path / "october.gexf").findall(".//{*}edge")
    spells = {(edge.get("source"), edge.get("target")): edge.find(".//{*}spell").attrib for edge in edges}
    assert spells == {edge: {"start": iso(time)} for edge, time in times.items() if time < OCTOBER + 31 * DAY}
    assert "no place for the follows' dates" in outprobe("export", found.database, tmp_path / "a.ncol").stderr


def test_pseudonyms_get_the_month_and_no_pack_s_address(dated, tmp_path):
    found, times = dated
    found.export(tmp_path / "a.gexf", pseudonymise=True, as_of="2025-12-31")
    text = (tmp_path / "a.gexf").read_text()
    assert "a.example" not in text

    root = ElementTree.fromstring(text)
    months = Counter(iso(time)[:7] for time in times.values())
    assert Counter(each.get("value") for each in root.findall(".//{*}attvalue[@for='since']")) == months
    starts = {spell.get("start") for spell in root.findall(".//{*}spell")}
    assert starts == {f"{month}-01T00:00:00Z" for month in months}
    assert len({each.get("value") for each in root.findall(".//{*}attvalue[@for='via']")}) == 1


def test_the_summary_counts_ties_by_month_and_by_pack(dated):
    found, times = dated
    summary = reported("summary", found.database)
    months = Counter(iso(time)[:7] for time in times.values())
    assert summary["dates"] == {
        "dated": len(times),
        "undated": found.edges - len(times),
        "months": [{"month": month, "ties": months[month]} for month in sorted(months)],
        "via_packs": 3,
        "packs": [{"via": "at://did:web:a.example/pack/#1", "ties": 3}],
    }
    assert f"{len(times)} (90%) could be dated, from 2024-10 to {max(months)}" in summary["methods"]
    assert "Ties by month" in outprobe("summary", found.database).stdout


@pytest.mark.slow
def test_a_real_graph_with_times(shared, tmp_path):
    path = shared / "timed" / "bitcoin-otc.txt.gz"
    rows = map(str.split, gzip.decompress(path.read_bytes()).decode().splitlines())
    times = {(source, target): int(time) for source, target, time in rows}
    found = crawler.crawl(tmp_path / "a.db", source=path, directed=True, seeds=["6"], dates=True, budget=500)

    edges = found.to_networkx().edges
    assert stored_dates(found.database) == {edge: times[edge] for edge in edges}
    new_year = datetime(2013, 1, 1, tzinfo=UTC).timestamp()
    assert set(found.to_networkx(as_of="2012-12-31").edges) == {
        edge for edge in edges if times[edge] < new_year
    }
