"""Each rule that chooses requests has a case here in which, without it, the same budget finds less."""

import pytest

from crawler import crawl_async
from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.crawling import running, value


def followers(lengths):
    """Edges that give the members m0, m1 and so on so many followers each."""
    return [
        (f"fan{member}.{n}", f"m{member}") for member, length in enumerate(lengths) for n in range(length)
    ]


def settings_for(lengths):
    return {"seeds": [f"m{member}" for member in range(len(lengths))], "depth": 0, "direction": "followers"}


@pytest.fixture
def watch(tmp_path, monkeypatch):
    def start(lengths, kind="steady", **settings):
        network = Network(monkeypatch, tmp_path / "a.db", followers(lengths), kind)
        network.crawl(**settings_for(lengths), **settings)
        return network

    return start


@pytest.fixture
def four_known_gaps(watch):
    """Eight lists, of which the counts have shown four to have a follower that is not read yet."""
    network = watch([1] * 8)
    for member in range(4):
        network.follow("new", f"m{member}")
    network.crawl(2 * HOUR, requests=2)
    assert network.changes() == []
    return network


def test_counts_find_the_one_list_that_changed_before_any_is_read(watch):
    network = watch([1] * 40)
    network.follow("new", "m37")
    network.crawl(5 * DAY, requests=12)
    assert network.changes() == [("new", "m37", "follow")]


def test_no_count_is_fetched_when_reading_pays_better(four_known_gaps):
    network = four_known_gaps
    network.crawl(6 * DAY, requests=4)
    assert network.stored() == set(network.follows)


def test_no_count_is_fetched_of_lists_that_will_be_read_anyway(four_known_gaps):
    network = four_known_gaps
    network.follow("new", "m7")
    network.crawl(2 * DAY, requests=6)
    assert network.stored() == set(network.follows)


def test_a_round_leaves_requests_to_read_what_its_counts_show(watch):
    network = watch([1] * 80)
    for member in range(80):
        network.follow("new", f"m{member}")
    network.crawl(5 * DAY, requests=20)
    assert len(network.changes()) >= 5


def test_a_long_list_is_expected_to_change_sooner(watch):
    network = watch([1] * 9 + [30], "offsets")
    network.follow("new", "m9")
    network.crawl(3 * DAY, requests=2)
    assert network.changes() == [("new", "m9", "follow")]


def test_a_list_that_has_often_changed_is_read_first(watch):
    network = watch([1] * 9 + [0], "offsets")
    for _ in range(2):
        network.follow("fickle", "m9")
        network.crawl(DAY)
        network.unfollow("fickle", "m9")
        network.crawl(DAY)
    network.follow("new", "m9")
    network.crawl(3 * DAY, requests=2)
    assert ("new", "m9") in network.stored()


def test_a_new_list_in_a_busy_network_is_expected_to_be_busy(watch):
    network = watch([1] * 8, "offsets")
    for member in range(8):
        for n in range(3):
            network.follow(f"new{n}", f"m{member}")
    network.crawl(DAY)
    for n in range(30):
        network.follow(f"fan{n}", "latecomer")
    network.crawl(60, seeds=["latecomer"])

    network.follow("new", "latecomer")
    network.crawl(DAY, requests=1)
    assert ("new", "latecomer") in network.stored()


def test_a_list_that_was_not_read_for_long_is_expected_to_hide_changes_that_cancel_out(watch):
    network = watch([1, 1])
    network.follow("early", "m0")
    network.crawl(3 * DAY)

    network.follow("new", "m0")
    network.follow("new", "m1")
    network.follow("newer", "m1")
    network.unfollow("fan1.0", "m1")
    network.crawl(2 * HOUR, requests=2)
    assert len(network.changes()) == 1 + 3


def test_a_pass_goes_on_past_the_top_while_the_count_is_not_accounted_for(watch):
    network = watch([10])
    network.follow("new", "m0")
    network.follow("newer", "m0")
    network.unfollow("fan0.0", "m0")
    network.crawl(2 * HOUR)
    assert network.stored() == set(network.follows)


def test_follows_that_are_newer_than_the_count_send_no_pass_past_the_top(watch):
    network = watch([7] + [1] * 7)
    for member in range(8):
        network.follow("new", f"m{member}")
    network.follow("newer", "m0")
    network.crawl(2 * HOUR, requests=2)
    for n in range(4):
        network.follow(f"newest{n}", "m0")
    network.crawl(2 * HOUR, requests=7)
    assert len(network.changes()) == 6 + 4


def test_short_lists_have_their_first_reading_before_a_long_one(watch):
    network = watch([60, 1, 1, 1, 1], requests=6)
    assert value(network.database, "SELECT count(*) FROM lists WHERE state = 'complete'") == 4


async def test_a_long_pass_gives_way_to_lists_that_change_meanwhile(tmp_path, monkeypatch, clock):
    lengths = [300, 60]
    network = Network(monkeypatch, tmp_path / "a.db", followers(lengths))
    monkeypatch.setattr("crawler.session.lifecycle._POLL_SECONDS", DAY)
    settings = {"source": "changing", "goal": "changes"} | settings_for(lengths)
    await crawl_async(network.database, clock=clock, budget=999, **settings)
    for n in range(15):
        network.unfollow(f"fan0.{n}", "m0")
    await clock.sleep(2 * DAY)

    async with running(network.database, clock, budget_per="30/1d", budget=9999, **settings):
        await clock.sleep(HOUR)
        network.follow("new", "m1")
        await clock.sleep(2.5 * DAY)
    assert ("new", "m1") in network.stored()
