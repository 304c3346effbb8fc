"""Seed files: lists, tables and pages, as each source reads them."""

import json
import logging
from contextlib import suppress

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from adapters.bluesky.actors import actor_kind
from adapters.errors import BadInput, UnknownAccount
from adapters.fediverse.names import seed_kind as mastodon
from adapters.files import read_seeds, write_keys
from adapters.types import SeedKind
from tests.adapters.files.support import Linked, ids, workbook


def bluesky(text):
    try:
        return actor_kind(text)
    except UnknownAccount:
        return SeedKind.NONE


def dataset(*known):
    return lambda text: SeedKind.KEY if text in known else SeedKind.NONE


def anything(text):
    """Answers as an older plug-in does, which cannot tell a seed from any other text."""
    return SeedKind.DOUBTFUL


A = "ann@a.example"
B = "bob@b.example"
AT = [f"@{A}", f"@{B}"]
LINKS = ["https://a.example/@ann", "https://b.example/@bob"]
URIS = ["https://a.example/users/ann", "https://b.example/users/bob"]
DIDS = ["did:plc:aaaa", "did:plc:bbbb"]

MASTODON = {
    "a plain list": (f"# ours\n{A} # a friend\n# @old@c.example\n\n{B}\n", [A, B]),
    "the export of follows": (f"Account address,Show boosts\n{A},true\n{B},false\n", [A, B]),
    "the export of lists": (f"Accounts,{A}\nold friends,{B}\n", [A, B]),
    "a name like a domain": (
        f"Name,Mastodon profile,Web\nAnn,{LINKS[0]},https://ann.example/\nb.example,{LINKS[1]},https://b.example/\n",
        LINKS,
    ),
    "the API's accounts": (f"id,username,acct,url\n1,ann,ann,{LINKS[0]}\n2,bob,{B},{LINKS[1]}\n", LINKS),
    "keys before handles": (f"handle;uri\n{A};{URIS[0]}\n{B};{URIS[1]}\n", URIS),
    "a handle where the key is missing": (f"uri,handle\n{URIS[0]},{A}\n,{B}\n", [A, B]),
    "a link where the handle is missing": (f"account,link\n{AT[0]},\n,{LINKS[1]}\n", [AT[0], LINKS[1]]),
    "a header of two rows": (f"Values,,\nwho,name,joined\n{AT[0]},Ann,2022\n{AT[1]},Bob,2023\n", AT),
    "fuller e-mail": (
        f"E-mail,Konto\na@u.example,{A}\nb@u.example,{B}\nc@u.example,\nd@u.example,-\n",
        [A, B],
    ),
    "unnamed e-mail": (f"Ann,a@u.example,{AT[0]}\nBob,b@u.example,{AT[1]}\nCy,c@u.example,\n", AT),
    "a home page among profiles": (f"name,link\nA,{LINKS[0]}\nB,{LINKS[1]}\nC,https://cy.example/\n", LINKS),
    "words round the handles": (f"name,where\nAnn,{AT[0]} (main)\nBob,see {AT[1]}\n", AT),
    "usernames and servers": ("username,instance\nann,a.example\n@bob,https://b.example/\n", [A, B]),
    "servers": ("users,domain\nabout 120,a.example\n45,b.example\n", ["a.example", "b.example"]),
    "a list of servers and accounts": (f"a.example\n{B}\n", ["a.example", B]),
    "one column of servers": ("Instance\na.example\nb.example\n", ["a.example", "b.example"]),
    "numbered rows": (f"#,Email,Mastodon\n1,a@u.example,{A}\n2,b@u.example,{B}\n", [A, B]),
    "Markdown's table without a header": (f"| Ann | {A} |\n|-|-|\n| Bob | {B} |\n", [A, B]),
    "one line": (f"{AT[0]}, {AT[1]}\n", AT),
    "R's table": (f'"display.name","x"\n"Ann","{A}"\n"Bob","{B}"\n', [A, B]),
    "Excel's apostrophes": (f"account,n\n'{AT[0]},1\n'{AT[1]},2\n", AT),
    "Markdown": (
        f"# Us\n\n- [{AT[0]}]({LINKS[0]}) - [home](https://ann.example/)\n* **{AT[1]}**, b@u.example\n",
        AT,
    ),
    "Markdown's tables": (
        f"Mail us at x@u.example.\n\n| Name | Profile | Web |\n|-|-|-|\n| Ann | [ann]({LINKS[0]}) |"
        " a.example |\n\n"
        f"## More\n\n| Name | Profile |\n|-|-|\n| Bob | <{LINKS[1]}> |\n",
        LINKS,
    ),
    "a web page": (
        f'<!DOCTYPE html><style>@media x.y {{}}</style><script>"@no@c.example"</script>'
        f'<ul><li><a href="{LINKS[0]}">'
        f'@<span>ann</span></a> <a href="mailto:a@u.example">a@u.example</a><li>&#64;{B}</ul>',
        [LINKS[0], AT[1]],
    ),
    "a web page's table": (
        f"<table><tr><th>Mail<th>Account<tr><td>a@u.example<td>{A}<tr><td>b@u.example<td>{B}</table>",
        [A, B],
    ),
    "prose": (
        f"Hello, all of you.\nWe began with {AT[0]}, whose page is https://ann.example/about, and\n"
        f"then ({B}) too.\nFor questions, write to me@u.example.\n",
        [AT[0], B],
    ),
    "JSON's records": (
        json.dumps([{"acct": "x", "url": link, "note": "<p>hi</p>"} for link in LINKS]),
        LINKS,
    ),
    "a JSON list": (json.dumps([A, B]), [A, B]),
    "a JSON list with a name": (json.dumps({"accounts": [A, B]}), [A, B]),
}
BLUESKY = {
    "DIDs before handles": (f"handle,did\nann.bsky.social,{DIDS[0]}\nhandle.invalid,{DIDS[1]}\n", DIDS),
    "own domains": (
        "Website,Bluesky\nx.example,ann.example\ny.example,bob.example\n",
        ["ann.example", "bob.example"],
    ),
    "no header": ("Ann,ann.example\nBob,bob.bsky.social\n", ["ann.example", "bob.bsky.social"]),
    "prose": (
        "See @ann.example and bob.bsky.social, or read notes.md.\n",
        ["@ann.example", "bob.bsky.social"],
    ),
}


