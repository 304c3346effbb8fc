"""Which columns hold the edges, who follows whom, and tables that hold no edges."""

import pytest

from adapters.errors import BadInput
from tests.adapters.files.support import edges_of, pairs

# In each of these tables, a and b follow c. They are in the shorthand of `table`.
FANS = [
    "did,follower_did|C,A|C,B",
    "followerDID,did|A,C|B,C",
    "account_url,follower_url|/c,/a|/c,/b",
    "star,follower_whatever|c,a|c,b",
    "user,followerid|c,a|c,b",
    "channel,subscriber|c,a|c,b",
    "user,list_of_followers|c,a|c,b",
    "user,follower_of|a,c|b,c",
    "user,is_followed_by|c,a|c,b",
    "account_followed,account|c,a|c,b",
    "following_user_id,followed_user_id|a,c|b,c",
    "did,handle,follower_did,follower_handle|C,x,A,y|C,x,B,z",
    "follower_did,subject_did,rkey|A,C,3k|B,C,3l",
    "id,user_id,follower_id,followed_at|1,c,a,2024-01-01|2,c,b,2024-01-02",
    "seed,follower_url,follower_name,followers_count|/c,/a,Ann,5|/c,/b,Bob,7",
    "account,follower,is_follower,follows_back|c,a,true,false|c,b,true,false",
    "target,follower|c,a|c,b",
    "user,follower,following|c,a,|b,,c",
    "ego,alter,direction|c,a,in|b,c,out",
    "user,other,relation|c,a,follower|b,c,following",
]
UNDECLARED = [
    "id,created_at,target_account_id,account_id,show_reblogs|1,2024-01-01,c,a,true|2,2024-01-01,c,b,true",
    "subject,did,rkey|C,A,3k|C,B,3l",
    "url_target,url_source|/c,/a|/c,/b",
    "to_acct,from_acct|c,a|c,b",
    ",0,1|0,a,c|1,b,c",
    ",0,1,2|0,a,c,0.5|1,b,c,1.5",
    "0,1|a,c|b,c",
    "0,/a,/c|1,/b,/c",
    "Unnamed: 0.1,Unnamed: 0,user,friend|0,0,a,c|1,1,b,c",
    "  source target|0  a  c|1  b  c",
]


def table(shorthand):
    """Spells out a table. A bar ends a row, a lone capital is an account's DID, and /a is its link."""
    rows = [row.split(",") for row in shorthand.split("|")]
    return "\n".join(",".join(map(spelled_out, row)) for row in rows)


def spelled_out(cell):
    if cell in ("A", "B", "C"):
        return f"did:plc:{cell.lower()}"
    if cell in ("/a", "/b", "/c"):
        return f"https://x.example/@{cell[1]}"
    return cell


def letters(graph):
    """The edges, with each id cut to its last letter, which is the same however an account is spelled."""
    return {(source[-1], target[-1]) for source, target in edges_of(graph)}


@pytest.mark.parametrize("text", FANS)
def test_the_headers_words_say_who_follows_whom(read, text):
    graph = read(table(text))

    assert graph.directed
    assert len(graph.labels) == 3
    assert letters(graph) == pairs("a>c b>c")
    assert "was taken to" in graph.describe()


@pytest.mark.parametrize("text", UNDECLARED)
def test_columns_are_found_where_no_name_declares_a_direction(read, text):
    graph = read(table(text), default_directed=True)

    assert not graph.declared
    assert len(graph.labels) == 3
    assert letters(graph) == pairs("a>c b>c")


def test_the_reading_names_the_follower_first(read):
    named = read(table("did,follower_did|C,A|C,B"))
    assert "'follower_did' was taken to follow 'did'" in named.describe()

    unnamed = read("a b\nb c", live=True, directed=True)
    assert "column 1 was taken to follow column 2" in unnamed.describe()


@pytest.mark.parametrize(
    "header", ["user,follow", "follower_a,follower_b", "user,following_of", "user,follower_or_following"]
)
def test_an_unclear_direction_is_asked_for(read, header):
    text = f"{header}\nann,bob\nbob,cy\n"
    with pytest.raises(BadInput, match=r"who follows whom.*--columns"):
        read(text)

    graph = read(text, columns=("2", "1"), directed=True)
    assert edges_of(graph) == pairs("bob>ann cy>bob")


