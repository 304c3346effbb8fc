import json
import sqlite3
from contextlib import closing
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler import crawl, crawl_async, open_crawl
from crawler.presentation.summary import summary_of
from crawler.presentation.summary.wording import percent
from crawler.store import file, findings
from crawler.store.lock import exclusive
from tests.crawler.export.crawls import make_crawl, noon, watched_crawl
from tests.crawler.export.test_command import run
from tests.crawler.monitor.support import HOSTILE, change
from tests.crawler.summary.crawls import two_clubs


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return two_clubs(tmp_path_factory.mktemp("summary") / "crawl.db")


@pytest.fixture(scope="module")
def summary(db):
    return open_crawl(db).summary()


def test_the_command_and_python_agree_and_name_no_opt_out(db, summary):
    printed = run("summary", db, "--json").stdout
    assert json.loads(printed) == summary
    totals = [summary[key] for key in ("nodes", "edges", "members", "member_edges", "left_out")]
    assert totals == [10, 37, 9, 33, 1]
    assert "shy" not in printed and "c.example" not in printed


def test_the_terminal_gets_names_as_text(db):
    text = run("summary", db).stdout
    assert f"{HOSTILE}\\x1b[2J\\u202e" in text and "\x1b" not in text
    assert "shy" not in text and "@misc{soundarajan2015maxoutprobe," in text


def test_the_most_followed(summary):
    first = {"key": "key0", "handle": "user0@a.example", "followers_seen": 4, "followers": 8}
    assert (
        summary["most_followed"][0]
        == summary["most_followed_by_members"][0]
        == first | {"member_followers": 4}
    )
    assert [(one["key"], one["member_followers"]) for one in summary["likely_members"]] == [("key9", 4)]
    assert summary["most_followed_reported"][0]["followers"] == 1_000_003
    assert "key9" not in [one["key"] for one in summary["most_followed_by_members"]]


def test_communities_are_among_the_members(db, summary):
    found = [(one["size"], one["leaders"][0]["key"], one["hosts"]) for one in summary["communities"]]
    assert found == [
        (5, "key0", [{"host": "a.example", "accounts": 5}]),
        (4, "key5", [{"host": "b.example", "accounts": 4}]),
    ]
    ties = nx.MultiGraph(list(open_crawl(db).to_networkx(members_only=True).edges()))
    clubs = [{f"key{n}" for n in club} for club in (range(5), range(5, 9))]
    assert summary["modularity"] == pytest.approx(nx.community.modularity(ties, clubs), abs=1e-4)


def test_servers(summary):
    assert summary["hosts"] == [
        {"host": "a.example", "accounts": 5, "members": 5, "follows_within": 20},
        {"host": "b.example", "accounts": 5, "members": 4, "follows_within": 12},
    ]
    assert summary["host_follows"] == [{"source": "a.example", "target": "b.example", "follows": 5}]


def test_coverage(summary):
    members = summary["coverage"]["members"]
    # 33 followers, and 46 followings less the one by which account 1 exceeds its count.
    assert members["follows_read"] == pytest.approx((33 + 45) / (9 * 14))
    assert members["pairs_known"] == pytest.approx(5 / 9)
    assert {state: n for state, n in members["lists"].items() if n} == {
        "unread": 12,
        "complete": 5,
        "hidden": 1,
    }
    assert any(
        "56% of their pairs" in text and "--goal ties" in text for text in summary["coverage"]["cannot"]
    )
    assert not any("density" in text for text in summary["coverage"]["can"])


@settings(max_examples=20)
@given(st.sets(st.tuples(st.integers(0, 3), st.sampled_from(["followers", "following"]))), st.booleans())
def test_a_pair_is_known_if_either_list_is_whole(tmp_path_factory, whole, directed):
    sql = "".join(
        f"INSERT INTO lists (node, direction, state) VALUES ({n}, '{d}', 'complete');" for n, d in whole
    )
    db = make_crawl(tmp_path_factory.mktemp("pairs") / "a.db", "abcd", [], directed=directed, sql=sql)
    back = "followers" if directed else "following"
    known = [(a, "following") in whole or (b, back) in whole for a, b in permutations(range(4), 2)]
    assert summary_of(db, 0)["coverage"]["all"]["pairs_known"] == pytest.approx(sum(known) / 12)


