"""Exports for Excel and for R, read by programs that did not write them."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import openpyxl
import pytest

from adapters.errors import BadInput
from adapters.files import read_graph
from adapters.files.writers import workbook
from adapters.values import as_date
from crawler.presentation.export import export, to_networkx
from crawler.presentation.summary import summary_of
from tests.adapters.files.support import AWKWARD_IDS, edges_of
from tests.crawler.crawling import query
from tests.crawler.export.crawls import make_crawl, watched_crawl
from tests.crawler.export.test_command import run
from tests.crawler.store.dumps import restored

PROFILES = """
    INSERT INTO attributes (id, origin, name, type) VALUES
        (1, 'profile', 'name', 'text'), (2, 'profile', 'bot', 'boolean'), (3, 'profile', 'posts', 'integer');
    INSERT INTO attribute_values (node, attribute, value) VALUES
        (0, 1, '=1+1'), (1, 1, 'Zoë "Z",
O''Neil'), (2, 1, '=1+1'), (0, 2, 1), (1, 2, 0), (0, 3, 12), (1, 3, 9007199254740993);
    UPDATE nodes SET handle = '@ann@a.example', host = 'a.example' WHERE id = 0;
"""


@pytest.fixture
def db(tmp_path):
    return make_crawl(tmp_path / "crawl.db", ["007", "7", "100000"], [(0, 1), (2, 0)], sql=PROFILES)


def sheets_of(path):
    book = openpyxl.load_workbook(path)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    return {sheet.title: list(sheet.values) for sheet in book}


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_a_workbook_has_typed_nodes_edges_and_the_methods(db, tmp_path):
    summary = export(db, tmp_path / "out.xlsx")

    sheets = sheets_of(tmp_path / "out.xlsx")
    assert (summary.nodes, summary.edges, summary.unwritten_direction) == (3, 2, False)
    assert list(sheets) == ["nodes", "edges", "methods"]
    assert column(sheets["nodes"], "id") == ["007", "7", "100000"]
    assert column(sheets["nodes"], "name") == ["=1+1", 'Zoë "Z",\nO\'Neil', "=1+1"]
    assert column(sheets["nodes"], "bot") == [True, False, None]
    assert column(sheets["nodes"], "posts") == [12, "9007199254740993", None]
    assert sheets["edges"][1:] == [("007", "7", "Directed"), ("100000", "007", "Directed")]
    assert dict(sheets["methods"])["methods"] == summary_of(db, 0)["methods"]


@pytest.mark.parametrize("directed", [True, False])
def test_our_reader_restores_a_workbook(tmp_path, directed):
    keys = [*AWKWARD_IDS, "<r><t>x</t></r>", "{=1+1}", "lone"]
    pairs = [(at, at + 1) for at in range(len(keys) - 2)]
    export(make_crawl(tmp_path / "a.db", keys, pairs, directed=directed), tmp_path / "out.xlsx")

    graph = read_graph(tmp_path / "out.xlsx", default_directed=not directed)
    assert graph.directed == directed
    assert list(graph.labels) == keys
    edges = [(keys[source], keys[target]) for source, target in pairs]
    assert edges_of(graph) == {edge if directed else tuple(sorted(edge)) for edge in edges}


def test_a_workbook_takes_the_other_options(db, tmp_path):
    export(db, tmp_path / "a.xlsx", handles=True, nodes=tmp_path / "nodes.xlsx")
    export(db, tmp_path / "b.xlsx", pseudonymise=True)
    export(watched_crawl(tmp_path / "w.db"), tmp_path / "c.xlsx", changes=True)

    assert column(sheets_of(tmp_path / "a.xlsx")["edges"], "source_handle") == ["@ann@a.example", None]
    assert sheets_of(tmp_path / "nodes.xlsx") == {"nodes": sheets_of(tmp_path / "a.xlsx")["nodes"]}
    assert "a.example" not in str(sheets_of(tmp_path / "b.xlsx"))
    assert "unfollow" in column(sheets_of(tmp_path / "c.xlsx")["changes"], "change")


def test_what_excel_cannot_hold_is_refused_and_leaves_no_file(db, tmp_path, monkeypatch):
    out = tmp_path / "folder" / "out.xlsx"
    out.parent.mkdir()
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE attribute_values SET value = ? WHERE attribute = 1", ["🦣" * 16_384])

    with pytest.raises(BadInput, match=r"Row 2 of the sheet of nodes .* name than the 32,767"):
        export(db, out)
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    with pytest.raises(BadInput, match="nodes would pass Excel's limit of 2 rows"):
        export(db, out)
    assert not list(out.parent.iterdir())


@pytest.mark.parametrize(
    ("name", "tool", "message"),
    [
        ("a.xlsx.gz", None, "packed already"),
        ("a.gexf", "r", "R cannot read"),
        ("a.csv", "spss", "takes r or"),
    ],
)
def test_an_output_that_cannot_serve_is_refused(db, tmp_path, name, tool, message):
    with pytest.raises(BadInput, match=message):
        export(db, tmp_path / name, for_=tool)


@pytest.mark.parametrize(
    ("given", "day"),
    [("0001-01-01T00:00:00.000Z", None), ("1970-01-01", None), ("2016-03-16T00", "2016-03-16")],
)
def test_a_placeholder_is_no_date(given, day):
    assert as_date(given) == day


R_CHECKS = r"""
    stopifnot(identical(igraph::V(graph)$name, c("007", "7", "100000")), igraph::is_directed(graph))
    stopifnot(identical(igraph::V(graph)$display_name, c("=1+1", "Zo\u00eb \"Z\",\nO'Neil", "=1+1")))
    stopifnot(identical(igraph::V(graph)$bot, c(TRUE, FALSE, NA)))
    stopifnot(identical(igraph::V(graph)$handle, c("@ann@a.example", NA, NA)))
    for (each in list(graph, tidygraph::tbl_graph(nodes, edges))) {
        cat(t(igraph::as_edgelist(each, names = FALSE)), "\n")
    }
"""


def test_tables_for_r_have_its_booleans_and_no_name_column(db, tmp_path):
    export(db, tmp_path / "edges.csv", nodes=tmp_path / "nodes.csv", for_="r")

    header, first = (tmp_path / "nodes.csv").read_text().splitlines()[:2]
    cells = dict(zip(header.split(","), first.split(","), strict=True))
    assert "name" not in cells
    assert (cells["display_name"], cells["bot"], cells["followers"]) == ('"=1+1"', "TRUE", "NA")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "tsv.gz"])
def test_igraph_and_tidygraph_read_the_tables_with_the_printed_script(db, tmp_path, suffix):
    if not has_r_packages():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs R with igraph and tidygraph")
    result = run("export", db, tmp_path / f"e.{suffix}", "--nodes", tmp_path / f"n.{suffix}", "--for", "r")
    script = tmp_path / "read.R"
    script.write_text(result.stderr.partition("In R:\n")[2] + R_CHECKS)

    ran = subprocess.run(["Rscript", script], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert ran.stdout == "1 2 3 1 \n" * 2


def has_r_packages():
    if shutil.which("Rscript") is None:
        return False
    check = "stopifnot(all(c('igraph', 'tidygraph') %in% .packages(all.available = TRUE)))"
    return subprocess.run(["Rscript", "-e", check], capture_output=True).returncode == 0


def test_a_placeholder_that_an_older_format_stored_is_not_exported(tmp_path):
    database = restored(tmp_path, "format-2-fediverse")
    query(database, "UPDATE profiles SET asked = 6, created = iif(node = 0, '0001-01-01', '2020-01-02')")
    assert {day for _, day in to_networkx(database).nodes(data="created")} == {None, "2020-01-02"}
