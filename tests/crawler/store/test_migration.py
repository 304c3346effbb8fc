"""What holds for the migration from any format."""

import sqlite3
import subprocess
import sys

import pytest

from crawler.store.file import FORMAT, create, open_readonly, transaction
from crawler.store.layout import current_layout
from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.crawling import LIVE_FLAGS, assert_sound, query, reported, value
from tests.crawler.store.dumps import ROOT, layout, restored, run_release
from tests.servers import Fediverse, State

DUMPS = [
    "format-1-dataset",
    "format-1-fediverse",
    "format-2-dataset",
    "format-2-fediverse",
    "format-2-changes",
]
DROPPED = ("trust", "seen")
"""Format 3 did away with `watched.trust`, and made a table of `passes.seen`."""


def as_read(database):
    """Every table and view, as a command that only reads sees it."""
    names = [*current_layout().tables, *current_layout().views]
    with open_readonly(database) as db:
        return {name: sorted(db.execute(f"SELECT * FROM {name}"), key=repr) for name in names}


def migrated(database):
    """Migrates the file, and checks that a reader was shown the same beforehand."""
    stored = database.read_bytes()
    disguised = as_read(database)
    assert database.read_bytes() == stored

    with transaction(database):
        pass
    assert value(database, "PRAGMA user_version") == FORMAT
    assert as_read(database) == disguised
    return database


@pytest.mark.parametrize("name", DUMPS)
def test_the_released_tables_and_views_keep_their_rows(tmp_path, name):
    database = restored(tmp_path, name)
    queries = [
        f"SELECT {', '.join(column[1] for column in columns if column[1] not in DROPPED)} FROM {table}"
        for (kind, table), columns in layout(database).items()
        if kind != "index"
    ]
    before = [sorted(query(database, each), key=repr) for each in queries]
    migrated(database)
    assert [sorted(query(database, each), key=repr) for each in queries] == before


def test_what_an_old_pass_had_seen_migrates_whole(tmp_path):
    database = restored(tmp_path, "format-2-changes")
    [(node, direction, seen)] = query(database, "SELECT node, direction, seen FROM passes")
    assert query(migrated(database), "SELECT * FROM seen") == [(node, direction, 0, seen, b"")]


def test_old_profiles_migrate_whole(tmp_path):
    database = restored(tmp_path, "format-2-fediverse")
    query(
        database, "REPLACE INTO profiles VALUES (0, 127, 'Ann', '007', '2020-01-02', '2024-03-04', 12, 0, 1)"
    )
    query(database, "REPLACE INTO profiles (node, asked, name) VALUES (1, 17, 'Bob')")
    before = query(database, "SELECT * FROM profiles ORDER BY node")
    assert query(migrated(database), "SELECT * FROM profiles ORDER BY node") == before


@pytest.mark.parametrize(
    ("state", "detail", "cause", "host"),
    [
        ("open", None, None, None),
        ("complete", None, None, None),
        ("hidden", None, "hidden", None),
        ("gone", "a.example has no account named bo. Check the spelling.", "not_found", None),
        ("opted_out", None, "opted_out", None),
        ("robots", None, "robots", None),
        ("robots", "robots.txt on b.example:81 bars looking up accounts.", "robots", "b.example:81"),
        ("robots", "a.example redirects elsewhere. robots.txt on b.example bars /x.", "robots", "b.example"),
        ("login_required", "b.example answers signed requests only.", "login", "b.example"),
        (
            "login_required",
            "5 accounts in a row fared alike. b.example answers signed requests only.",
            "login",
            "b.example",
        ),
        ("failed", "b.example is ruled out by --only-host or --skip-host.", "excluded", "b.example"),
        ("failed", "b.lan has a private address. If you run it, pass --allow-private.", "private", "b.lan"),
        (
            "failed",
            "http://b.lan is plain HTTP. If you run that server, pass --allow-private.",
            "private",
            "b.lan",
        ),
        ("failed", "That host was erased with `outprobe forget`.", "forgotten", None),
        ("failed", "Could not connect to b.example (timed out).", "no_route", None),
        ("failed", "The name b.example did not resolve.", "no_route", None),
        ("failed", "b.example did not send usable JSON.", "other", None),
        ("failed", None, "other", None),
    ],
)
def test_an_old_list_and_its_host_get_their_cause(tmp_path, state, detail, cause, host):
    database = restored(tmp_path, "format-2-dataset")
    query(database, "REPLACE INTO lists VALUES (0, 'followers', ?, NULL, ?, NULL, NULL)", state, detail)
    query(database, "UPDATE hosts SET closed = ?, message = ?", state if cause else None, detail)
    migrated(database)
    found = query(database, "SELECT cause, refused_by FROM lists WHERE node = 0 AND direction = 'followers'")
    assert found == [(cause, host)]
    assert value(database, "SELECT cause FROM hosts") == cause