def test_the_methods_say_what_was_done_and_left_out(summary):
    for words in (
        "with outprobe 1.0.0 between 1970-01-01 and 1970-01-02 (UTC)",
        'profile fields held "quasar"',
        "40 requests, in 3 rounds of the strategy maxout to find members",
        "MaxOutProbe (Soundarajan et al., 2015)",
        "10 accounts and 37 follows, including 9 members with 33 follows among them",
        "5 were read to the end, 12 were not read and 1 was hidden",
        "1 further account that had opted out",
        "For 56% of the pairs of members",
        "excluded 1 server",
    ):
        assert words in summary["methods"]


SEED, SAMPLE = {"seeds": ["a"]}, {"sample": nx.DiGraph(["de"])}
NEAR = "that lay within 1 step of them in the graph that we read"
RED = 'every account found whose labels held "red"'


@pytest.mark.parametrize(
    ("options", "members", "words"),
    [
        (SEED | {"goal": "ties"}, "a", "the seeds"),
        (SEED | SAMPLE | {"goal": "ties"}, "ade", "the seeds and the accounts of the sample"),
        (SEED | SAMPLE | {"depth": 0, "match": "red"}, "a", "the seeds"),
        (SAMPLE | {"match": "red"}, "bd", RED),
        (SEED | SAMPLE | {"match": "red"}, "abd", f"the seeds and {RED}"),
        (SEED | {"match": "red", "depth": 1}, "ab", f"the seeds and {RED}, and {NEAR}, in either direction"),
        (SAMPLE | {"match": "red", "depth": 1}, "", "no account"),
        (
            SAMPLE | {"depth": 1, "direction": "followers"},
            "cde",
            f"the accounts of the sample and every account found {NEAR}, along followers lists",
        ),
        (SEED | {"goal": "changes"}, "a", "the seeds"),
    ],
)
def test_the_methods_state_the_rule_that_the_crawl_kept(tmp_path, options, members, words):
    (tmp_path / "labels.txt").write_text("b red\nd red\n")
    source = {"source": nx.path_graph("abcde", nx.DiGraph), "labels": tmp_path / "labels.txt"}
    found = crawl(tmp_path / "a.db", **source, **options, budget=20, strategy="bfs")
    assert set(found.to_networkx(members_only=True)) == set(members)
    assert f"The members of the study were {words}." in found.summary()["methods"]


async def test_lists_count_as_read_again_only_once_they_are(tmp_path, clock, caplog):
    options = {"source": nx.path_graph(3, nx.DiGraph), "seeds": [0, 1], "clock": clock}
    await crawl_async(tmp_path / "a.db", **options, goal="ties", budget=9)
    found = await crawl_async(tmp_path / "a.db", **options, goal="changes", budget=4)
    summary = found.summary()
    found.export(tmp_path / "out.csv", changes=True)
    assert summary["lists_read_again"] == 0 and "no list twice" in caplog.text
    assert "No list was read twice" in summary["methods"]
    assert summary["methods"].count("were the seeds.") == summary["methods"].count("the seeds") == 1
    assert not any("Change over time" in text for text in summary["coverage"]["can"])
    caplog.clear()
    await clock.sleep(8 * 86_400)
    summary = (await crawl_async(tmp_path / "a.db", **options, budget=99)).summary()
    found.export(tmp_path / "out.csv", changes=True)
    assert "We read 4 lists more than once" in summary["methods"] and "no list twice" not in caplog.text
    assert any("Change over time in the 4 lists" in text for text in summary["coverage"]["can"])


def test_degrees_are_ruled_out_by_the_accounts_that_were_not_read(summary):
    assert any("10 of the 10 accounts may have follows" in text for text in summary["coverage"]["cannot"])


