"""Runs the manual's examples. A command that would reach a real network is only parsed."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer.main

from adapters.testing import VirtualClock, run_virtual
from crawler import crawl, crawl_async
from crawler.cli import app
from crawler.settings import DECLARED, load_settings
from tests.crawler.crawling import outprobe, query, social_graph, write_graph

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
COMMANDS = typer.main.get_command(app).commands
FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
NEEDS_MORE = re.compile(r"--contact|--scheduler|^daemon |\benron\b")


def blocks(name, *languages):
    return re.findall(rf"^```(?:{'|'.join(languages)})\n(.*?)^```", PAGES[name].read_text(), re.M | re.S)


def commands(name):
    """Each one's arguments, as a shell would give them."""
    lines = "".join(blocks(name, "sh", "console")).replace("\\\n", "").splitlines()
    for line in lines:
        if match := re.match(r"(?:\$ )?outprobe (.*)", line):
            printed = subprocess.check_output(["bash", "-c", f"printf '%s\\n' {match[1]}"], text=True)
            yield printed.splitlines()


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """With the files that the pages take for granted."""
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    graph = write_graph(social_graph(400), tmp_path / "graph.txt")
    settings = {"source": f"dataset:{graph}", "seeds": ["n0"], "budget": 20, "strategy": "bfs"}
    run_virtual(crawl_async("crawl.db", clock=VirtualClock(), **settings))  # before the pages' dates
    for name in ("fedi.db", "group.db"):
        shutil.copy("crawl.db", name)
    return tmp_path


def make_what_is_assumed(name):
    """The database that a page goes on with, if another page or a real network would have made it."""
    if name == "changes.md":
        shutil.copy("crawl.db", "phys.db")
    if name in ("review.md", "ties.md"):
        assert outprobe(*next(commands("communities.md"))).exit_code == 0
    if name == "dates.md":
        Path("mps.csv").write_text("follower,followee,since\nann,bob,2024-01-05\nbob,ann,2024-12-01\n")
        crawl("mps.db", source="dataset:mps.csv", seeds=["ann", "bob"], goal="ties", dates=True, budget=10)


def has_commands(name):
    """The tutorial's are left to test_tutorial.py."""
    return name != "tutorial.md" and "\noutprobe " in PAGES[name].read_text().replace("$ ", "")


@pytest.mark.slow
@pytest.mark.parametrize("name", list(filter(has_commands, PAGES)))
def test_commands(clone, name):
    make_what_is_assumed(name)
    for command, *arguments in commands(name):
        if NEEDS_MORE.search(shlex.join([command, *arguments])):
            COMMANDS[command].make_context(command, arguments).close()
        else:
            result = outprobe(command, *arguments)
            assert result.exit_code == 0, result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["README.md", "python.md"])
def test_python(clone, name):
    subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(blocks(name, "python"))], check=True)
    assert query("village.db", "SELECT requests FROM crawl") == [(100,)]


def test_sql(clone):
    assert [bool(query("crawl.db", sql)) for sql in blocks("database.md", "sql")] == [True] * 3


def test_the_backup_command_and_the_token_file(clone):
    (backup,) = re.findall(r'sqlite3 fedi.db "(.*)"', PAGES["backing-up.md"].read_text())
    query("fedi.db", backup)
    assert outprobe("crawl", "backup.db", "--budget", "21").exit_code == 0
    (tokens,) = blocks("settings.md", "toml")
    assert list(load_settings(tomllib.loads(tokens)).tokens) == ["social.example.org"]


def test_every_command_setting_table_and_status_key_is_documented(clone):
    manual = "".join(page.read_text() for page in PAGES.values())
    assert [name for name in COMMANDS if f"outprobe {name}" not in manual] == []
    tables = [name for (name,) in query("crawl.db", "SELECT name FROM sqlite_master WHERE type != 'index'")]
    status = crawl("crawl.db").status()
    for page, names in (
        ("settings.md", DECLARED),
        ("database.md", tables),
        ("monitoring.md", status),
    ):
        assert [name for name in names if f"`{name}`" not in PAGES[page].read_text()] == []


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    page, broken = PAGES[name], []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        if not target.exists():
            broken.append(path)
        elif anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            if anchor not in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]:
                broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_contents_list_every_page():
    listed = re.findall(r"([\w-]+\.md)\)", PAGES["index.md"].read_text())
    assert sorted([*listed, "README.md", "index.md"]) == sorted(PAGES)


def test_the_readme_repeats_the_figures_of_the_pages_that_it_links():
    lines = re.findall(r"^[|-] .*\(docs/methods/([\w-]+\.md)#.*?\)(.*)", PAGES["README.md"].read_text(), re.M)
    assert lines
    for page, claim in lines:
        result = claim.rpartition(" | ")[2]
        assert set(FIGURE.findall(result)) <= set(FIGURE.findall(PAGES[page].read_text())), page


def test_the_pages_that_the_source_names_exist():
    files = [*ROOT.glob("crawler/**/*.*"), *ROOT.glob("adapters/**/*.*"), *ROOT.glob("benchmarks/**/*.py")]
    texts = [file.read_text() for file in files if file.suffix in (".py", ".sql", ".html", ".toml")]
    named = set(re.findall(r"docs/[\w/-]+\.md", "\n".join(texts)))
    assert [page for page in named if not (ROOT / page).exists()] == []
    assert len(PAGES) == 1 + len(list(ROOT.glob("docs/**/*.md"))), "each page has a name of its own"