@pytest.mark.parametrize("case", MASTODON)
def test_a_fediverse_list_gives_its_accounts_and_nothing_else(saved, case):
    text, expected = MASTODON[case]
    assert read_seeds(saved(text), mastodon) == expected


@pytest.mark.parametrize("case", BLUESKY)
def test_a_bluesky_list_gives_its_accounts_and_nothing_else(saved, case):
    text, expected = BLUESKY[case]
    assert read_seeds(saved(text), bluesky) == expected


def test_the_source_decides_between_two_networks_columns(saved):
    path = saved(f"Name,One,Other\nAnn,{AT[0]},ann.bsky.social\n")
    assert (read_seeds(path, mastodon), read_seeds(path, bluesky)) == ([AT[0]], ["ann.bsky.social"])


@pytest.mark.parametrize(
    "text",
    [
        "7\n8\n",
        "degree,node\n1,7\n2,8\n",
        ",0\n0,7\n1,8\n",
        "7,0.5\n8,0.25\n",
        "7,8\n",
        "rank,who\n1,7\n2,8\n",
    ],
)
def test_a_datasets_ids_are_told_from_other_numbers(saved, text):
    assert read_seeds(saved(text), dataset(*"0123456789")) == ["7", "8"]


@pytest.mark.parametrize("text", ["Lee, Ann\nbob\n", 'age,username\n3,"Lee, Ann"\n4,bob\n'])
def test_a_source_that_cannot_tell_goes_by_the_header(saved, text):
    assert read_seeds(saved(text), anything) == ["Lee, Ann", "bob"]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_every_sheet_with_accounts_is_read(saved, suffix):
    sheets = {"About": [["Made in May"]], "A": [["Name", "Account"], ["Ann", A]], "B": [[B]]}
    assert read_seeds(saved(workbook(sheets, suffix)), mastodon) == [A, B]


@pytest.mark.parametrize(
    "text",
    [
        "name,url\nAnn,https://ann.example/\nBob,https://u.example/bob\n",
        "name,profile\nAnn,https://u.example/ann\nBob,https://u.example/bob\n",
        "Ann,a@u.example,ann@a.example\nBob,b@u.example,bob@b.example\n",
        "Name,Website\nAnn,ann.example\nBob,bob.example\n",
        "Ann Lee,ann.example\nBob Ray,bob.example\n",
        "name,email\nAnn,ann@u.example\nBob,bob@u.example\n",
        "Email\nann@u.example\nbob@u.example\n",
        "name,followers\nnews.example,5\nBob,7\n",
    ],
)
def test_a_doubtful_column_is_never_taken_unasked(saved, text):
    with pytest.raises(BadInput, match="--seed-column"):
        read_seeds(saved(text), mastodon)


