import gzip
import os
import pty
import re
import shlex
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from crawler import crawl
from crawler.cli.bundled import fixture
from crawler.store.file import FORMAT
from fixtures.generate import village
from tests.crawler.crawling import (
    LIVE_FLAGS,
    outprobe,
    query,
    reported,
    social_graph,
    start_process,
    write_graph,
)
from tests.servers import Fediverse


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_graph(social_graph(100), tmp_path / "graph.txt")
    write_graph(social_graph(100, seed=2), tmp_path / "other.txt")
    (tmp_path / "empty.txt").write_text("# nobody yet\n")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused(folder, command, message):
    before = contents(folder)
    result = outprobe(*shlex.split(command))
    errors = [line for line in result.stderr.splitlines() if not re.match(r"\d{4}-", line)]
    assert (result.exit_code, result.stdout, len(errors)) == (2, "", 1)
    assert message in errors[0]
    assert contents(folder) == before


START = "crawl a.db --source dataset:graph.txt --seed n0 --budget 10"


def test_crawl_status_and_export(folder, monkeypatch):
    result = outprobe(*START.split())
    assert "10 requests.\nStopped (budget_spent)" in result.stdout
    assert "round 1: " in result.stderr
    assert "\x1b" not in result.stderr
    assert "10 of 10 requests spent" in outprobe("status", "a.db").stdout
    monkeypatch.chdir(folder.parent)
    resumed = reported("crawl", folder / "a.db", "--budget", "20")
    assert resumed == reported("status", folder / "a.db")
    assert (resumed["requests"], sum(resumed["lists"].values())) == (20, resumed["nodes"])
    reported("export", folder / "a.db", folder / "a.csv")
    lines = (folder / "a.csv").read_text().splitlines()
    assert (lines[0], len(lines) - 1) == ("source,target", resumed["edges"])


@pytest.mark.parametrize("resuming", [False, True])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--source dataset:missing.txt --seed n0", "missing.txt"),
        ("--source dataset:graph.txt --sample missing.txt", "missing.txt"),
        ("--source dataset:graph.txt --seeds-file missing.txt", "missing.txt"),
        ("--source dataset:graph.txt --seed n0 --config missing.toml", "missing.toml"),
        ("--source dataset:graph.txt --seeds-file empty.txt", "names no account"),
        ("--source dataset:graph.txt --seed nobody", "seed nobody"),
        ("--source dataset:graph.txt --seed n0 --strategy best", "Choose from: maxout-adaptive"),
        ("--source dataset:graph.txt --seed n0 --explored graph.txt", "--sample"),
        ("--source dataset:graph.txt --seed n0 --page-size 0", "page-size"),
        ("--source twitter --seed n0", "twitter"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(folder, flags, message, resuming):
    if resuming:
        reported(*START.split())
    assert_refused(folder, f"crawl a.db --budget 50 {flags}", message)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("crawl a.db --source dataset:graph.txt --seed n0", "--budget"),
        ("crawl a.db --budget 5 --seed n0", "--source"),
        ("crawl a.db --source dataset:graph.txt --budget 5", "--seed"),
        ("crawl a.db --source mastodon --seed ann@a.example --budget 5", "--contact"),
        ("crawl no/a.db --source dataset:graph.txt --seed n0 --budget 5", "folder"),
        ("crawl . --source dataset:graph.txt --seed n0 --budget 5", "not an outprobe database"),
        ("crawl a.db --source graph.txt --seed n0 --budget 5", "dataset:PATH"),
        ("crawl :memory: --source dataset:graph.txt --seed n0 --budget 5", "needs a file"),
        ("status a.db", "no database"),
        ("seed a.db n0", "no database"),
    ],
)
def test_something_missing_is_named(folder, command, message):
    assert_refused(folder, command, message)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--source dataset:other.txt", "new database"),
        ("--source mastodon --contact a@example.org", "new database"),
        ("--directed", "direction has changed"),
        ("--consent strict", "--consent default"),
    ],
)
def test_a_resume_with_another_source_is_refused(folder, flags, message):
    reported(*START.split())
    assert_refused(folder, f"crawl a.db --budget 50 {flags}", message)


def test_a_dataset_may_move_but_not_change(folder):
    reported(*START.split())
    (folder / "graph.txt").rename("moved.txt")
    assert reported("crawl", "a.db", "--source", "dataset:moved.txt", "--budget", "11")["requests"] == 11
    (folder / "other.txt").replace("moved.txt")
    assert_refused(folder, "crawl a.db --budget 12", "has changed")


@pytest.mark.parametrize("kind", ["text", "foreign", "newer"])
@pytest.mark.parametrize(
    "command",
    [
        START,
        "daemon a.db",
        "status a.db",
        "export a.db a.csv",
        "import a.db graph.txt",
        "seed a.db n1",
        "forget a.db n1",
    ],
)
def test_a_file_that_is_not_ours_is_refused_untouched(folder, kind, command):
    if kind == "text":
        (folder / "a.db").write_text("my thesis\n" * 50)
    elif kind == "foreign":
        with closing(sqlite3.connect("a.db")) as connection:
            connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE mine (x)")
    else:
        reported(*START.split())
        query("a.db", f"PRAGMA user_version = {FORMAT + 1}")
    assert_refused(folder, command, "Upgrade outprobe" if kind == "newer" else "not an outprobe database")