OLD_SEEDS = {
    1: [
        ("refused", "it has opted out", "opted_out"),
        ("refused", "the account is taken down", "suspended"),
        ("refused", "a.example has no account named bo. Check the spelling.", "not_found"),
        ("refused", "robots.txt on a.example bars looking up accounts.", "robots"),
        ("refused", "a.example shows its lists only to signed-in users.", "login"),
        ("refused", "a.example is ruled out by --only-host or --skip-host.", "excluded"),
        ("refused", "it was erased with `outprobe forget`", "forgotten"),
        ("refused", "a.example answered with status 418.", "other"),
    ],
    2: [
        ("refused", "not found: a short link", "not_found"),
        ("refused", "not found: the account is deactivated", "deactivated"),
        ("refused", "not found: bo@a.example was deleted.", "deleted"),
        ("refused", "no consent: it is not discoverable, which --consent strict requires", "opted_out"),
        ("refused", "excluded: a.example is ruled out by --only-host or --skip-host.", "excluded"),
        ("refused", "barred: robots.txt on a.example bars looking up accounts.", "robots"),
        ("refused", "needs a login: a.example answers signed requests only.", "login"),
        ("refused", "failed: a.lan has a private address. If you run it, pass --allow-private.", "private"),
        ("refused", "failed: a.example answered 400 (no such method).", "other"),
        ("refused", None, "other"),
        ("pending", "Could not connect to a.example (timed out).", "no_route"),
        ("pending", "a.example asked for a pause.", "other"),
        ("pending", None, None),
        ("resolved", None, None),
    ],
}


@pytest.mark.parametrize("file_format", OLD_SEEDS)
def test_old_seeds_get_their_cause(tmp_path, file_format):
    database = restored(tmp_path, f"format-{file_format}-dataset")
    query(database, "DELETE FROM seeds")
    for number, (state, message, _) in enumerate(OLD_SEEDS[file_format]):
        query(database, "INSERT INTO seeds VALUES (?, ?, NULL, ?)", f"seed{number}", state, message)
    found = query(migrated(database), "SELECT state, message, cause FROM seeds ORDER BY rowid")
    assert found == OLD_SEEDS[file_format]


def test_causes_are_derived_only_once(tmp_path):
    database = migrated(restored(tmp_path, "format-2-dataset"))
    query(database, "UPDATE seeds SET state = 'refused', message = 'barred: reworded', cause = 'login'")
    assert set(query(migrated(database), "SELECT cause FROM seeds")) == {("login",)}


@pytest.mark.parametrize("name", ["format-1-fediverse", "format-2-fediverse"])
def test_a_new_table_column_and_index_need_only_their_lines_in_the_schema(tmp_path, edit_schema, name):
    database = restored(tmp_path, name)
    edit_schema("CREATE TABLE samples", "CREATE TABLE notes (node INTEGER);\nCREATE TABLE samples")
    edit_schema("CREATE TABLE samples", "CREATE INDEX notes_node ON notes (node);\nCREATE TABLE samples")
    edit_schema(
        "    round INTEGER NOT NULL\n", "    round INTEGER NOT NULL, tries INTEGER NOT NULL DEFAULT 7\n"
    )

    migrated(database)
    assert set(query(database, "SELECT tries FROM probes")) == {(7,)}
    assert query(database, "SELECT node FROM notes INDEXED BY notes_node") == []


@pytest.mark.parametrize("file_format", [1, 2, FORMAT])
def test_a_table_that_was_lost_is_not_taken_for_an_empty_one(tmp_path, file_format):
    database = restored(tmp_path, f"format-{min(file_format, 2)}-dataset")
    if file_format == FORMAT:
        migrated(database)
    query(database, "DROP TABLE pages")
    for opening in (open_readonly, transaction):
        with pytest.raises(sqlite3.OperationalError, match="no such table"), opening(database) as db:
            db.execute("SELECT * FROM pages")


