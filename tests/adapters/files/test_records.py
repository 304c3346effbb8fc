"""Saved records in JSON, YAML and XML: what is taken for seeds or for edges, and what is refused."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import read_graph, read_seeds
from tests.adapters.files.support import edges_of, pairs
from tests.adapters.files.test_seeds import bluesky, dataset, mastodon

SAVED = Path(__file__).parent / "saved_records"

NAMES = ["ann", "bo", "cy"]
DIDS = [f"did:plc:{name:a>24}" for name in NAMES]
HANDLES = [f"{name}@a.example" for name in NAMES]
LINKS = [f"https://a.example/@{name}" for name in NAMES]
URIS = [f"https://a.example/users/{name}" for name in NAMES]
OWNER_DID = "did:plc:owner"
OWNER_URI = "https://a.example/users/owner"


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        ("seeds-getlist.json", bluesky, " ".join(DIDS)),
        ("seeds-getlist.csv", bluesky, " ".join(DIDS)),
        ("seeds-many-networks.yaml", bluesky, "ann-example.bsky.social bo.example.org cy.example.net"),
        ("seeds-many-networks.yaml", mastodon, "@ann@a.example.org"),
        ("seeds-attributes.xml", bluesky, "ann-example.bsky.social cy.example.org di-example.bsky.social"),
        ("seeds-sparql.json", bluesky, "ann-example.bsky.social bo.example.org cy-example.bsky.social"),
        ("seeds-sparql.json", mastodon, "ann@a.example.org bo@b.example.org cy@b.example.org"),
        (
            "seeds-acct-and-instance.csv",
            mastodon,
            "ann@a.example.org bo@home.example.org cy@b.example.org di@other.example.org ed@a.example.org",
        ),
        (
            "seeds-pipe-in-name.md",
            mastodon,
            "https://a.example.org/@ann https://a.example.org/@bo https://b.example.org/@cy",
        ),
    ],
)
def test_a_saved_file_gives_its_seeds(name, source, expected):
    assert read_seeds(SAVED / name, source) == expected.split()


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("seeds-attributes.xml", "bluesky_handle"),
        ("seeds-sparql.json", "bluesky"),
        ("seeds-sparql.json", "bluesky.value"),
        ("seeds-many-networks.yaml", "bluesky"),
    ],
)
def test_a_field_is_named_by_its_path_or_its_end(name, column):
    seeds = read_seeds(SAVED / name, bluesky, columns=[column])
    assert len(seeds) == 3
    assert seeds[0] == "ann-example.bsky.social"


def test_a_saved_graph_is_read_or_refused():
    assert edges_of(read_graph(SAVED / "boxed-followers.json", directed=True)) == pairs(
        "201>101 202>101 203>101"
    )
    with pytest.raises(BadInput, match="table of nodes"):
        read_graph(SAVED / "keyed-profiles.json")
    with pytest.raises(BadInput, match="stray cells"):
        read_graph(SAVED / "far-cell.xlsx")


def account(name):
    return {
        "id": "1",
        "username": name,
        "acct": name,
        "avatar": f"https://a.example/accounts/{name}.png",
        "header": f"https://a.example/headers/{name}.png",
        "url": f"https://a.example/@{name}",
        "uri": f"https://a.example/users/{name}",
        "fields": [{"name": "Also", "value": "@alt@b.example"}],
    }


def status(name):
    return {
        "uri": f"https://a.example/users/{name}/statuses/1",
        "url": f"https://a.example/@{name}/1",
        "content": "<p>Hello @friend@b.example</p>",
        "mentions": [{"acct": "friend@b.example", "url": "https://b.example/@friend"}],
        "tags": [{"name": "optics", "url": "https://a.example/tags/optics"}],
        "reblog": None,
        "account": account(name),
    }


def profile(did):
    return {"did": did, "labels": [{"src": "did:plc:labeler", "uri": did, "val": "x"}]}


def at(collection, owner=OWNER_DID):
    return f"at://{owner}/app.bsky.{collection}/3k"


def collection(items):
    return {
        "@context": ["https://www.w3.org/ns/activitystreams", {"toot": "http://joinmastodon.org/ns#"}],
        "id": f"{OWNER_URI}/following",
        "type": "OrderedCollection",
        "orderedItems": items,
    }


FEDIVERSE = {
    "statuses": ([status(name) for name in NAMES], URIS),
    "one status": (status("ann"), URIS[:1]),
    "one account": (account("ann"), URIS[:1]),
    "boosts": ([{"reblog": status("famous"), "account": account(name)} for name in NAMES], URIS),
    "notifications": ([{"status": status("owner"), "account": account(name)} for name in NAMES], URIS),
    "a search": ({"accounts": list(map(account, NAMES)), "statuses": [status("owner")] * 5}, URIS),
    "a collection": (collection(URIS), URIS),
    "a collection's first page": ({"id": f"{OWNER_URI}/followers", "first": collection(URIS)}, URIS),
    "a collection of actors": (collection([{"id": uri, "inbox": f"{uri}/inbox"} for uri in URIS]), URIS),
    "an outbox of follows": (
        collection([{"id": f"{OWNER_URI}#follows/1", "actor": OWNER_URI, "object": uri} for uri in URIS]),
        URIS,
    ),
    "an outbox of boosts": (
        collection(
            [{"id": f"{OWNER_URI}/statuses/1/activity", "object": {"attributedTo": uri}} for uri in URIS]
        ),
        URIS,
    ),
    "profiles by handle": ({"data": {handle: {"posts": 1} for handle in HANDLES}, "ok": True}, HANDLES),
    "people by name": ({link[19:]: {"social": {"mastodon": link}} for link in LINKS}, LINKS),
    "people in groups": (
        {"title": "Us", "optics": [{"mastodon": LINKS[0]}], "more": {"bio": [{"mastodon": LINKS[1]}]}},
        LINKS[:2],
    ),
    "accounts under captions": (
        {
            "optics": {"Ann": LINKS[0], "Bo": LINKS[1]},
            "bio": {"Cy": LINKS[2]},
            "email": {"Di": "d@u.example"},
        },
        LINKS,
    ),
    "lists of servers": ({"big": ["a.example"], "small": ["b.example"]}, ["a.example", "b.example"]),
    "groups with members": ([{"group": "optics", "members": [{"url": link} for link in LINKS]}], LINKS),
    "each person's links": ([{"links": ["https://home.example/", link]} for link in LINKS], LINKS),
    "a list for each service": ({"email": ["a@u.example"], "mastodon": HANDLES}, HANDLES),
    "a field that comes late": ([*[{"name": "Di"}] * 150, {"name": "Ann", "mastodon": LINKS[0]}], LINKS[:1]),
    "local accounts": (
        [{"acct": acct, "instance": "a.example"} for acct in ("ann", "bo@a.example", "cy")],
        HANDLES,
    ),
}
BLUESKY = {
    "follow records": {"records": [{"uri": at("graph.follow"), "value": {"subject": did}} for did in DIDS]},
    "records with their repository": [{"repo": OWNER_DID, "record": {"subject": did}} for did in DIDS],
    "follows": {"subject": profile(OWNER_DID), "follows": list(map(profile, DIDS)), "cursor": "x"},
    "pages of follows": [{"subject": {"did": OWNER_DID}, "follows": [{"did": did}]} for did in DIDS],
    "a feed": {
        "feed": [
            {
                "reply": {"root": {"author": profile(OWNER_DID)}},
                "post": {
                    "uri": at("feed.post", did),
                    "author": profile(did),
                    "viewer": {"like": at("feed.like")},
                },
            }
            for did in DIDS
        ]
    },
    "notifications": [
        {"uri": at("graph.follow", did), "author": profile(did), "record": {"subject": OWNER_DID}}
        for did in DIDS
    ],
    "accounts on several networks": [
        {"accounts": [{"type": "YouTube", "id": "@ann.tv"}, {"type": "Bluesky", "id": did}]} for did in DIDS
    ],
    "a starter pack": {
        "starterPack": {
            "creator": profile(OWNER_DID),
            "listItemsSample": [{"uri": at("graph.listitem"), "subject": profile(did)} for did in DIDS],
        }
    },
}
WRITERS = {"json": json.dumps, "yaml": lambda document: yaml.safe_dump(document, sort_keys=False)}


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("case", FEDIVERSE)
def test_fediverse_records_give_the_accounts_that_they_are_about(saved, case, suffix):
    document, expected = FEDIVERSE[case]
    assert read_seeds(saved(WRITERS[suffix](document), f"a.{suffix}"), mastodon) == expected


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("case", BLUESKY)
def test_bluesky_records_give_the_accounts_that_they_are_about(saved, case, suffix):
    assert read_seeds(saved(WRITERS[suffix](BLUESKY[case]), f"a.{suffix}"), bluesky) == DIDS


def each(template, texts=LINKS):
    return "".join(template.format(text) for text in texts)


TEXTS = {
    "Atom": '<feed xmlns="http://www.w3.org/2005/Atom"><link href="https://a.example/@owner"/><link/>'
    + each('<entry><id>{0}/1</id><link href="{0}/1"/><author><uri>{0}</uri></author></entry>')
    + "</feed>",
    "RSS": "<rss><channel><link>https://a.example/@owner</link>"
    + each("<item><link>https://a.example/@owner/1</link><dc:creator>{}</dc:creator></item>")
    + "</channel></rss>",
    "OPML with folders": f'<opml><body><outline xmlUrl="{LINKS[0]}.rss"/><outline text="More">'
    + each('<outline xmlUrl="{}.rss"/>', LINKS[1:])
    + "</outline></body></opml>",
    "XML texts": f'<?xml version="1.0"?><seeds>{each("<account>{}</account>")}</seeds>',
    "XML with named fields": "<?xml version='1.0'?><!-- <html> --><rows>"
    + each('<row><field name="mail">a@u.example</field><field name="who">{}</field></row>')
    + "</rows>",
    "XML groups": f'<?xml version="1.0"?><us><title>Us</title><a>{each("<p who={!r}/>", LINKS[:2])}</a>'
    f'<b><p who="{LINKS[2]}"/></b></us>',
    "YAML without its suffix": each("- youtube: @a@b.example\n  mastodon: {}\n"),
    "stray bars on both sides": f"|Who|Link|\n|-|-|\n|A|{LINKS[0]}|\n|B|L|{LINKS[1]}|x|\n|Cy|{LINKS[2]}|\n",
    "a comma in a name": f"name,link\nAnn,{LINKS[0]}\nLee, Bo,{LINKS[1]}\nCy,{LINKS[2]}\n",
}


@pytest.mark.parametrize("case", TEXTS)
def test_records_are_told_by_their_content(saved, case):
    assert read_seeds(saved(TEXTS[case]), mastodon) == LINKS


@pytest.mark.parametrize(
    "text",
    [
        "- @ann@a.example\n- @bo@a.example  # a friend\n",
        "Ann: @ann@a.example\nBo: '@bo@a.example'\n",
        "- Ann: @ann@a.example\n- Bo: @bo@a.example\n",
        "---\nmastodon: @ann@a.example\n---\nmastodon: @bo@a.example\n",
        "- &ann {mastodon: @ann@a.example, lab: x}\n- {<<: *ann, mastodon: @bo@a.example}\n- *ann\n",
        "```yaml\n- name: Ann\n\tmastodon:\xa0@ann@a.example\n- mastodon: @bo@a.example\n```\n",
        "- !!python/object:os.system {mastodon: @ann@a.example}\n- mastodon: @bo@a.example\n",
    ],
)
def test_yaml_is_read_as_people_write_it(saved, text):
    assert read_seeds(saved(text, "a.yml"), mastodon) == ["@ann@a.example", "@bo@a.example"]


def test_a_title_above_records_does_not_hide_their_columns(saved):
    text = "Optics,,\n" + (SAVED / "seeds-getlist.csv").read_text()
    assert read_seeds(saved(text), bluesky) == DIDS


def test_an_empty_list_does_not_seed_its_owner(saved):
    assert (
        read_seeds(saved(json.dumps({"list": {"creator": {"did": OWNER_DID}}, "items": []})), bluesky) == []
    )


def test_lists_of_numbers_are_a_datasets_seeds(saved):
    assert read_seeds(saved('{"optics": [1, 2], "bio": [3], "none": []}'), dataset(*"123")) == ["1", "2", "3"]


def test_a_stray_bar_does_not_turn_mail_into_a_seed(saved):
    text = (
        f"|Name|Mail|Account|\n|-|-|-|\n|Ann|a@u.example|{HANDLES[0]}|\n|Bo|Lee|b@u.example|{HANDLES[1]}|\n"
    )
    assert read_seeds(saved(text), mastodon) == HANDLES[:2]


def test_a_subjects_handle_stands_in_for_its_key(saved):
    rows = [f"{OWNER_DID},{did},x.bsky.social" for did in [*DIDS, *DIDS]]
    text = "\n".join(["did,subject_did,subject_handle", *rows, f"{OWNER_DID},,di.bsky.social"])
    assert read_seeds(saved(text), bluesky) == [*DIDS, "di.bsky.social"]


POST = "https://a.example/@owner/1"


@pytest.mark.parametrize(
    ("text", "source", "address"),
    [
        (f"uri\n{at('graph.follow')}\n", bluesky, at("graph.follow")),
        (f"{at('graph.follow')},2024-01-01\n", bluesky, None),
        (json.dumps([POST]), mastodon, POST),
        (
            f"<rss><channel><link>{LINKS[0]}</link><item><link>{POST}</link></item></channel></rss>",
            mastodon,
            POST,
        ),
        (f"url,likes\n{POST},3\n", mastodon, POST),
        (f"<rss><channel>{each('<item><link>{}</link></item>', [POST] * 2)}</channel></rss>", mastodon, POST),
    ],
)
def test_a_records_own_address_is_a_seed_only_when_asked_for(saved, text, source, address):
    with pytest.raises(BadInput, match=r"addresses of posts or other records.*--seed-column 1"):
        read_seeds(saved(text), source)
    if address:
        assert read_seeds(saved(text), source, columns=["1"]) == [address]


def test_a_link_to_a_post_may_be_meant(saved):
    assert read_seeds(saved(f"{POST}\n"), mastodon) == [POST]
    assert read_seeds(saved(f"Name,Mastodon\nOwner,{POST}\n"), mastodon) == [POST]
    assert read_seeds(saved(f"uri,likes\n{at('feed.post')},3\n"), dataset(at("feed.post"))) == [
        at("feed.post")
    ]


# In each of these files, ann follows bob and bob follows cy.
GRAPHS = {
    "wrapped lists by node": ("a.json", '{"data": {"ann": ["bob"], "bob": ["cy"]}}'),
    "wrapped columns": ("a.json", '{"result": {"from": ["ann", "bob"], "to": ["bob", "cy"]}}'),
    "a wrapped graph": (
        "a.json",
        '{"data": {"nodes": ["ann", "bob", "cy"], "links": [["ann", "bob"], ["bob", "cy"]]}}',
    ),
    "boxed records": ("a.json", '[{"from": ["ann"], "to": ["bob"]}, {"from": ["bob"], "to": ["cy"]}]'),
    "lists of profiles": (
        "a.json",
        '[{"id": "ann", "follows": [{"id": "bob"}]}, {"id": "bob", "follows": [{"id": "cy"}]},'
        '{"id": "cy", "follows": []}]',
    ),
    "SPARQL": (
        "a.json",
        json.dumps(
            [
                {"source": {"type": "uri", "value": source}, "target": {"type": "uri", "value": target}}
                for source, target in (("ann", "bob"), ("bob", "cy"))
            ]
        ),
    ),
    "YAML records": ("a.yaml", "edges:\n- {from: ann, to: bob}\n- {from: bob, to: cy}\n"),
    "YAML lists": ("a.yaml", "ann:\n  - bob\nbob: [cy]\ncy:\n"),
    "YAML lines": ("a.yaml", "ann: bob\nbob: cy\n"),
    "XML": ("a.xml", '<ties><tie from="ann" to="bob"/><tie><from>bob</from><to>cy</to></tie></ties>'),
}


@pytest.mark.parametrize("case", GRAPHS)
def test_records_give_a_graph(read, case):
    name, text = GRAPHS[case]
    graph = read(text, name, directed=True)
    assert sorted(graph.labels) == ["ann", "bob", "cy"]
    assert edges_of(graph) == pairs("ann>bob bob>cy")


def test_yaml_keeps_its_ids_as_written(read):
    assert read("- [007, no]\n- [1e3, 1:30]\n", "a.yaml").labels == ["007", "no", "1e3", "1:30"]


@pytest.mark.parametrize(
    "document",
    [
        {link: {"posts_count": 1, "is_bot": False} for link in LINKS},
        {"users": {name: {"name": name.title(), "city": "Rome"} for name in NAMES}, "meta": {"page": 1}},
        {"data": {name: {"age": age} for age, name in enumerate(NAMES)}},
        {"data": {handle: handle.title()[:2] for handle in HANDLES}},
    ],
)
def test_keyed_profiles_are_no_edges(read, document):
    with pytest.raises(BadInput, match="table of"):
        read(json.dumps(document))


def chain_of_aliases(entries):
    return "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * entries}]\n" for n in range(200))


HOSTILE = {
    "aliases of aliases": ("a.yaml", chain_of_aliases(9), "aliases expand past"),
    "aliases of a long text": (
        "a.yaml",
        f"a: &a {'x' * 50_000}\nb: [{'*a,' * 50_000}]",
        "aliases expand past",
    ),
    "depth through aliases": ("a.yaml", chain_of_aliases(1), "nested past"),
    "an alias of itself": ("a.yaml", "a: &a [*a]", "names no value"),
    "YAML's depth": ("a.yaml", "a: " + "[" * 100 + "]" * 100, "nested past"),
    "endless depth": ("a.yaml", "a: " + "[" * 1_000_000, "nested past|nesting depth"),
    "a repeated key": ("a.yaml", "a: [b]\na: [c]\n", "'a' is repeated"),
    "broken YAML": ("a.yaml", "a: [b]\nc: d: e\n", "line 2: the YAML is broken"),
    "entities": ("a.xml", '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>', "not expanded"),
    "an outside entity": ("a.xml", '<!DOCTYPE a [<!ENTITY b SYSTEM "a.yaml">]><a>&b;</a>', "not expanded"),
    "XML's depth": ("a.xml", "<a>" * 1_000_000, "nested past"),
    "broken XML": ("a.xml", "<a>\n<b></a>", "line 2: the XML is broken"),
    "the depth of a JSON line": (
        "a.json",
        '{"a": 1}\n' + '{"a":' * 900 + "1" + "}" * 900,
        "line 2: .*nested past",
    ),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_a_hostile_or_broken_document_is_refused(saved, case):
    name, text, message = HOSTILE[case]
    with pytest.raises(BadInput, match=message):
        read_seeds(saved(text, name), mastodon)


@pytest.mark.slow
def test_records_with_ever_new_fields_make_no_square_table(saved):
    records = [{"account": LINKS[0], f"field{number}": 1} for number in range(20_000)]
    assert read_seeds(saved(json.dumps(records)), mastodon) == LINKS[:1]


KEYS = st.sampled_from(["", "data", "id", "node", "nodes", "edges", "from", "to", "0", "1", "a", *LINKS[:2]])
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | KEYS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=12,
)


@settings(max_examples=200)
@given(DOCUMENTS, st.sampled_from(list(WRITERS)))
def test_any_document_is_read_or_refused_but_never_crashes(saved, document, suffix):
    path = saved(WRITERS[suffix](document), f"a.{suffix}")
    with suppress(BadInput):
        assert all(read_seeds(path, mastodon))
    with suppress(BadInput):
        assert read_graph(path).labels


@pytest.mark.parametrize("sources", [["ann"], ["ann", "dan"]])
def test_unknown_numbers_under_a_node_s_neighbours_describe_the_edges(tmp_path, sources):
    data = {"capacity": 1, "cost": 2}
    (tmp_path / "flows.json").write_text(json.dumps({source: {"bo": data, "cy": data} for source in sources}))
    graph = read_graph(tmp_path / "flows.json", directed=True)
    assert set(edges_of(graph)) == {(source, target) for source in sources for target in ("bo", "cy")}