def test_a_relation_column_never_turns_source_and_target(read):
    graph = read("source,target,type\na,b,follower\nb,c,following\n", directed=True)
    assert edges_of(graph) == pairs("a>b b>c")
    assert "whatever 'type' says" in graph.describe()


def test_a_live_sample_takes_handles_before_numbers(read):
    text = "source,target,source_acct,target_acct\n1,2,a@x.example,b@x.example\n"
    assert read(text).labels == ["1", "2"]
    assert read(text, live=True).labels == ["a@x.example", "b@x.example"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Id,Label,modularity_class|a@x.example,an,0|b@x.example,bo,1", "nodes"),
        ("Id,Label,modularity_class|0,an,0|1,bo,1|2,cy,1", "nodes"),
        ("id,target|0,1|1,0|2,0", "nodes"),
        ("node,community|1,1|2,1|3,2", "nodes"),
        ("name,city|ann,Oslo|bob,Rome", "nodes"),
        ("Label,Degree|ann,5|bob,7", "nodes"),
        ("id,name|1,ann|2,bob", "nodes"),
        ("handle,url|a@x.example,/a|b@x.example,/b", "nodes"),
        ("account,name,link|@a@x.example,Ann,/a|@b@x.example,Bob,/b", "nodes"),
        ("follower_id,follower_name|1,ann|2,bob", "nodes"),
        ("a@x.example,0|b@x.example,1|c@x.example,0", "nodes"),
        ("domain,users|a.example,120|b.example,45", "nodes"),
        ("account,followers|ann,120|bob,45", "counts"),
        ('account,followers|ann,"1,200"|bob,45', "counts"),
        ("account,following,date|ann,120,2024|ann,125,2025", "counts"),
        ("user,followers|1,120|2,45|3,9", "counts"),
        ("id,followers,following|1,2,3|2,1,1", "counts"),
        ("user,follower,following|ann,2,3|bob,1,1", "counts"),
        ("acct,followers_count,following_count|ann,2,3|bob,1,1", "counts"),
    ],
)
def test_a_table_of_nodes_or_counts_is_refused_by_name(read, text, kind):
    with pytest.raises(BadInput, match=f"this is a table of {kind}") as refusal:
        read(table(text))
    assert "--columns" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "id,parent|2,1|3,1|4,2",
        "user,group|1,7|1,8|2,7",
        "user,following|1,2|2,3|3,1",
        "user,followers|1,2|1,3|2,3",
        "person,friend|ann,bob|cy,di|ed,flo",
        "a@x.example,me|b@x.example,me|c@x.example,me",
    ],
)
def test_edges_that_resemble_a_table_of_nodes_are_read(read, text):
    assert len(read(table(text)).sources) == 3


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("source,target,via\na,b,c\nb,c,a\n", "left out 'via', which seems to hold ids too"),
        ("a,b,c\na,c,b\nb,c,a\n", "left out column 3, which seems to hold ids too (--format adjlist"),
        ("ann,bob,cy\nbob,di,ed\n", "left out column 3"),
        ("0,5,6\n1,5,7\n", "--columns 2,3"),
        ("user,follower,follower_instance\na,b,x.example\n", "the ids do not include 'follower_instance'"),
        ("0,1\n5,6\n6,7\n", "if it is pandas' header"),
        ("screen_name,follower_id\nann,5\nann,6\n", "no node is in both"),
        ("".join(f"{n} {n % 3}\n" for n in range(30)), "may be a table of nodes"),
        ("source,target\n" + "a,b\n" * 100 + "a,b@x.example;c@x.example\n", "looks like a list"),
    ],
    ids=range(9),
)
def test_a_doubt_about_the_columns_is_said(read, text, note):
    assert note in read(text).describe()


def test_options_that_cannot_apply_are_reported(read):
    assert "--columns does not apply" in read("*Vertices 1\n", columns=("a", "b")).describe()

    with pytest.raises(BadInput, match="--format 'csv' is unknown"):
        read("a,b", format="csv")


def test_an_address_is_a_surer_id_than_a_name(read):
    header = "name,address,follower_name,follower_address\n"
    graph = read(header + "ann,ann@a.example,bob,bob@b.example\nann,ann@a.example,cy,cy@b.example\n")
    assert edges_of(graph) == pairs("bob@b.example>ann@a.example cy@b.example>ann@a.example")
