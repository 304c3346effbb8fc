"""Delimited text as people save it: delimiters, titles, headers, comments and shapes."""

import pytest

from adapters.errors import BadInput
from tests.adapters.files.support import edges_of, pairs

# In each of these tables, ann follows bob and bob follows cy.
NAMES = {
    "plain": "source,target\nann,bob\nbob,cy\n",
    "no header": "ann,bob\nbob,cy",
    "spaces": "  ann   bob\n\nbob\tcy  \n",
    "semicolons and decimal commas": "Source;Target;Weight\r\nann;bob;1,5\r\nbob;cy;2,5\r\n",
    "semicolons, no header": "ann;bob;1,5\nbob;cy;2,5\n",
    "semicolons in a further column": "ann,bob,x;y\nbob,cy,x;z\n",
    "double-spaced": "ann,bob\r\r\nbob,cy\r\r\n",
    "old Mac line ends": "SOURCE\tTARGET\rann\tbob\rbob\tcy\r",
    "pipes": "ann|bob\nbob|cy\n",
    "quotes and stray spaces": '"source" , "target" \n "ann", "bob"\nbob\xa0, cy \n',
    "Excel's hint": "sep=;\nsource;target\nann;bob\nbob;cy\n;\n;\n",
    "title": "Who follows whom, 2024\nExported by,me\n\nFrom,To\nann,bob\nbob,cy\n",
    "title with a header's words": "Links from one person to another\nsource target\nann bob\nbob cy\n",
    "title, no header": "Who follows whom\n\nann,bob\nbob,cy\n",
    "export details": "Exported by,me\nRows,2\n\nperson,friend\nann,bob\nbob,cy\n",
    "prefixed names": "POST\tSOURCE_FORUM\tTARGET_FORUM\nx\tann\tbob\ny\tbob\tcy\n",
    "columns reversed": "weight,target,source\n1,bob,ann\n2,cy,bob\n",
    "pandas' index": ",person,friend\n0,ann,bob\n1,bob,cy\n",
    "unknown names over a weight": "who,whom,weight\nann,bob,1\nbob,cy,2\n",
    "numbered names": "V1,V2\nann,bob\nbob,cy\n",
    "lettered names": "user_a,user_b\nann,bob\nbob,cy\n",
    "followers": "followee_id,follower_id\nbob,ann\ncy,bob\n",
    "ids beat names": "source_name,target_name,source,target\nA,B,ann,bob\nB,C,bob,cy\n",
    "commented header": "# target source\nbob ann\ncy bob\n",
    "two files joined": "source,target\nann,bob\n\ufeffsource,target\nbob,cy\n",
    "networkx's dictionaries": "ann bob {'w': 1, 'x': 2}\nbob cy {'w': 1, 'x': 2}\n",
    "comments": "source,target\n# one, two\nann,bob\n% note\nbob,cy\n",
    "a note of two lines": 'source,target,note\nann,bob,"x\ny,z"\nbob,cy,\n',
    "quoted comments": '"# one, two",\nann,bob\n"% three, ""four""",\nbob,cy\n',
    "R's write.table": '"from" "to"\n"1" "ann" "bob"\n"2" "bob" "cy"\n',
    "R's write.table, filtered": '"who","whom","weight"\n"4","ann","bob",1\n"9","bob","cy",2\n',
    "code fence": "```csv\nsource,target\nann,bob\nbob,cy\n```\n",
}

# In each of these, 1 follows 2 and 2 follows 3.
NUMBERS = {
    "unknown header": "wer,wen\n1,2\n2,3\n",
    "title and unknown header": "Survey of 2024\nwer;wen\n1;2\n2;3\n",
    "title": "My small network\n1 2\n2 3\n",
    "title set apart": "Table 1\n\n1 2\n2 3\n",
    "weights and times": "1 2 0,5\t1e9\n2 3 -1\n",
    "tabs and spaces": "1\t2\n2 3 # note\n",
    "padded commas": "1 , 2\n2 ,\t3\n",
    "header with spaces": "From Node\tTo Node\n1\t2\n2\t3\n",
    "SNAP's names, uncommented": "FromNodeId ToNodeId\n1 2\n2 3\n",
    "R's write.table": '"V1" "V2"\n"1" 1 2\n"2" 2 3\n',
    "DOS end mark": "1 2\r\n2 3\r\n\x1a",
}


@pytest.mark.parametrize("case", NAMES)
def test_a_table_of_names_reads_like_a_clean_one(read, case):
    graph = read(NAMES[case], directed=True)

    assert graph.labels == ["ann", "bob", "cy"]
    assert edges_of(graph) == pairs("ann>bob bob>cy")


