"""What a pass has seen is saved in parts. These tests hold that the parts always come to the whole."""

import random
import sqlite3
from contextlib import closing

import pytest

from crawler import open_crawl
from crawler.goals.changes.history.progress import OpenPasses, Pass, PassProgress
from crawler.graph import FOLLOWERS
from crawler.store.file import create
from crawler.store.rows import PassRow, SeenRow
from crawler.store.stored import Stored
from crawler.store.transaction import Transaction
from crawler.store.writer import Writer, open_writer
from tests.crawler.changes.network import DAY, HOUR, PAGE, Network, NetworkAdapter
from tests.crawler.crawling import assert_sound, outprobe, query, value

FANS = [f"fan{n}" for n in range(30)]
BYTES_AN_ENTRY = 4
UNTIL_OVERDUE = 30 * DAY


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """Ann's followers are watched, and the oldest has left."""
    network = Network(monkeypatch, tmp_path / "a.db", [(fan, "ann") for fan in FANS])
    network.crawl(seeds=["ann"], depth=0, direction="followers")
    network.unfollow("fan0", "ann")
    network.reads.clear()
    return network


@pytest.fixture
def in_mid_pass(hub):
    hub.crawl(UNTIL_OVERDUE, requests=5)
    assert value(hub.database, "SELECT count(*) FROM seen") > 1
    return hub


def assert_no_pass_is_stored(database):
    assert query(database, "SELECT node FROM passes UNION ALL SELECT node FROM seen") == []


def test_a_pass_writes_each_entry_once(hub, monkeypatch):
    written = []
    commit = Writer.commit

    async def noting_parts(writer, transaction):
        written.extend(len(part.added) for part in transaction.rows.get(SeenRow, []))
        await commit(writer, transaction)

    monkeypatch.setattr(Writer, "commit", noting_parts)
    hub.crawl(UNTIL_OVERDUE)
    assert hub.changes() == [("fan0", "ann", "unfollow")]
    assert len(written) > 3
    assert 0 < sum(written) <= BYTES_AN_ENTRY * len(FANS)
    assert_no_pass_is_stored(hub.database)


def test_a_kill_at_any_request_of_a_pass_loses_nothing(hub, tmp_path):
    remains = []

    def keep_what_a_kill_would_leave():
        remains.append(tmp_path / f"killed-{len(remains)}.db")
        hub.backup(remains[-1])

    hub.before_request = keep_what_a_kill_would_leave
    hub.crawl(UNTIL_OVERDUE)
    hub.before_request = lambda: None

    with_a_pass = [database for database in remains if query(database, "SELECT * FROM passes")]
    assert len(with_a_pass) >= len(FANS) // PAGE // 2
    for database in with_a_pass:
        hub.database = database
        hub.reads.clear()
        hub.crawl(HOUR)
        assert None not in [cursor for _, _, cursor, _ in hub.reads]
        assert hub.changes() == [("fan0", "ann", "unfollow")]


def test_forget_takes_what_a_pass_has_seen(in_mid_pass):
    assert outprobe("forget", in_mid_pass.database, "fan29").exit_code == 0
    assert_no_pass_is_stored(in_mid_pass.database)
    in_mid_pass.crawl(UNTIL_OVERDUE)
    assert in_mid_pass.changes() == [("fan0", "ann", "unfollow")]


def test_so_does_the_owners_opt_out(in_mid_pass):
    in_mid_pass.opted_out.add("ann")
    in_mid_pass.crawl(HOUR, seeds=["bob"], goal="nodes", requests=1)
    in_mid_pass.follow("ann", "bob")
    in_mid_pass.crawl(UNTIL_OVERDUE, goal="changes")
    assert open_crawl(in_mid_pass.database).status()["opted_out"] == 1
    assert_no_pass_is_stored(in_mid_pass.database)


@pytest.mark.parametrize("goal", ["changes", "nodes"])
def test_a_seen_entry_that_is_merged_away_is_no_unfollow(tmp_path, monkeypatch, goal):
    network = Network(monkeypatch, tmp_path / "a.db", [(fan, "ann") for fan in [*FANS, "nickname"]])
    describe = NetworkAdapter._account
    aliases = {}

    def with_two_names(adapter, key):
        return describe(adapter, key)._replace(provisional=key == "nickname", aliases=aliases.get(key, ()))

    monkeypatch.setattr(NetworkAdapter, "_account", with_two_names)
    network.follow("real", "bob")
    network.crawl(seeds=["ann", "bob"], depth=0, direction="followers")
    network.crawl(UNTIL_OVERDUE, requests=5)
    assert query(network.database, "SELECT * FROM passes")

    aliases["real"] = ("nickname",)
    network.follows["real", "ann"] = network.follows.pop(("nickname", "ann"))
    network.crawl(seeds=["real"], goal=goal, requests=1)
    assert query(network.database, "SELECT * FROM nodes WHERE key = 'nickname'") == []
    assert query(network.database, "SELECT * FROM passes")

    network.crawl(HOUR, goal="changes")
    assert_no_pass_is_stored(network.database)
    assert network.changes() == []
    assert network.stored() == set(network.follows)
    assert_sound(network.database)


def reloaded(database, watched):
    with closing(sqlite3.connect(database)) as connection:
        stored = Stored(connection)
        return OpenPasses(stored.rows(PassRow), stored.rows(SeenRow), watched)


@pytest.mark.parametrize("seed", range(5))
async def test_the_file_has_what_plain_sets_would_have(tmp_path, seed):
    rng = random.Random(seed)
    database = tmp_path / "a.db"
    create(database)
    lists = [(owner, FOLLOWERS) for owner in range(3)]
    nodes = list(range(10, 150))
    passes = reloaded(database, lists)
    plain = {}

    def add_page(list_id):
        pass_ = passes.get(list_id) or Pass(PassProgress(began=0, gap=0), "next")
        for entry in rng.sample(nodes, 5):
            pass_.see(entry)
            plain.setdefault(list_id, set()).add(entry)
        passes.put(list_id, pass_)

    def end(list_id):
        passes.discard(list_id)
        plain.pop(list_id, None)

    def merge(_):
        node, into = rng.sample(nodes, 2)
        nodes.remove(node)
        passes.merge(node, into)
        for entries in plain.values():
            if node in entries:
                entries.remove(node)
                entries.add(into)

    async with open_writer(database) as writer:
        for _ in range(40):
            for step in rng.choices([add_page, end, merge], weights=[6, 1, 2], k=rng.randrange(8)):
                step(rng.choice(lists))
            transaction = Transaction()
            passes.write_to(transaction)
            await writer.commit(transaction)

            stored = reloaded(database, lists)
            assert {list_id: set(stored.get(list_id).seen) for list_id in stored.lists()} == plain
            assert set(query(database, "SELECT node FROM seen")) == {(owner,) for owner, _ in plain}
            passes = rng.choice([passes, stored])
