"""What the page is given to answer with, against the invented parliament's own truth."""

import json
import re
from collections import Counter

import networkx as nx
import pytest

from adapters import BadInput
from adapters.testing import VirtualClock, run_virtual
from crawler import crawl_async, open_crawl
from crawler.presentation.map import core, undrawn
from crawler.presentation.pages.filters import in_a_line
from tests.crawler.crawling import social_graph
from tests.crawler.export.crawls import watched_crawl
from tests.crawler.export.test_command import run
from tests.crawler.map import crawls
from tests.crawler.map.crawls import FAMILY_EMOJI, MEMBERS, PARTIES, PARTY_OF, PERSIAN, handle, parliament
from tests.crawler.map.test_map import colouring, mapped, scene_in
from tests.crawler.monitor.support import change
from tests.crawler.summary.crawls import two_clubs


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return parliament(tmp_path_factory.mktemp("map") / "crawl.db")


@pytest.fixture(scope="module")
def by_party(database):
    return mapped(database, colour="Party")


def labels(data, name):
    """Each account's line in a colouring's legend, by its handle."""
    chosen = colouring(data, name)
    lines = [re.sub("[\u2068\u2069]", "", group["label"]) for group in chosen["groups"]]
    return {account: lines[group] for account, group in zip(data["names"], chosen["group_of"], strict=True)}


def ties_by_stop(data):
    names = data["names"]
    spans = data["slider"]["spans"]
    spans = [spans[at : at + 4] for at in range(0, len(spans), 4)]
    return {
        label: {(names[source], names[target]) for source, target, start, end in spans if start <= stop < end}
        for stop, label in enumerate(data["slider"]["stops"])
    }


def test_the_first_view_and_its_mixing_table_are_the_attribute_s(by_party):
    _, page, data = by_party
    assert data["colourings"][0]["name"] == "party"
    assert labels(data, "party") == {handle(node): party for node, party in enumerate(PARTY_OF)}

    to_labour = Counter(PARTY_OF[a] for a, b in crawls.follows().edges if PARTY_OF[b] == "Labour")
    assert f"Conservative {to_labour['Conservative']} " in page["groups-1-follows"]
    assert "chamber" in page["groups-2-follows"]
    assert "party" in page["methods"] and "chamber" not in page["methods"]


def test_numbers_are_banded_dates_go_by_year_and_names_are_no_colouring(by_party):
    _, _, data = by_party
    assert labels(data, "born")[handle(0)].startswith("1950 to ")
    assert [group["label"] for group in colouring(data, "created")["groups"]] == list(
        map(str, range(2017, 2024))
    )
    assert {"name", "handle", "member"}.isdisjoint(each["name"] for each in data["colourings"])


@pytest.mark.parametrize("name", ["community", "handle", "host", "followers", "explored", "depth"])
def test_any_attribute_can_be_the_first_view(tmp_path, name):
    _, page, data = mapped(two_clubs(tmp_path / "crawl.db"), colour=name)
    assert data["colourings"][0]["name"] == name
    assert len(labels(data, name)) == 9
    has_table = "groups-1-follows" in ids_below(page)
    assert has_table == (name not in ("handle", "depth"))  # one names accounts, and none has the other


def test_sizes_follow_the_counts_and_pagerank(by_party):
    _, _, data = by_party
    ranks = {handle(node): rank for node, rank in nx.pagerank(crawls.follows(), tol=1e-10).items()}
    assert dict(zip(data["names"], data["pagerank"], strict=True)) == pytest.approx(ranks, rel=0.006)

    followers = list(map(max, data["seen"], data["reported"]))
    for sizing, values in zip(data["sizings"], (followers, data["pagerank"]), strict=True):
        samples = [(float(words.replace(",", "")), radius) for words, radius in sizing["key"]]
        radii = [radius for _, radius in sorted([*zip(values, sizing["radius"], strict=True), *samples])]
        assert radii == pytest.approx(sorted(radii), abs=2e-4)
        assert radii[-1] > 2 * radii[0]


def test_communities_are_named_by_a_column_or_else_by_words(by_party, tmp_path):
    assert labels(by_party[2], "community")[handle(60)] == "2 · Conservative"
    assert "party: 100% Conservative" in by_party[1]["communities"]
    _, _, data = mapped(parliament(tmp_path / "crawl.db", parties=False))
    assert labels(data, "community")[handle(60)] == "2 · markets"


def test_the_slider_has_each_tie_from_its_date(by_party):
    edges = crawls.follows().edges(data="month")
    assert ties_by_stop(by_party[2]) == {
        f"2024-{stop + 1:02}-17": {(handle(a), handle(b)) for a, b, month in edges if month <= stop}
        for stop in range(12)
    }


def test_the_slider_has_the_ties_that_ended_and_began_again(tmp_path):
    text, _, data = mapped(watched_crawl(tmp_path / "crawl.db"))
    followed = {day: {b for a, b in ties if a == "ann"} for day, ties in ties_by_stop(data).items()}
    assert followed["2027-03-01"] == followed["2027-03-09"] == {"bob", "cyd"}
    assert followed["2027-03-05"] == {"bob", "fay"}
    assert "shy" not in text


def test_there_is_no_slider_without_dates_or_changes(tmp_path):
    text, _, _ = mapped(two_clubs(tmp_path / "crawl.db"))
    assert 'id="time"' not in text


