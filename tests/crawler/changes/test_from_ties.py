"""Going on from `--goal ties` to `--goal changes`."""

import logging
import re

import pytest

from tests.crawler.changes.network import DAY, Network
from tests.crawler.crawling import query

MEMBERS = ["ann", "bob", "cy"]
TIES = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
FANS = [(f"fan{n}", "ann") for n in range(60)]


@pytest.fixture
def tied(tmp_path, monkeypatch):
    network = Network(monkeypatch, tmp_path / "a.db", TIES + FANS)
    network.crawl(seeds=MEMBERS, goal="ties")
    network.reads.clear()
    return network


def test_the_cost_of_first_readings_is_said_before_they_start_and_they_are_no_updates(tied, caplog):
    said_before_reading = []
    tied.before_request = lambda: said_before_reading.append("first reading of" in caplog.text)
    with caplog.at_level(logging.INFO, "outprobe"):
        requests = tied.crawl(60)

    assert all(said_before_reading)
    (promised,) = re.findall(r"first reading of 3 lists needs about (\d+) requests", caplog.text)
    assert int(promised) == requests == 23
    assert "--watch ties would read the following lists alone: 0 pages." in caplog.text
    assert "0 changes, 63 follows in first readings" in caplog.text
    assert {record.fields["updates"] for record in caplog.records if hasattr(record, "fields")} == {0}


def test_watching_the_ties_reads_one_side(tied):
    assert tied.crawl(60, watch="ties") == 0
    tied.unfollow("bob", "cy")
    tied.follow("bob", "ann")
    tied.crawl(8 * DAY)
    assert tied.changes() == [("bob", "ann", "follow"), ("bob", "cy", "unfollow")]
    assert {direction for _, direction, *_ in tied.reads} == {"following"}


def test_the_side_is_the_cheaper_one_and_the_members_stay(tmp_path, monkeypatch):
    idols = [("ann", f"idol{n}") for n in range(20)]
    network = Network(monkeypatch, tmp_path / "a.db", TIES + idols)
    network.crawl(seeds=MEMBERS, goal="ties")
    network.reads.clear()
    network.unfollow("bob", "cy")
    network.crawl(8 * DAY, watch="ties")
    assert network.changes() == [("bob", "cy", "unfollow")]
    assert {direction for _, direction, *_ in network.reads} == {"followers"}
    assert query(network.database, "SELECT key FROM accounts WHERE member") == [(each,) for each in MEMBERS]
