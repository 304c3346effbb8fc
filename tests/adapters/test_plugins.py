"""Adapters and strategies from other packages, and the manual's example of one."""

import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import crawler
from adapters import BadInput
from adapters.registry import adapter_class
from adapters.testing import AdapterContract, Graph
from crawler.strategies.registry import load_strategy

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "guides/writing-an-adapter.md").read_text()
FOLLOWS = [(f"fan{number}", "star") for number in range(60)] + [("star", "ann"), ("ann", "bob")]

NEWEST_FIRST = """
from crawler.strategies import Batch

class NewestFirst:
    def choose(self, graph, ask, rng):
        return Batch(nodes=graph.candidates[-1:])
"""
MORE_ENTRY_POINTS = """
older = tests.adapters.older_club_adapter:ClubAdapter
absent = no_such_module:Adapter
wrong = pathlib:Path
bluesky = club_adapter:ClubAdapter
[outprobe.strategies]
newest = newest_first:NewestFirst
absent = no_such_module:Strategy
wrong = pathlib:Path
"""


def block(language):
    return [part.partition("```")[0] for part in PAGE.split(f"```{language}\n")[1:]]


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package as pip would leave it, with the entry point that the manual gives."""
    [entry_point] = block("toml")
    for text in ('project.entry-points."', '"'):
        entry_point = entry_point.replace(text, "")
    metadata = tmp_path / "club-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: club\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(entry_point + MORE_ENTRY_POINTS)
    (tmp_path / "newest_first.py").write_text(NEWEST_FIRST)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(DOCS / "examples")


async def crawl_the_club(database, clock, name="club", **options):
    from test_club_adapter import FakeClub

    club = FakeClub(Graph(FOLLOWS))

    def answer(request):
        if request.url.path == "/member":  # where the older example looks
            request = httpx.Request("GET", request.url.join(f"/members/{request.url.params['name']}"))
        return club.answer(request)

    result = await crawler.crawl_async(
        database,
        source=f"{name}:https://club.example",
        seeds=["star"],
        contact="me@example.org",
        clock=clock,
        transport=httpx.MockTransport(answer),
        **options,
    )
    assert result.requests == club.requests
    names = {key: name for name, key in club.ids.items()}
    return {(names[source], names[target]) for source, target in result.to_networkx().edges}


def test_the_page_shows_the_example():
    assert block("python") == [(DOCS / "examples/club_adapter.py").read_text()]


def test_the_example_passes_the_contract_suite_under_plain_pytest():
    command = [sys.executable, "-m", "pytest", "-q", "-c", os.devnull, "-p", "no:cacheprovider"]
    run = subprocess.run(
        [*command, "test_club_adapter.py"],
        cwd=DOCS / "examples",
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    tests = [name for name in dir(AdapterContract) if name.startswith("test_")]
    assert run.stdout.splitlines()[-1].startswith(f"{len(tests)} passed in"), run.stdout


async def test_a_crawl_finds_the_example_through_its_entry_point(installed, tmp_path, clock):
    assert await crawl_the_club(tmp_path / "club.db", clock, budget=1_000) == set(FOLLOWS)


async def test_the_example_s_option_picks_its_network(installed, tmp_path, clock):
    await crawl_the_club(tmp_path / "club.db", clock, budget=5, source_options={"season": "1999"})
    with pytest.raises(BadInput, match="new database"):
        await crawl_the_club(tmp_path / "club.db", clock, budget=9, source_options={"season": 2000})


async def test_a_plug_in_that_does_its_own_http_still_works(installed, tmp_path, clock):
    assert await crawl_the_club(tmp_path / "club.db", clock, name="older", budget=1_000) == set(FOLLOWS)


async def test_a_crawl_follows_a_plug_in_strategy(installed, tmp_path, clock):
    options = {"strategy": "newest", "direction": "following", "unit": "probes", "budget": 2}
    assert await crawl_the_club(tmp_path / "club.db", clock, **options) == set(FOLLOWS[-2:])
    assert type(load_strategy("newest")).__module__ == "newest_first"


def test_a_plug_in_cannot_replace_a_built_in(installed):
    assert adapter_class("bluesky").__name__ == "BlueskyAdapter"


@pytest.mark.parametrize(("load", "name"), [(adapter_class, "club"), (load_strategy, "newest")])
def test_unusable_plug_ins_are_explained(load, name, installed):
    for wanted, message in [
        ("typo", f"Choose from: .*{name}"),
        ("absent", "did not load"),
        ("wrong", "must"),
    ]:
        with pytest.raises(BadInput, match=message):
            load(wanted)