@pytest.mark.parametrize("case", NUMBERS)
def test_a_table_of_numbers_reads_like_a_clean_one(read, case):
    graph = read(NUMBERS[case], directed=True)

    assert graph.labels == ["1", "2", "3"]
    assert edges_of(graph) == pairs("1>2 2>3")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("007,7\nNA,1234567890123456789\n", "007>7 NA>1234567890123456789"),
        ("99999999999999999999 1.0\n-1 1\n", "99999999999999999999>1.0 -1>1"),
        ("n1,n2\nn3,n4\n", "n1>n2 n3>n4"),
        ("node1 node2\nnode2 x\n", "node1>node2 node2>x"),
        ("u v\nw x\n", "u>v w>x"),
        ("a b\nb 1\n1 2\n", "a>b b>1 1>2"),
        ("u,v\n", "u>v"),
        ("1 2 3\n2 3 1\n3 1 1\n", "1>2 2>3 3>1"),
        ("1 2 3\n1 3 4\n2 5 6\n3 4 5\n", "1>2 1>3 2>5 3>4"),
        ('source,target\n"# a, b",c\n', "#_a,_b>c"),
        ("a,b\nc,d\nd,e\ne,c\n", "a>b c>d d>e e>c"),
        ("Ann Lee,Bob Ray\nBob Ray,Cy\n", "Ann_Lee>Bob_Ray Bob_Ray>Cy"),
        ("Lee, A;Ray, B\nRay, B;Cy, C\n", "Lee,_A>Ray,_B Ray,_B>Cy,_C"),
        ('"Ann Lee" "Bob Ray"\n"Bob Ray" Cy\n', "Ann_Lee>Bob_Ray Bob_Ray>Cy"),
        ('"Lee, A" "Ray, B"\n"Ray, B" "Cy"\n', "Lee,_A>Ray,_B Ray,_B>Cy"),
        ('source,target\n"Weird" Al,6" nail\n', '"Weird"_Al>6"_nail'),
        ("source,target\n#python,#rust\n", "#python>#rust"),
        ("wer,wen\n@a@x.example,@b@x.example\n", "@a@x.example>@b@x.example"),
        ("source,target\n'=a,=a\n", "'=a>=a"),
    ],
)
def test_ids_stay_as_written_and_a_first_edge_is_kept(read, text, expected):
    assert edges_of(read(text, directed=True)) == pairs(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n4 5\n", "line 2: an edge needs ids"),
        ("source,target\na,b\n\nc,\n", "line 4: an edge needs ids"),
        ("source\ttarget\tweight\n1\t\t5\n", "line 2: an edge needs ids"),
        ("source,target\nLee, Ann,Bob\n", "line 2: 'Bob' is one cell too many"),
        ("a b\nAnn Lee Bob Ray\n", "line 2: 'Bob' is one cell too many"),
        ('source,target\na,"b\nc,d\n', "line 2: a quote opens"),
        ('source,target\na,"b\n"c",d\n', "line 2: a quote opens"),
        ("x,y,z\n1,2,3\n", "line 1: cannot tell .* --columns"),
        ("Id,Label\nann,Ann\nbob,Bob\n", "line 1: this is a table of nodes"),
        ("Source,Weight\nann,1\nbob,2\n", "line 1: this is a table of nodes"),
        ("wer,wen\nann,bob\nbob,cyd\ncyd,ann\n", "line 1: 'wer,wen' may be a header or an edge"),
        ("1,2\nsource,target\n3,4\n", "line 1: this looks like an edge"),
        ("a #x\n#x b\n", "line 2: some ids begin with #"),
        ("1 2\n2 1 3\n3 1 2 4\n3 1 2 3 5\n", "adjacency list"),
        ("0 1 1 0\n1 0 0 0\n1 0 0 1\n0 0 1 0\n", "adjacency matrix"),
        ("a,likes,b\nb,likes,c\nc,knows,a\n", "source, relation and target"),
        ("Account address,Show boosts\na@x.example,true\n", "--seeds-file"),
        ("1 -> 2\n", "source, relation and target"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("A,B\nann,bob\nbob,cyd\ncyd,ann\n", "'A,B' may be a header"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "line 1: this is an adjacency matrix"),
        ("Ties\nname;a;b;c\na;;1,5;\nb;1,5;;2\nc;;2;\n", "line 2: this is an adjacency matrix"),
        ('"1" "2" "3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n', "line 1: this is an adjacency matrix"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "line 1: this is an adjacency matrix"),
        ("from to\n1 5 6\n2 6 7\n", "line 1: the header is one cell shorter"),
        ('source,target\n"#python",\n', "line 2: an edge needs ids"),
        ("", "no nodes"),
        ("# nothing\nsource,target\n", "no nodes"),
    ],
)
def test_a_broken_or_ambiguous_table_is_refused_with_line_and_cause(read, text, message):
    with pytest.raises(BadInput, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("wer wen\nann bob\n", "took 'wer,wen' on line 1 for an edge"),
        ("Report\nsource,target\na,b\n", "skipped the title above line 2"),
        ("1 2\n2 3\n3 NaN\n", "most ids are integers, but not 'NaN'"),
        ("wer,wen\n1,2\n", "took 'wer,wen' on line 1 for a header"),
        ("1 2\n#N/A 3\n", "took line 2 for a comment"),
        ("source,target\n1.23457E+18,2\n", "may have rounded"),
        ("source,target\nZo\xeb,Zoe\u0308\n", "encoded in two ways"),
    ],
)
def test_what_was_assumed_is_said(read, text, note):
    assert note in read(text).describe()


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("x,y,z\n0,2,1\n", ("Z", "y")),
        ("x,y,z\n0,2,1\n", ("3", "2")),
        ("Title\nx y z\n0 2 1\n", ("z", "2")),
        ("# x y z\n0 2 1\n", ("z", "y")),
        ("1 likes 2\n", ("1", "3")),
    ],
)
def test_columns_are_picked_by_name_or_number(read, text, columns):
    assert edges_of(read(text, columns=columns, directed=True)) == pairs("1>2")


