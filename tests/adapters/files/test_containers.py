"""Tables in JSON, GDF, Markdown, workbooks, Parquet and archives, and the labels that name accounts."""

import gzip
import io
import json
import zipfile
from contextlib import suppress

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import read_graph
from tests.adapters.files.support import AWKWARD_IDS, edges_of, pairs, tarred, workbook, zipped

ROWS = [["ann", "bob"], ["bob", "cy"]]
TABLE = [["source", "target"], *ROWS]
FRAME = pd.DataFrame(ROWS, columns=TABLE[0])
GRAPH = nx.DiGraph(ROWS)
CSV = b"source,target\nann,bob\nbob,cy\n"

# In each of these files, ann follows bob and bob follows cy.
TEXTS = {
    "pairs": json.dumps(ROWS),
    "pairs, indented, in a fence": f"```json\n{json.dumps(ROWS, indent=2)}\n```\n",
    "a pair a line": '["ann", "bob"]\n["bob", "cy"]\n',
    "Python's tuples": "[('ann', 'bob'), ('bob', 'cy', {'w': 1})]",
    "a tuple a line": "('ann', 'bob')\n('bob', 'cy')\n",
    "node-link": json.dumps(nx.node_link_data(GRAPH, edges="links")),
    "node-link with edges": json.dumps(nx.node_link_data(GRAPH, edges="edges"), indent=1),
    "networkx's adjacency": json.dumps(nx.adjacency_data(GRAPH)),
    "Cytoscape": json.dumps(nx.cytoscape_data(GRAPH)),
    "D3 by place": '{"nodes": [{"name": "ann"}, {"name": "bob"}, {"name": "cy"}],'
    '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
    "edges alone": '{"edges": [{"from": "ann", "to": "bob"}, {"from": "bob", "to": "cy"}]}',
    "lists by node": json.dumps(nx.to_dict_of_lists(GRAPH)),
    "dictionaries by node": json.dumps(nx.to_dict_of_dicts(GRAPH)),
    "fields by node": '{"bob": {"followers": ["ann"], "following": ["cy"]}}',
    "records with lists": '{"user": "bob", "followers": ["ann"]}\n{"user": "cy", "followers": ["bob"]}\n',
    "nested records": '[{"user": {"id": "bob"}, "follower": {"id": "ann"}},'
    '{"user": {"id": "cy"}, "follower": {"id": "bob"}}]',
    "columns": json.dumps(FRAME.to_dict("list")),
    **{f"pandas' {way}": FRAME.to_json(orient=way) for way in ("columns", "records", "split", "table")},
    "pandas' index": FRAME.to_json(orient="index"),
    "GDF": "nodedef>name VARCHAR,label VARCHAR\nann,'Lee, Ann'\nbob,O'Bob\n\n"
    "edgedef> node1,node2,color VARCHAR\n'ann',bob,'1,2,3'\n\"bob\",cy,'4,5,6'\n",
    "Markdown": "# Who\n\nSome, words.\n\n| | source | target |\n|--:|:--|:--|\n| 0 | `ann` | **bob** |\n"
    "| 1 | bob | [cy](https://x.example) |\n\nMore words.\n",
    "Markdown without outer bars": "source | target\n--- | ---\nann | bob\nbob | cy\n",
    "Markdown, two tables": "|a|b|\n|-|-|\n|x|1|\n\n|from|to|\n|-|-|\n|ann|bob|\n|bob|cy|\n",
    "psql": " source | target\n--------+-------\n ann | bob\n bob | cy\n(2 rows)\n",
}

# The same graph again. These files are slow to make, so each is a function.
BINARY = {
    "xlsx": lambda: workbook({"Sheet1": [["Our survey"], [], *TABLE]}),
    "ods": lambda: workbook({"Sheet1": TABLE}, "ods"),
    "xlsx, edges on the second sheet": lambda: workbook({"About": [["a", "b"], ["c", "d"]], "Data": TABLE}),
    "xlsx, CSV pasted in one column": lambda: workbook({"S": [[";".join(row)] for row in TABLE]}),
    "xlsx in a zip": lambda: zipped({"e.xlsx": workbook({"S": TABLE})}),
    "NodeXL": lambda: workbook({"Edges": [[None, None, "Visual"], ["Vertex 1", "Vertex 2", "Color"], *ROWS]}),
    "Parquet": FRAME.to_parquet,
    "Parquet, packed": lambda: gzip.compress(FRAME.astype("category").to_parquet()),
    "Parquet with lists": pd.DataFrame({"user": ["ann", "bob"], "following": [["bob"], ["cy"]]}).to_parquet,
    "tar": lambda: tarred({"data/edges.csv": CSV, "data/LICENSE": b"x", "data/run.py": b"x"}),
    "KONECT": lambda: tarred(
        {"g/meta.g": b"x", "g/out.g": b"% asym\nann bob\nbob cy\n", "g/ent.g": b"x"}, "bz2"
    ),
}


