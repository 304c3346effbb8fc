"""The options that a source declares for itself."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import pytest

import crawler
from adapters import Account, Adapter, BadInput, Page, Traits, registry
from adapters.options import HttpOptions, Option
from crawler.settings import load_settings, settings_for_run
from tests.crawler.crawling import reported


@dataclass(frozen=True, kw_only=True)
class LeagueOptions(HttpOptions):
    club: Annotated[str, Option(help="The club to read.")]
    season: Annotated[int, Option(help="The season.", bounds={"ge": 1990})] = 2027
    teams: Annotated[list[str], Option(help="Its teams.")] = field(default_factory=list)
    roster: Annotated[Path | None, Option(help="A file.")] = None
    password: Annotated[str, Option(help="A secret.", remembered=False)] = ""
    page_size: Annotated[int, Option(help="Named like a setting.")] = 30


class League(Adapter):
    traits = Traits(live=False)
    options_class = LeagueOptions

    async def resolve(self, seed):
        options = self.context.options.read(LeagueOptions)
        return [Account(f"{seed} of {options.club} in {options.season + 1}")]

    async def fetch(self, account, direction, cursor):
        return Page([])


@pytest.fixture(autouse=True)
def league(monkeypatch):
    monkeypatch.setitem(registry._BUILT_IN, "league", f"{__name__}:League")


def read(given, config=None, remembered="{}"):
    settings = settings_for_run({"source": "league", **given}, config, remembered)
    return settings.adapter_options().read(LeagueOptions)


def test_flags_and_python_give_typed_values_that_a_resumed_crawl_keeps(tmp_path):
    database = tmp_path / "a.db"
    flags = ["--source-option", "club=a=b,c", "--source-option", "season=1999"]
    reported("crawl", database, "--source", "league", "--seed", "ann", "--budget", 9, *flags)
    found = crawler.crawl(database, seeds=["bo"], source_options={"season": 2001})
    assert set(found.to_networkx()) == {"ann of a=b,c in 2000", "bo of a=b,c in 2002"}


def test_each_option_comes_from_the_strongest_place_that_names_it(tmp_path, monkeypatch):
    config = tmp_path / "study.toml"
    config.write_text('[source-options]\nclub = "file"\nseason = 1991\nroster = "r.csv"\nteams = ["x"]\n')
    monkeypatch.setenv("OUTPROBE_SOURCE_OPTIONS", "season=1992,club=variable")
    options = read({"source_options": ["club=flag"]}, config)
    assert options == LeagueOptions(club="flag", season=1992, roster=tmp_path / "r.csv", teams=["x"])


def test_a_secret_is_not_remembered_and_the_rest_can_be_lifted():
    given = {"source": "league", "source_options": {"club": "a", "season": 1999, "password": "s3cret"}}
    remembered = load_settings(given).remembered()
    assert json.loads(remembered)["source_options"] == {"club": "a", "season": 1999}
    assert read({"source_options": ["club=b"], "lift": ["source-option"]}, None, remembered).season == 2027


def test_an_option_may_share_its_name_with_a_setting():
    assert read({"source_options": ["club=a"], "page_size": 5}).page_size == 30
    assert read({"source_options": ["club=a", "page-size=7"]}).page_size == 7


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("league", [], "league needs --source-option club=VALUE. The club to read."),
        ("league", ["club"], "write NAME=VALUE"),
        ("league", ["club=a", "club=b"], "club is given twice"),
        ("league", ["seson=1"], "no option named seson. Did you mean season?"),
        ("league", ["x=1"], "Choose from: club, season"),
        ("league", ["season=1900"], "Bad source option season: it must be greater than or equal to 1990"),
        ("league", ["contact=me"], "Write --contact"),
        ("mastodon", ["x=1"], "It takes no --source-option"),
        ("leage", ["x=1"], "There is no source named 'leage'"),
    ],
)
def test_a_bad_option_is_refused_with_the_reason(source, options, message):
    with pytest.raises(BadInput, match=message):
        read({"source": source, "source_options": options})