KILLED_WRITES = {
    "a short write": """
from crawler.store.file import transaction
with transaction(path):
    os.kill(os.getpid(), 9)""",
    "a crawl's commit": """
from crawler.store.transaction import Transaction
from crawler.store.writer import Writer, open_writer
async def commit():
    Writer._write = lambda *_: os.kill(os.getpid(), 9)
    async with open_writer(path) as writer:
        await writer.commit(Transaction())
asyncio.run(commit())""",
}


@pytest.mark.parametrize("file_format", [1, 2])
@pytest.mark.parametrize("write", KILLED_WRITES)
def test_a_kill_before_the_first_commit_leaves_the_old_format(tmp_path, file_format, write):
    database = restored(tmp_path, f"format-{file_format}-fediverse")
    before = layout(database), as_read(database)
    script = f"import asyncio, os, pathlib, sys\npath = pathlib.Path(sys.argv[1]){KILLED_WRITES[write]}"
    assert subprocess.run([sys.executable, "-c", script, database], cwd=ROOT).returncode == -9

    assert (layout(database), as_read(database)) == before
    assert value(database, "PRAGMA user_version") == file_format
    assert reported("seed", database, "ann@example.org") == {"added": 1}
    create(tmp_path / "new.db")
    assert layout(database) == layout(tmp_path / "new.db")


@pytest.mark.slow
@pytest.mark.parametrize("file_format", [1, 2])
def test_a_live_crawl_that_a_release_stopped_in_mid_list_resumes(tmp_path, file_format):
    database = tmp_path / "old.db"
    follows = [(f"fan{n}", "ann") for n in range(200)]
    with Fediverse(follows, limits=False, states={"ann": State(name="Ann")}) as fediverse:
        flags = [*LIVE_FLAGS, "--seed", fediverse.handle("ann"), "--rate", "1000/s", "--budget", "5"]
        flags += ["--direction", "followers", "--strategy", "bfs"]
        if file_format == 2:
            flags += ["--profile", "name"]
        run_release(file_format, tmp_path, "-m", "crawler", "crawl", database, *flags)
        assert value(database, "PRAGMA user_version") == file_format
        assert query(database, "SELECT state FROM lists") == [("open",)]
        names = "SELECT node, name FROM profiles ORDER BY node"
        paid_for = query(database, names) if file_format == 2 else []

        status = reported("crawl", database, "--depth", "0", "--budget", "99")
        assert (status["edges"], status["members"], status["requests"]) == (200, 1, fediverse.requests)
    assert len(query(database, "SELECT * FROM pages")) == 3
    assert query(database, names) == paid_for
    assert ((0, "Ann") in paid_for) == (file_format == 2)
    assert_sound(database)


FANS = [(f"fan{n}", "ann") for n in range(12)]
STOP_IN_MID_PASS = f"""
import pathlib, sys, pytest
from tests.crawler.changes.network import Network
from tests.crawler.crawling import query
network = Network(pytest.MonkeyPatch(), pathlib.Path(sys.argv[1]), {FANS})
network.crawl(seeds=["ann"], depth=0)
network.unfollow("fan0", "ann")
network.now += {DAY}
for _ in range(20):
    network.crawl({HOUR}, requests=2)
    if query(network.database, "SELECT * FROM passes"):
        break
"""


@pytest.mark.slow
def test_a_watch_that_the_second_release_stopped_in_mid_pass_resumes(tmp_path, monkeypatch):
    database = tmp_path / "old.db"
    run_release(2, tmp_path, "-c", STOP_IN_MID_PASS, database)
    assert value(database, "PRAGMA user_version") == 2
    cursor = value(database, "SELECT cursor FROM passes")

    network = Network(monkeypatch, database, FANS)
    network.unfollow("fan0", "ann")
    network.now = value(database, "SELECT updated_at FROM crawl")
    network.crawl(HOUR / 2)
    cursors = [read[2] for read in network.reads]
    assert cursor in cursors
    assert None not in cursors
    assert network.changes() == [("fan0", "ann", "unfollow")]
    assert network.stored() == set(network.follows)
    assert_sound(database)