@pytest.mark.parametrize("case", [*TEXTS, *BINARY])
def test_every_container_gives_the_same_graph(read, case):
    content = TEXTS[case] if case in TEXTS else BINARY[case]()

    graph = read(content, directed=True)

    assert sorted(graph.labels) == ["ann", "bob", "cy"]
    assert edges_of(graph) == pairs("ann>bob bob>cy")


@settings(max_examples=200)
@given(st.sampled_from(list(TEXTS.values())), st.data())
def test_a_damaged_text_is_read_or_refused_but_never_crashes(read, text, data):
    start = data.draw(st.integers(0, len(text)))
    stop = start + data.draw(st.integers(0, 12))
    insert = data.draw(st.sampled_from(["", "null", "[]", "{}", "1", '"', ",", "\n", "|", '"\\ud800"']))
    damaged = text[:start] + insert + text[stop:]

    with suppress(BadInput):
        graph = read(damaged, live=data.draw(st.booleans()))
        highest_node = max([0, *graph.sources, *graph.targets])
        assert len(set(graph.labels)) == len(graph.labels)
        assert highest_node < len(graph.labels)


@pytest.mark.parametrize("case", ["xlsx", "ods", "Parquet", "tar"])
def test_a_damaged_container_is_read_or_refused_but_never_crashes(read, case):
    whole = BINARY[case]()
    for at in range(5, min(len(whole), 6000), 97):
        damaged = whole[:at] + b"\xff" + whole[at + 1 :]
        with suppress(BadInput):
            assert read(damaged).labels

    with pytest.raises(BadInput, match="damaged or cut short"):
        read(whole[:520])


def test_declared_nodes_and_direction_are_kept(read):
    lonely = nx.DiGraph(ROWS)
    lonely.add_node("di")
    gdf = "nodedef>name\nann\nbob\ncy\ndi\nedgedef>node1,node2,directed BOOLEAN\nann,bob,true\nbob,cy,true\n"
    sheets = workbook({"Nodes": [["Id"], *zip(lonely)], "Edges": [["follower", "followee"], *ROWS]})
    node_link = json.dumps(nx.node_link_data(lonely, edges="links"))

    for content in (node_link, gdf, sheets):
        graph = read(content)
        assert graph.labels == ["ann", "bob", "cy", "di"]
        assert graph.directed
        assert graph.declared


def test_a_sheets_numbers_are_ids_as_they_are_shown(read):
    short = read(workbook({"S": [[1, 2.0], [2, "007"]]}))
    assert short.labels == ["1", "2", "007"]

    long = read(workbook({"S": [["source", "target"], [1, 1.0934567890123456e17]]}))
    assert "may have rounded" in long.describe()


def test_a_fault_in_a_sheet_names_its_row(read):
    with pytest.raises(BadInput, match="line 5: an edge needs"):
        read(workbook({"S": [[], *TABLE, ["di"]]}))


def test_parquet_keeps_its_ids_and_our_note_of_its_direction(tmp_path):
    table = pa.table({"source": AWKWARD_IDS[:-1], "target": AWKWARD_IDS[1:]}, metadata={"directed": "true"})
    pq.write_table(table, tmp_path / "g.parquet")

    graph = read_graph(tmp_path / "g.parquet")

    assert graph.directed
    assert graph.labels == AWKWARD_IDS


def test_a_list_may_be_longer_than_a_line(read):
    followers = [f"somebody{n}@a-long-name.example" for n in range(40_000)]
    assert len(read(json.dumps({"star@a.example": followers})).sources) == 40_000


