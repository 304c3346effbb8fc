"""Whatever is written reads back the same, and a failed write leaves nothing behind."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import (
    atomic_output,
    from_networkx,
    from_spreadsheet_safe,
    read_graph,
    spreadsheet_safe,
    write_edge_list,
)
from tests.adapters.files.support import AWKWARD_IDS, edges_of, ids

NAMES = ["g.txt", "g.csv", "g.tsv", "g.jsonl", "g.graphml", "g.gexf"]


def assert_reads_back(graph, path):
    write_edge_list(graph, path)
    back = read_graph(path, default_directed=not graph.directed)
    assert (sorted(back.labels), back.directed) == (sorted(graph.labels), graph.directed)
    assert edges_of(back) == edges_of(graph)


@pytest.mark.parametrize("name", NAMES)
@given(st.lists(st.tuples(ids, ids), max_size=6), st.lists(ids, min_size=1, max_size=2), st.booleans())
def test_any_graph_reads_back(saved, name, edges, lone, directed):
    graph = (nx.DiGraph if directed else nx.Graph)(edges)
    graph.add_nodes_from(lone)
    assert_reads_back(from_networkx(graph), saved("", name))


@pytest.mark.parametrize("name", [*NAMES, "g", "g.gz", "g.CSV.bz2", "g.gexf.xz", "g.tsv.zip"])
def test_awkward_ids_read_back(tmp_path, name):
    graph = nx.cycle_graph(AWKWARD_IDS, nx.DiGraph)
    assert_reads_back(from_networkx(graph), tmp_path / name)


def test_the_same_graph_gives_the_same_packed_bytes(tmp_path):
    for name in ("a.gz", "b.gz"):
        write_edge_list(from_networkx(nx.path_graph(3)), tmp_path / name)
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()


def test_a_suffix_that_would_mislead_is_refused(tmp_path):
    with pytest.raises(BadInput, match=r"End its name in .*\.graphml"):
        write_edge_list(from_networkx(nx.path_graph(3)), tmp_path / "g.mtx")


@given(st.text("'=+-@ \t\ra1"))
def test_no_cell_runs_as_a_formula_and_the_text_comes_back(text):
    safe = spreadsheet_safe(text)
    assert not safe.startswith(("\t", "\r"))
    assert not safe.lstrip().startswith(tuple("=+-@"))
    assert from_spreadsheet_safe(safe) == text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    path = tmp_path / "out.csv"
    path.touch(0o600)
    link = tmp_path / "link.csv"
    link.symlink_to(path)
    with atomic_output(link) as temporary:
        temporary.write_text("new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


@pytest.mark.parametrize(
    ("name", "message"), [("no/out.csv", "does not exist"), (".", "is a folder"), ("x" * 300, "Cannot write")]
)
def test_a_place_that_cannot_be_written_is_bad_input(tmp_path, name, message):
    with pytest.raises(BadInput, match=message), atomic_output(tmp_path / name):
        pytest.fail("the block must not run")
