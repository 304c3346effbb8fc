"""Published files, and one graph saved by many programs."""

import pytest

from adapters.files import read_graph, read_keys
from tests.adapters.files.support import edges_of


def indexed(folder):
    """Returns the rows of the table in a folder's index, without its header."""
    lines = (folder / "INDEX.md").read_text().splitlines()
    rows = [line.split("|") for line in lines if line.startswith("| ")]
    return [[cell.strip() for cell in row[1:-1]] for row in rows[1:]]


def test_every_published_file_gives_its_known_counts(shared):
    expected = {}
    found = {}
    for name, _, directed, nodes, edges, loops, *_ in indexed(shared / "formats"):
        if directed != "-":
            graph = read_graph(shared / "formats" / name)
            expected[name] = (directed == "yes", int(nodes), int(edges), int(loops))
            found[name] = (graph.directed, len(graph.labels), len(graph.sources), graph.loops)
    assert len(found) >= 18
    assert found == expected


def test_mastodons_own_export_gives_its_accounts(shared):
    assert read_keys(shared / "formats" / "following_accounts.csv") == ["user@example.com", "user@test.com"]


@pytest.mark.parametrize(
    "name",
    [
        "integers.adjlist",
        "handles.adjlist",
        "multiline.adjlist",
        "list-in-cell.csv",
        "json-pairs.json",
        "gephi.gdf",
        "edges.xlsx",
        "markdown-table.md",
        "pandas-default.csv",
        "pandas-header-0-1.csv",
        "node-link.json",
        "edges.parquet",
    ],
)
def test_one_graph_saved_in_many_ways_has_the_same_edges(shared, name):
    graph = read_graph(shared / "inputs" / name, directed=True)
    order = {label: at for at, label in enumerate(sorted(graph.labels))}
    found = {f"{order[source]}{order[target]}" for source, target in edges_of(graph)}
    assert found == {"01", "02", "03", "10", "12", "23", "34", "40", "50", "54"}
