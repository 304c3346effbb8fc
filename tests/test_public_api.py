"""Everything listed here is a promise: add to it with care, and never take from it."""

import dataclasses
import inspect
import re
from importlib.resources import files

import networkx as nx
import pytest
import typer.main

import adapters
import adapters.testing
import crawler
import crawler.strategies
from crawler.cli import app
from crawler.settings import DECLARED
from tests.crawler.crawling import outprobe, reported

NAMES = {
    crawler: "BadInput Crawl CrawlOptions OutprobeError crawl crawl_async open_crawl",
    crawler.strategies: "Ask Batch ObservedGraph Strategy",
    adapters: """Account Adapter AdapterError BadInput BudgetSpent Cause Clock Context
        DatePage DatedEntries Dating Direction EndReason FollowDate
        Hint HostClosed HostUnavailable HttpAdapter HttpOptions ListClosed ListShape Option
        OutprobeError Page Pairs Profile Rate RateLimited
        Reply SeedKind SourceFailed SourceOptions Traits TryAgain UnknownAccount""",
    adapters.testing: "AdapterContract Graph Served VirtualClock run_virtual",
}
STATUS_KEYS = """source strategy directed nodes edges opted_out probes requests unit budget spent
    written_off budget_per allowance_left seconds_left rounds recent_yield predicted_yield lists
    pending_seeds refused_seeds pid activity stop_reason updated_at hosts goal members undecided
    unreadable_member_lists requests_needed seconds_needed ties yield_of estimate"""
COMMANDS = """annotate check-source crawl daemon demo export forget import map plan
    replay report review sample seed status summary"""


@pytest.mark.parametrize("module", NAMES, ids=lambda module: module.__name__)
def test_public_names(module):
    assert module.__all__ == NAMES[module].split()
    assert all(getattr(module, name) for name in module.__all__)


@pytest.mark.parametrize("package", ["crawler", "adapters"])
def test_both_packages_are_marked_as_typed(package):
    assert files(package).joinpath("py.typed").is_file()


def test_a_crawl_s_members_and_json_keys(tmp_path):
    found = crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9)
    assert dataclasses.astuple(found) == (tmp_path / "a.db", 3, 2, 3, 3, "frontier_empty")
    methods = {name for name in vars(crawler.Crawl) if not name.startswith("_")}
    assert methods == {"annotate", "export", "map", "status", "to_networkx", "to_pandas", "summary", "review"}
    assert list(found.status()) == list(reported("status", found.database)) == STATUS_KEYS.split()


def test_commands():
    assert sorted(typer.main.get_command(app).commands) == COMMANDS.split()


def test_flags_arguments_and_settings_are_the_same():
    flags = {parameter.name for parameter in typer.main.get_command(app).commands["daemon"].params}
    settings = set(DECLARED)
    assert flags - {"database", "config", "log_format", "as_json", "lift"} == settings - {"tokens"}
    options = set(inspect.get_annotations(crawler.CrawlOptions))
    assert options - {"config", "clock", "transport", "lift"} == settings - {"listen"}


async def test_the_blocking_call_works_where_a_loop_is_running_as_in_a_notebook(tmp_path):
    found = crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9)
    assert set(found.to_networkx()) == {"0", "1", "2"}


def test_a_misspelt_option_is_named(tmp_path):
    with pytest.raises(crawler.BadInput, match="Did you mean seeds"):
        crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seed=0, budget=9)


def test_a_lone_seed_is_taken_and_a_list_of_pairs_is_no_graph(tmp_path):
    assert crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=0, budget=9).nodes == 3
    with pytest.raises(crawler.BadInput, match="networkx graph, not a list"):
        crawler.crawl(tmp_path / "b.db", source=nx.path_graph(3), sample=[(0, 1)], budget=9)


@pytest.mark.parametrize("command", ["crawl", "daemon"])
def test_every_setting_s_flag_stands_in_a_group(command):
    grouped, others = outprobe(command, "--help").stdout.split("Other options:")
    assert re.findall(r"^(\w[\w ]*):$", grouped, re.M) == [
        "Arguments",
        "Where to start",
        "Budget",
        "Goal",
        "Manners",
        "Datasets and files",
        "Earlier runs",
    ]
    assert set(re.findall(r"^  (--[\w-]+)", others, re.M)) <= {
        "--config",
        "--log-format",
        "--json",
        "--listen",
        "--help",
    }


def test_virtual_time_stands_still_while_the_database_works(tmp_path):
    clock = adapters.testing.VirtualClock(start=0)

    async def timed():
        await crawler.crawl_async(
            tmp_path / "a.db", source=nx.path_graph(9), seeds=[0], budget=5, latency=2, clock=clock
        )
        return clock.now()

    assert adapters.testing.run_virtual(timed()) == pytest.approx(10, abs=0.01)


def test_an_old_sqlite_is_refused_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 31, 1))
    with pytest.raises(crawler.OutprobeError, match=r"needs SQLite 3\.34"):
        crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9)
    assert list(tmp_path.iterdir()) == []
