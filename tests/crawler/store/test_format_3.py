"""Databases of format 3, as dumps. If a test fails, write a migration; leave the dumps alone."""

import networkx as nx
import pytest

from crawler import crawl, open_crawl
from crawler.store.file import create, transaction
from tests.crawler.changes.network import HOUR, Network
from tests.crawler.crawling import NO_LIMIT, assert_sound, query, value
from tests.crawler.store.dumps import dataset, layout, restored


@pytest.mark.parametrize("name", ["dataset", "bluesky", "changes"])
def test_the_first_write_gives_the_layout_of_a_new_file(tmp_path, name):
    create(tmp_path / "new.db")
    database = restored(tmp_path, f"format-3-{name}")
    with transaction(database):
        pass
    assert layout(database) == layout(tmp_path / "new.db")


def test_a_study_keeps_its_columns_and_its_decision_and_goes_on(tmp_path):
    database = restored(tmp_path, "format-3-dataset")
    labels = tmp_path / "labels.txt"
    labels.write_text("".join(f"{node} {'physics' if node % 2 else 'music'}\n" for node in range(40)))
    assert query(database, "SELECT * FROM draws")

    estimated = crawl(database, source=dataset(), labels=labels, budget=40)
    assert estimated.summary()["estimate"]["found"] == estimated.status()["members"]
    found = crawl(database, source=dataset(), goal="nodes", budget=NO_LIMIT).to_networkx()
    assert found.edges == nx.relabel_nodes(dataset(), str).edges
    assert nx.get_node_attributes(found, "party") == {"1": "red", "5": "blue", "7": "red"}
    members = {int(node) for node, is_member in found.nodes(data="member") if is_member}
    assert members == set(range(1, 40, 2)) - {5}
    assert_sound(database)


def test_tested_pairs_and_dates_are_read(tmp_path):
    opened = open_crawl(restored(tmp_path, "format-3-bluesky"))
    assert opened.summary()["coverage"]["members"]["pairs_known"] == 1
    dates = [since for *_, since in opened.to_networkx().edges(data="since")]
    assert 0 < dates.count(None) < len(dates)
    assert_sound(opened.database)


def test_a_watch_finishes_its_pass(tmp_path, monkeypatch):
    fans = [(f"fan{number}", "ann") for number in range(12)]
    network = Network(monkeypatch, restored(tmp_path, "format-3-changes"), fans)
    network.unfollow("fan0", "ann")
    network.now = value(network.database, "SELECT updated_at FROM crawl")
    network.crawl(HOUR / 2)
    assert None not in [cursor for _, _, cursor, _ in network.reads]
    assert network.changes() == [("fan0", "ann", "unfollow")]
    assert_sound(network.database)
