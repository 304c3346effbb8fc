"""All that is made from a setting's one declaration."""

import dataclasses
import json
import subprocess
import sys
from typing import Annotated

import networkx as nx
import pytest

import crawler
from adapters import BadInput, SourceOptions
from adapters.dataset.options import DatasetOptions
from adapters.options import HttpOptions, Option
from adapters.registry import SourceSpec
from crawler.settings import DECLARED, Settings, load_settings, remembered_settings
from crawler.settings.validation import validated
from tests.crawler.crawling import reported

STORED_KEYS = """source budget budget_per unit known_sample sample_fraction goal depth match match_hosts
    profile strategy batch direction random_seed max_pages min_yield contact rate concurrency allow_private
    only_hosts skip_hosts own_hosts consent directed columns encoding format labels page_size counts
    counts_batch latency failure_rate proxied token_hosts"""

OF_EVERY_TYPE = {
    "source": "mastodon",
    "budget": 0,
    "budget_per": "9/1d",
    "match": ["physics"],
    "only_hosts": ["b.example", "a.example"],
    "directed": False,
    "columns": "from,to",
    "labels": "gone.txt",
    "latency": 0.5,
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class ClubOptions(HttpOptions):
    season: Annotated[int, Option(help="The season to read.", bounds={"ge": 1990})] = 2027


def test_every_field_is_declared():
    assert {field.name for field in dataclasses.fields(Settings)} - {"given_names"} == DECLARED.keys()


def test_every_default_is_valid():
    defaults = {name: declared.default for name, declared in DECLARED.items()}
    assert Settings(**validated(Settings, defaults)) == Settings()


def test_the_stored_keys_are_kept():
    assert set(json.loads(Settings().remembered())) >= set(STORED_KEYS.split())


def test_settings_come_back_from_the_database_as_they_were():
    settings = load_settings(OF_EVERY_TYPE)
    earlier = remembered_settings(settings.remembered())
    assert [name for name in DECLARED if getattr(earlier, name) != getattr(settings, name)] == []


def test_of_secrets_only_a_trace_is_stored_and_the_time_only_with_a_run():
    settings = load_settings(
        {"proxy": "http://a:s3cret@p.example", "tokens": "a.example=s3cret", "time": "1m"}
    )
    of_run = remembered_settings(settings.remembered(with_time=True))
    assert (of_run.proxied, of_run.token_hosts, of_run.time) == (True, ["a.example"], 60)
    assert (of_run.proxy, of_run.tokens) == (None, {})
    assert remembered_settings(settings.remembered()).time is None


def test_stored_settings_outlive_their_plug_in_and_a_newer_version():
    earlier = remembered_settings('{"source": "gone:x", "strategy": "gone", "from_the_future": 1}')
    assert earlier.strategy == "gone"
    assert not earlier.source_spec.traits.from_file


def test_status_and_export_outlive_the_labels_file(tmp_path):
    labels = tmp_path / "labels.txt"
    labels.write_text("0 red\n1 red\n2 blue\n")
    found = crawler.crawl(
        tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9, labels=labels, match=["red"]
    )
    labels.unlink()
    assert reported("status", found.database)["members"] == 2
    assert reported("export", found.database, tmp_path / "out.csv")["edges"] == 2


@pytest.mark.parametrize(
    ("source", "file"),
    [("dataset:g.txt", "g.txt"), ("dataset", None), ("bluesky:https://a.example", None), (None, None)],
)
def test_a_source_s_file_is_told_by_its_traits(source, file):
    found = SourceSpec.parse(source).file
    assert (found and found.name) == file


def test_an_adapter_reads_its_own_options_beside_the_shared_ones():
    options = SourceOptions(contact="me@example.org", own=validated(ClubOptions, {"season": "1999"}))
    assert options.read(ClubOptions) == ClubOptions(contact="me@example.org", season=1999)
    assert SourceOptions().read(ClubOptions).season == 2027
    with pytest.raises(BadInput, match="season: it must be greater than or equal to 1990"):
        validated(ClubOptions, {"season": 1900})


def test_source_options_have_the_defaults_that_the_dataset_declares():
    assert SourceOptions().read(DatasetOptions) == DatasetOptions()


@pytest.mark.parametrize(
    ("command", "libraries"),
    [("--help", {"asyncio", "numpy", "pydantic", "httpx"}), ("status a.db", {"pydantic_settings", "httpx"})],
)
def test_quick_commands_load_no_slow_library(tmp_path, command, libraries):
    crawler.crawl(tmp_path / "a.db", source=nx.path_graph(3), seeds=[0], budget=9)
    arguments = [sys.executable, "-X", "importtime", "-m", "crawler", *command.split()]
    log = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "crawler.settings" in imported
    assert imported & libraries == set()