def edited(content, part, old, new):
    """The workbook with `old` replaced by `new` in one file of its archive."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    return zipped({**parts, part: parts[part].replace(old, new)})


def test_a_note_far_to_the_right_is_passed_over(read):
    gap = [None] * 5000
    rows = [["source", "target", *gap, "note"], *ROWS, ["cy", "di", *gap, "checked"], ["di", "ed"]]
    assert edges_of(read(workbook({"S": rows}))) == pairs("ann>bob bob>cy cy>di di>ed")


def parquet_of_one_long_text():
    column = pa.DictionaryArray.from_arrays(pa.array([0] * 10_000), pa.array(["x" * 100_000]))
    saved = io.BytesIO()
    pq.write_table(pa.table({"source": column, "target": column}), saved)
    return saved.getvalue()


SHEET = "xl/worksheets/sheet1.xml"
REPEATED = b'<table:table-row table:number-rows-repeated="99999999">'
PAST_A_LIMIT = {
    "a far corner": (lambda: edited(BINARY["xlsx"](), SHEET, b'"B5"', b'"XFD1048576"'), "stray cells"),
    "a far cell": (
        lambda: edited(BINARY["xlsx"](), SHEET, b'"B5"', b'"XFD1200"'),
        "row 1,200 and column 16,384, though the workbook has only 7 full cells",
    ),
    "repeated rows": (
        lambda: edited(BINARY["ods"](), "content.xml", b"<table:table-row>", REPEATED),
        "limit",
    ),
    "depth": (lambda: edited(BINARY["xlsx"](), SHEET, b"<sheetData>", b"<a>" * 100), "nested past"),
    "size": (lambda: edited(BINARY["xlsx"](), SHEET, b"<sheetData>", b" " * 20_000_000), "200 times"),
    "Parquet": (parquet_of_one_long_text, "200 times"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_the_limits_hold_for_containers(read, case):
    make_file, message = PAST_A_LIMIT[case]
    with pytest.raises(BadInput, match=message):
        read(make_file())


A = "ann@a.example"
B = "bob@b.example"
NUMBERED = nx.DiGraph([(0, 1)])
nx.set_node_attributes(NUMBERED, {0: A, 1: B}, "label")

# In each of these files, node 0 follows node 1, and their labels are A and B.
LABELLED = {
    "GEXF": "\n".join(nx.generate_gexf(NUMBERED)),
    "GEXF with names and handles": '<gexf><graph><attributes><attribute id="0" title="acct"/></attributes>'
    + "<nodes>"
    + "".join(
        f'<node id="{n}" label="Lee"><attvalues><attvalue for="0" value="{handle}"/></attvalues></node>'
        for n, handle in enumerate([A, B])
    )
    + '</nodes><edges><edge source="0" target="1"/></edges></graph></gexf>',
    "GraphML": "\n".join(nx.generate_graphml(NUMBERED)),
    "Cytoscape's GraphML": "\n".join(nx.generate_graphml(NUMBERED)).replace('"label"', '"shared name"'),
    "XGMML": f'<graph directed="1"><node id="0" label="{A}"/><node id="1" label="{B}"/>'
    '<edge source="0" target="1"/></graph>',
    "GDF": f"nodedef>name VARCHAR,label VARCHAR\n0,{A}\n1,{B}\nedgedef>node1,node2\n0,1\n",
    "node-link": json.dumps(nx.node_link_data(NUMBERED, edges="links")),
    "Cytoscape's JSON": json.dumps(nx.cytoscape_data(NUMBERED, name="label")),
    "Netzschleuder": zipped(
        {
            "edges.csv": "# source, target\n0,1\n",
            "nodes.csv": f"# index, name\n0,{A}\n1,{B}\n",
            "gprops.csv": "",
        }
    ),
}


@pytest.mark.parametrize("case", LABELLED)
def test_labels_name_the_accounts_for_a_live_source_alone(read, case):
    graph = read(LABELLED[case], live=True, directed=True)
    assert graph.labels == [A, B]
    assert edges_of(graph) == {(A, B)}
    assert "names the accounts" in graph.describe()

    assert read(LABELLED[case]).labels == ["0", "1"]


def test_labels_replace_nothing_but_numbers_and_only_with_accounts(read):
    gexf = LABELLED["GEXF"]
    with_a_named_node = gexf.replace('"0"', '"x"')
    with_one_account = gexf.replace(B, A)
    without_accounts = gexf.replace(B, "Bob").replace(A, "Ann")

    assert read(with_a_named_node, live=True).labels == ["x", "1"]
    assert read(with_one_account, live=True).labels == [A]
    assert read(without_accounts, live=True).labels == ["0", "1"]