def test_a_page_without_accounts_gives_none(saved):
    page = "We are a lab.\nSee ![us](https://a.example/us@2x.png).\nhttps://lab.example/\n"
    assert read_seeds(saved(page + "<!-- @old@a.example -->", "lab.md"), mastodon) == []
    assert read_seeds(saved(page), mastodon) == []


def test_columns_override_the_choice(saved):
    path = saved(f"account,email\n{A},{B}\n")
    assert read_seeds(path, mastodon, columns=["email"]) == read_seeds(path, mastodon, columns=["2"]) == [B]
    assert read_seeds(saved(f"Email\n{A}\n"), mastodon, columns=["1"]) == [A]
    for columns, message in (
        (["x"], "no column 'x'"),
        (["1", "2"], "the one column"),
        (["name"], "no account"),
    ):
        with pytest.raises(BadInput, match=message):
            read_seeds(saved(f"name,account\nAnn,{A}\n"), mastodon, columns=columns)


def test_the_column_and_the_odd_rows_are_reported(saved, caplog):
    caplog.set_level(logging.INFO, "outprobe")
    assert read_seeds(saved(f"account,name\n,Cy\n{A},Ann\nsoon,Di\n"), mastodon) == [A]
    assert "took 1 seed from the column 'account'" in caplog.text
    assert "skipped 2 rows with no account: row 2 (empty), row 4 ('soon')" in caplog.text
    assert "Cy" not in caplog.text and "Di" not in caplog.text


def test_odd_rows_are_numbered_as_a_spreadsheet_shows_them(saved, caplog):
    rows = [["Our list"], [], ["Name", "Account"], ["Ann\nLee", A], [], ["Cy", "soon"], ["Bob", B]]
    assert read_seeds(saved(workbook({"A": rows})), mastodon) == [A, B]
    assert "row 6 ('soon')" in caplog.text


def test_each_sheet_is_named_and_a_mailing_list_is_left(saved, caplog):
    caplog.set_level(logging.INFO, "outprobe")
    sheets = {"About": [["Made in May"]], "Team": [["a@u.example"]], "People": [[link] for link in LINKS]}
    assert read_seeds(saved(workbook(sheets)), mastodon) == LINKS
    for words in ("took 2 seeds from 'People'", "no seed from 'About'", "'Team', which may hold e-mail"):
        assert words in caplog.text


def test_a_wrong_column_is_explained_by_the_longest_sheet(saved):
    path = saved(workbook({"About": [["Made in May"]], "People": [["Name", "Account"], ["Ann", A]]}))
    with pytest.raises(BadInput, match=r"in 'People'.* Give --seed-column one of 'Name, Account'"):
        read_seeds(path, mastodon, columns=["Acount"])


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_cell_that_links_to_a_profile_gives_the_link(saved, suffix):
    rows = [
        ["Name", "Mastodon"],
        [Linked("Ann", "https://ann.example/"), Linked("profile", LINKS[0])],
        ["Bob", Linked(B, f"mailto:{B}")],
        ["Cy", '=HYPERLINK("https://c.example/@cy";"profile")'],
        ["Di", Linked("home", "https://di.example/about")],
    ]
    path = saved(workbook({"About": [["Made in May"]], "People": rows}, suffix))
    assert read_seeds(path, mastodon) == [LINKS[0], B, "https://c.example/@cy"]


def test_a_column_of_formulas_that_were_never_worked_out(saved):
    rows = [["account"], *([f'=HYPERLINK("{link}")'] for link in LINKS)]
    assert read_seeds(saved(workbook({"A": rows})), mastodon) == LINKS


def test_a_mistyped_line_of_a_list_is_kept_to_be_reported(saved):
    assert read_seeds(saved(f"{A}\nbob at b\n"), mastodon) == [A, "bob at b"]


@settings(max_examples=100)
@given(st.lists(ids, unique=True, max_size=5))
@example(["[", "a,b"])
@example(["[]"])
@example(["{1:", "2}"])
@example(["<p>", "b"])
@example(["a|b", "--+--"])
def test_a_datasets_written_keys_read_back(saved, keys):
    path = saved("", "keys.txt")
    write_keys(path, keys)
    assert read_seeds(path, dataset(*keys)) == keys


@settings(max_examples=150)
@given(st.sampled_from([text for text, _ in MASTODON.values()]), st.data())
def test_a_damaged_list_is_read_or_refused_but_never_crashes(saved, text, data):
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.text('"[]<>!|,\n #', max_size=3))
    stop = start + data.draw(st.integers(0, 30))
    damaged = text[:start] + insert + text[stop:]
    with suppress(BadInput):
        assert all(read_seeds(saved(damaged), mastodon))