def test_one_bad_seed_among_good_ones_is_a_warning(folder):
    result = outprobe(*START.split(), "--seed", "no\x1b[2Jbody")
    assert result.exit_code == 0
    assert r"Warning: Skipped the seed no\x1b[2Jbody" in result.stderr
    assert outprobe(*START.split(), "--seed", "no\x1b[2Jbody").exit_code == 0


def test_settings_that_will_do_nothing_draw_a_warning(folder, monkeypatch):
    reported(*START.split())
    assert "10 are spent already" in outprobe("crawl", "a.db", "--budget", "5").stderr
    reported("sample", "graph.txt", "part.txt", "--method", "node")
    assert "add --explored part.txt.explored" in outprobe("import", "b.db", "part.txt").stderr
    assert "Did you mean n0?" in outprobe("forget", "a.db", "N0").stderr
    monkeypatch.setenv("OUTPROBE_BUGDET", "5")
    warnings = outprobe("crawl", "c.db", *LIVE_FLAGS, "--budget", "0", "--page-size", "9").stderr
    assert "OUTPROBE_BUGDET" in warnings
    assert "Ignored --page-size" in warnings


def test_a_budget_is_a_whole_number(folder):
    assert reported(*START.split(), "--budget", "1,000")["budget"] == 1000
    assert "Only `replay` takes a percentage" in outprobe(*START.split(), "--budget", "5%").stderr


def test_the_summary_names_the_limits_that_hold_lists_back(folder):
    result = outprobe(*START.split(), "--budget", "999", "--page-size", "2", "--max-pages", "1")
    assert re.search("ruled out by .*--max-pages", result.stdout)


def test_a_tilde_is_the_home_folder(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder))
    (folder / "seeds.txt").write_text("n0\n")
    reported("crawl", "~/a.db", "--source=dataset:~/graph.txt", "--seeds-file=~/seeds.txt", "--budget=5")
    crawl("~/a.db", source=Path("~/graph.txt"), seeds="n1", budget=6).export("~/a.csv")
    assert (folder / "a.csv").exists()


def test_a_read_only_database_is_refused_before_anything_is_made(folder, monkeypatch):
    reported(*START.split())
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write to anything
    assert_refused(folder, START, "read-only")
    assert reported("status", "a.db")["requests"] == 10


def test_an_unknown_live_seed_leaves_no_file(folder):
    with Fediverse([("a", "b")], limits=False) as net:
        command = f"crawl a.db {shlex.join(LIVE_FLAGS)} --rate 999/s --budget 50 --seed nobody@{net.hosts[0]}"
        assert_refused(folder, command, "seed nobody@")


def test_status_shows_each_host_as_text(folder):
    with Fediverse([("a", "b")], hosts=2, limits=False) as net:
        reported("crawl", "a.db", *LIVE_FLAGS, "--rate", "999/s", "--budget", "50", "--seed", net.handle("a"))
    query(
        "a.db",
        "UPDATE hosts SET message = ?, cool_until = 9e9 WHERE name = ?",
        "[red]\x1b]0;x\a",
        net.hosts[0],
    )
    (line,) = [
        line for line in outprobe("status", "a.db").stdout.splitlines() if line.startswith(net.hosts[0])
    ]
    requests = sum(entry.host == net.hosts[0] for entry in net.log)
    assert line.split()[1:5] == ["mastodon", str(requests), "0", "cooling"]
    assert line.endswith(r"[red]\x1b]0;x\x07")


def test_a_terminal_gets_a_live_display_in_place_of_log_lines(folder):
    screen, terminal = pty.openpty()
    arguments = ["crawl", folder / "a.db", "--source", f"dataset:{folder / 'graph.txt'}", "--seed", "n0"]
    shown = b""
    with start_process(
        *arguments, "--budget", "10", stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    ) as process:
        os.close(terminal)
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
    assert process.returncode == 0
    assert re.search(rb"10/10 requests  \d+ nodes  [\d.]+ new/request", shown)
    assert b"round 1:" not in shown


@pytest.mark.slow
def test_the_demo_crawls_and_its_suggestions_work(folder):
    result = outprobe("demo", "--folder", folder)
    nodes = {
        line.split()[0]: int(line.split()[1].replace(",", "")) for line in result.stdout.splitlines()[3:7]
    }
    assert nodes["maxout-adaptive"] > nodes["bfs"] > 3
    offline = [
        line.split()[1:] for line in result.stdout.splitlines() if re.match("  outprobe (?!.*mastodon)", line)
    ]
    assert [outprobe(*arguments).exit_code for arguments in offline] == [0] * 4


def test_the_bundled_graph_comes_from_the_generator():
    assert gzip.decompress(fixture("village.txt.gz").read_bytes()).decode() == village()


def test_help_imports_nothing_heavy():
    code = "import sys, crawler.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "scipy", "networkx", "httpx", "pydantic", "aiosqlite", "starlette"} & set(loaded)
