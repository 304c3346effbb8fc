"""`--dates` against Bluesky's own directory, record server and AppView."""

import json

import pytest

import crawler
from tests.crawler.crawling import query, stored_edges
from tests.servers.real import processes
from tests.servers.real.test_bluesky import LIVE, PACK

pytestmark = pytest.mark.servers

SEPTEMBER = "2024-09-05T10:00:00Z"
NOVEMBER = "2024-11-14T08:30:00Z"
MEMBERS = ["ann", "bob", "cyd", "young", "blocker", "quiet", "left"]
NOBODIES = [f"did:web:nobody{number}.test" for number in range(120)]
RECORDS = [
    ("ann", "bob", SEPTEMBER),
    *(("ann", nobody, NOVEMBER) for nobody in NOBODIES),  # they put the first record on a second page
    ("ann", "bob", NOVEMBER),
    ("ann", "cyd", NOVEMBER, "bob"),
    ("ann", "quiet", SEPTEMBER),
    ("ann", "left", SEPTEMBER),
    ("ann", "blocker", SEPTEMBER),
    ("bob", "ann", "2024-09-05T12:00:00.123+02:00"),
    ("bob", "cyd", "2099-01-01T00:00:00Z"),
    ("cyd", "young", SEPTEMBER),  # `young` alone has a profile, which says that it was made today
    ("quiet", "ann", SEPTEMBER),
    ("left", "ann", SEPTEMBER),
]


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    plan = {
        "accounts": MEMBERS,
        "follows": [],
        "records": RECORDS,
        "packs": [{"owner": "bob", "key": PACK, "members": ["cyd"]}],
        "blocks": [("blocker", "ann")],
        "bios": {"young": "New here"},
        "opted_out": ["quiet"],
        "deactivated": ["left"],
    }
    folder = tmp_path_factory.mktemp("bluesky")
    with processes.bluesky(plan, folder) as (host, keys):
        directory = json.loads((folder / "ready.json").read_text())["directory"]
        yield LIVE | {"source": f"bluesky:http://{host}", "source_options": {"directory": directory}}, keys


@pytest.mark.parametrize("added_later", [False, True])
def test_ties_get_the_dates_of_their_records(sky, tmp_path, added_later):
    settings, keys = sky
    names = {key: name for name, key in keys.items()}
    settings = settings | {"seeds": list(keys.values()), "goal": "ties", "budget": 100}
    if added_later:
        crawler.crawl(tmp_path / "a.db", **settings)
    found = crawler.crawl(tmp_path / "a.db", dates=True, **settings)

    rows = query(found.database, "SELECT source, target, since, via FROM follows")
    assert {(names[source], names[target]): tuple(rest) for source, target, *rest in rows} == {
        ("ann", "bob"): (SEPTEMBER, None),
        ("ann", "cyd"): (NOVEMBER, f"at://{keys['bob']}/app.bsky.graph.starterpack/{PACK}"),
        ("bob", "ann"): (SEPTEMBER, None),
        ("bob", "cyd"): (None, None),
        ("cyd", "young"): (None, None),
    }
    assert query(found.database, "SELECT count(*) FROM follow_dates") == [
        (len(stored_edges(found.database)),)
    ]

    october = found.to_networkx(as_of="2024-10-31", members_only=True)
    assert {(names[source], names[target]) for source, target in october.edges} == {
        ("ann", "bob"),
        ("bob", "ann"),
    }
