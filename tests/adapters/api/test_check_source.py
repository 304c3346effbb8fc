"""`outprobe check-source`."""

import json

import pytest

from tests.adapters.api.test_crawls import BIOS, FOLLOWS
from tests.crawler.crawling import outprobe, reported
from tests.servers import Bluesky
from tests.servers.json_api import KINDS, Club

LIVE = ["--contact", "me@example.org", "--allow-private", "--rate", "1000/1s"]


@pytest.fixture
def check(tmp_path):
    """Checks the club with some text of its description replaced."""

    def run(old="", new="", *flags, kind="cursor", seed="star"):
        with Club(FOLLOWS, kind, bios=BIOS) as club:
            (tmp_path / "club.toml").write_text(club.description().replace(old, new))
            result = outprobe("check-source", f"api:{tmp_path / 'club.toml'}", "--seed", seed, *LIVE, *flags)
        result.requests = club.requests
        return result

    return run


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_sound_description(check, kind):
    result = check("", "", "--json", kind=kind)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["missing"], found["problems"]) == (0, [], [])
    assert (found["seed"]["handle"], found["seed"]["followers"]) == ("star", 13)
    followers = found["lists"][0]
    assert (followers["pages"], followers["paging"]) == ([5, 5], "advances")
    assert [entry["handle"] for entry in followers["entries"]] == ["fan0", "fan1", "fan2"]
    assert followers["entries"][0]["since"].startswith("2024-03")
    assert found["requests"] == result.requests <= 7


@pytest.mark.parametrize(
    ("old", "new", "exit_status", "said"),
    [
        ('"items"', '"data"', 1, 'entries = "data" finds nothing usable. The reply has: items, meta,'),
        ('"member"', '"user"', 1, 'account = "user" finds nothing usable. The entry has: member, since,'),
        (
            'key = "id"',
            'key = "uid"',
            1,
            'account.key = "uid" finds nothing usable. The reply has: id, login',
        ),
        ('"counts.in"', '"counts"', 0, "counts.in, counts.out"),
        ('"since"', '"when"', 0, 'followers.date = "when" finds nothing'),
        ('"after"', '"cursor"', 1, "paging does not advance"),
        ('"meta.after"', '"after"', 1, 'paging.next = "after" finds nothing usable. The reply has: items'),
        ('entries = "members"', 'entries = "all"', 1, "The batch look-up failed"),
        ('bio = "about"', "key_pattern = 'x+'", 0, "would not be taken for a key"),
    ],
)
def test_what_is_wrong_is_shown(check, old, new, exit_status, said):
    result = check(old, new)
    assert said in result.stdout
    assert result.exit_code == exit_status


def test_a_seed_that_cannot_test_paging_or_names_nobody(check):
    assert "Paging was not tested" in check(seed="ann").stdout
    assert "knows no such account" in check(seed="nobody").stdout


def test_other_sources(tmp_path):
    with Bluesky(FOLLOWS) as bluesky:
        found = reported("check-source", f"bluesky:{bluesky.url}", "--seed", "star.example.test", *LIVE)
    assert (found["seed"]["key"], found["requests"]) == (bluesky.did("star"), bluesky.requests)

    (tmp_path / "graph.txt").write_text("a b\na c\na d\n")
    found = reported("check-source", f"dataset:{tmp_path / 'graph.txt'}", "--seed", "a", "--page-size", 2)
    assert [(each["pages"], each["paging"]) for each in found["lists"]] == [([2, 1], "advances")]