def test_a_known_account_has_its_reason_and_an_opt_out_has_nothing(by_party, tmp_path, monkeypatch):
    text, _, data = by_party
    assert [account[0] for account in data["undrawn"]["accounts"]] == [handle(crawls.REPORTER)]
    assert data["undrawn"]["reasons"] == ["Not drawn: it is no member (excluded by decision)."]
    assert "shy" not in text.lower()

    monkeypatch.setattr(core, "MOST_MEMBERS", 7)
    monkeypatch.setattr(undrawn, "MOST_UNDRAWN", 2)
    _, _, data = mapped(two_clubs(tmp_path / "crawl.db"))
    listed = {account[0] for account in data["undrawn"]["accounts"]}
    assert {name[4] for name in listed | set(data["names"])} == set("012345678")  # the members come first
    assert data["undrawn"]["unlisted"] == 1
    assert "room only for the best linked" in data["undrawn"]["reasons"][0]


@pytest.mark.parametrize(
    ("source", "key", "link"),
    [
        ("bluesky", "did:plc:abc", "https://bsky.app/profile/did:plc:abc"),
        ("mastodon", "https://a.example/users/ann", "https://a.example/users/ann"),
        ("mastodon", "http://a.example/users/ann", None),
        ("mastodon", "https://a.example@evil.example/", None),
        ("mastodon", "javascript:alert(1)", None),
        ("a-missing-plug-in", "https://a.example/ann", "https://a.example/ann"),
    ],
)
def test_links_come_from_the_adapter_and_are_https_alone(tmp_path, source, key, link):
    database = two_clubs(tmp_path / "crawl.db")
    change(database, "UPDATE crawl SET source = ?", source)
    change(database, "UPDATE nodes SET key = ? WHERE key = 'key0'", key)
    open_crawl(database).map(tmp_path / "map.html")
    assert scene_in((tmp_path / "map.html").read_text("utf-8"))["profiles"][0]["link"] == link


def test_joiners_are_spelling_and_overrides_are_not():
    assert in_a_line(f"{FAMILY_EMOJI}\u00a0a\u202eb") == f"{FAMILY_EMOJI}\u00a0a\\u202eb"
    assert in_a_line(f"{PERSIAN}, מרצ 3") == f"\u2068{PERSIAN}\u2069, \u2068מרצ\u2069 3"


@pytest.mark.parametrize("party", ['חד"ש', "העבודה (ישן)", "העבודה/מרצ"])
def test_punctuation_does_not_split_a_right_to_left_name_into_parts_that_swap(party):
    assert in_a_line(f"1 · {party} (12)") == f"1 · \u2068{party}\u2069 (12)"


def test_a_card_doubts_its_lists_only_if_a_tie_on_the_map_may_be_unknown(by_party, tmp_path):
    _, _, data = by_party
    assert [profile["unread"] for profile in data["profiles"]] == [[]] * MEMBERS

    database = parliament(tmp_path / "crawl.db")
    change(database, "DELETE FROM lists WHERE node = 7")
    _, _, data = mapped(database)
    profiles = dict(zip(data["names"], data["profiles"], strict=True))
    assert set(profiles[handle(7)]["unread"]) == {"followers", "following"}
    assert profiles[handle(8)]["unread"] == ["followers"]


def test_pseudonyms_keep_only_what_was_asked_for(database):
    telling = [*crawls.GIVEN[:2], "Berg", ".example", "mp12", "reporter", "unions", "upper", "-17", "2017-03"]
    for keep, hidden in (([], [*telling, *PARTIES]), (["PARTY"], telling)):
        _, page, data = mapped(database, pseudonymise=True, keep=keep)
        shown = json.dumps(data, ensure_ascii=False) + " ".join(page[name] for name in ids_below(page))
        assert [word for word in hidden if word in shown] == []
        assert data["profiles"] is None and data["undrawn"]["accounts"] == []
        assert data["slider"]["stops"] == [f"2024-{month:02}" for month in range(1, 13)]
    assert Counter(labels(data, "party").values()) == PARTIES


def ids_below(page):
    return [tag["id"] for tag in page.all("section") if tag["id"] != "map"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--colour", "parti"], "They have: handle, host,"),
        (["--color", "party", "--pseudonymise"], "add --keep 'party'"),
        (["--colour", "host", "--pseudonymise"], "could identify people"),
        (["--keep", "bio", "--pseudonymise"], "Only a column of your own"),
        (["--keep", "party"], "with --pseudonymise"),
    ],
)
def test_a_wish_that_cannot_be_met_is_refused(database, tmp_path, flags, cause):
    assert cause in " ".join(run("map", database, tmp_path / "map.html", *flags, status=2).stderr.split())
    assert not (tmp_path / "map.html").exists()


def test_python_takes_the_same_wishes(database, tmp_path):
    crawl = open_crawl(database)
    drawn = crawl.map(tmp_path / "map.html", color="party", pseudonymise=True, keep="party")
    assert drawn["nodes"] == MEMBERS
    assert "Density by party" in (tmp_path / "map.html").read_text("utf-8")
    with pytest.raises(BadInput, match=r"\.html"):
        crawl.map(database)


def test_the_estimate_is_shown_with_its_curve(tmp_path):
    database = tmp_path / "crawl.db"
    options = {"source": social_graph(300), "seeds": ["n0"], "clock": VirtualClock()}
    run_virtual(crawl_async(database, budget=20, strategy="bfs", **options))
    crawl = run_virtual(crawl_async(database, budget=250, goal="estimate", **options))

    _, page, _ = mapped(database)
    assert f"Found {crawl.nodes} of " in page["estimate"] and "cannot count" in page["estimate"]
    assert "Accounts found against requests" in page["estimate-curve"]
    assert [line["class"] for line in page.all("polyline")] == ["predicted", "found"]