def test_each_run_keeps_its_strategy_and_no_secret(tmp_path):
    options = {"source": nx.barbell_graph(8, 0), "seeds": [0], "batch": 1, "counts": True}
    crawl(tmp_path / "a.db", **options, budget=3, strategy="maxout", tokens={"a.example": "hush"})
    summary = crawl(tmp_path / "a.db", **options, budget=99, strategy="bfs").summary()
    assert [(one["strategies"], one["requests"]) for one in summary["runs"]] == [
        ({"maxout": 3}, 3),
        ({"bfs": 13}, 13),
    ]
    assert (
        "In run 1, it made 3 requests, in 3 rounds of the strategy maxout to find accounts."
        " In run 2, it made 13 requests, in 13 rounds of the strategy bfs"
    ) in summary["methods"]
    assert "hush" not in json.dumps(summary)
    whole = summary["coverage"]["all"]
    assert (summary["edges"], whole["follows_read"], whole["pairs_known"], whole["seen_once"]) == (
        57,
        1,
        1,
        0,
    )
    assert [one["size"] for one in summary["communities"]] == [8, 8]
    assert "density" in summary["coverage"]["can"][0]


def test_a_format_1_file_says_what_is_not_known_and_stays_as_it_is(tmp_path):
    db = tmp_path / "old.db"
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((Path(__file__).parents[1] / "store/format-1-dataset.sql").read_text())
        connection.executescript("UPDATE rounds SET strategy = iif(number = 1, 'maxout', 'bfs')")
        (rounds,) = connection.execute("SELECT count(*) FROM rounds").fetchone()
    before = db.read_bytes()
    summary = open_crawl(db).summary()
    assert [(one["version"], one["strategies"]) for one in summary["runs"]] == [
        (None, {"maxout": 1, "bfs": rounds - 1})
    ]
    assert "does not record the version" in summary["methods"]
    assert "database format 1" in " ".join(run("summary", db).stdout.split())
    assert open_crawl(db).to_networkx(as_of="2100-01-01").number_of_edges() == summary["edges"]
    assert db.read_bytes() == before


def test_changes_by_day_and_the_age_of_lists(tmp_path):
    db = watched_crawl(tmp_path / "a.db")
    summary = summary_of(db, noon(9) + 60)
    assert [list(day.values()) for day in summary["changes"]] == [
        ["2027-03-05", 1, 1, 0, 0, 0],
        ["2027-03-09", 1, 0, 1, 1, 0],
    ]
    ages = {
        one["age"]: (one["newest"], one["whole"])
        for one in summary["list_ages"]
        if one["newest"] + one["whole"]
    }
    assert ages == {"under an hour": (1, 0), "1 to 7 days": (0, 1), "7 to 30 days": (1, 1)}
    assert "2027-03-09 1 0 1 1 0" in " ".join(run("summary", db).stdout.split())


@pytest.mark.parametrize("keys", [None, [], ["one"]])
def test_an_empty_or_one_node_graph(tmp_path, keys):
    file.create(tmp_path / "a.db") if keys is None else make_crawl(tmp_path / "a.db", keys, [])
    assert run("summary", tmp_path / "a.db").stdout.startswith("1 account" if keys else "0 accounts")
    assert open_crawl(tmp_path / "a.db").summary()["communities"] == []


def test_it_shows_one_moment_of_a_running_crawl(tmp_path, monkeypatch):
    db, read = two_clubs(tmp_path / "a.db"), findings._edges

    def after_a_write(*arguments):
        change(db, "INSERT INTO edges VALUES (8, 99)")
        return read(*arguments)

    monkeypatch.setattr(findings, "_edges", after_a_write)
    with exclusive(db):
        assert summary_of(db, 0)["edges"] == 37


def test_a_large_crawl_shows_progress(db, monkeypatch):
    assert not run("summary", db).stderr
    monkeypatch.setattr(findings, "_EDGES_WORTH_ANNOUNCING", 0)
    assert "Finding communities" in run("summary", db, "--json").stderr


def test_rounding_keeps_nearly_all_apart_from_all():
    shares = [0, 0.0004, 0.034, 0.5, 0.996, 0.9996, 1]
    assert list(map(percent, shares)) == ["0%", "under 0.1%", "3.4%", "50%", "99.6%", "over 99.9%", "100%"]