@pytest.mark.parametrize(
    ("columns", "message"),
    [(("x", "q"), "no column 'q'"), (("0", "1"), "from 1 to 2"), (("x", "1"), "twice")],
)
def test_columns_that_are_not_there_are_refused(read, columns, message):
    with pytest.raises(BadInput, match=message):
        read("x,y\n1,2\n", columns=columns)


@pytest.mark.parametrize(
    ("first", "second", "directed", "expected"),
    [
        ("Undirected", "undirected", False, "a>b b>c"),
        ("Directed", "Directed", True, "a>b b>c"),
        ("Directed", "Undirected", True, "a>b b>c c>b"),
    ],
)
def test_gephis_type_column_gives_the_direction(read, first, second, directed, expected):
    graph = read(f"Source,Target,Type,Id\na,b,{first},0\nb,c,{second},1\n")

    assert graph.directed == directed
    assert graph.declared
    assert edges_of(graph) == pairs(expected)


def test_the_sides_of_a_bipartite_konect_file_stay_apart(read):
    graph = read("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n")
    assert graph.labels == ["left:1", "right:1", "right:2", "left:2"]
    assert edges_of(graph) == pairs("left:1>right:1 left:1>right:2 left:2>right:1")


@pytest.mark.parametrize(
    "text",
    [
        "user,follower\nbob,ann\n",
        "follower,user\nann,bob\n",
        "User ID,Follower ID,date\nbob,ann,2024\n",
        "account,followed_by\nbob,ann\n",
        "followee,user\nbob,ann\n",
        "user,following\nann,bob\n",
        "followed,follower\nbob,ann\n",
        "# user follower\nbob ann\n",
        '{"user": "bob", "follower": "ann"}\n',
    ],
)
def test_the_follower_is_the_source_and_declares_the_direction(read, text):
    graph = read(text)
    assert graph.directed
    assert graph.declared
    assert edges_of(graph) == pairs("ann>bob")

    assert not read(text, directed=False).directed


@pytest.mark.parametrize("top", ["source,target", "source,target,followers", "# Twitter,followers"])
def test_other_names_declare_no_direction(read, top):
    text = f"{top}\n1,2\n"

    assert not read(text).declared
    assert edges_of(read(text, directed=True)) == pairs("1>2")


@pytest.mark.parametrize(
    "comments",
    [
        '# Directed graph,\n"# Routers (undirected, each edge saved twice)",\n# Nodes: 2 Edges: 2,\n',
        '"% sym unweighted"\n',
        "# undirected\nfollower,followed\n",
    ],
)
def test_a_comment_settles_the_direction_even_in_quotes(read, comments):
    graph = read(comments + "1,2\n2,1\n")

    assert not graph.directed
    assert graph.declared
    assert graph.notes == ()
