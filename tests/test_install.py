"""Installs the committed project outside the checkout, as a user would."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fixtures.generate import physicists
from tests.crawler.crawling import LIVE_FLAGS
from tests.servers import Fediverse
from tests.servers.public_apis import GitHub

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.slow


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def lowest_versions():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all(">=" in each for each in declared)
    return [each.replace(">=", "==", 1) for each in declared]


@pytest.fixture(scope="module", params=["wheel", "git", "lowest"])
def outprobe(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param != "git":
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)
        (package,) = folder.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("needs a git checkout")
    pins = lowest_versions() if request.param == "lowest" else []
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(folder / "env/bin/pip", "install", "--quiet", "--no-compile", package, *pins, cwd=folder)
    return lambda *arguments: run(folder / "env/bin/outprobe", *arguments, cwd=folder)


def test_the_demo(outprobe):
    assert json.loads(outprobe("demo", "--folder", ".", "--json"))["requests"] == 200


def test_the_tutorial_has_its_files(outprobe):
    outprobe("demo", "--files", "fixtures")
    files = ["--source", "dataset:fixtures/village.txt.gz", "--seeds-file", "fixtures/physicists.xlsx"]
    crawled = json.loads(outprobe("crawl", "study.db", *files, "--goal", "ties", "--budget", "9", "--json"))
    assert crawled["members"] == len(physicists()) - 1


def test_a_report_finds_its_templates(outprobe):
    database = json.loads(outprobe("demo", "--folder", ".", "--json"))["database"]
    assert "report.html" in outprobe("report", database, "report.html")


def test_the_summary_and_the_map_find_communities(outprobe):
    database = json.loads(outprobe("demo", "--folder", ".", "--json"))["database"]
    assert json.loads(outprobe("summary", database, "--json"))["community_count"] > 1
    assert json.loads(outprobe("map", database, "map.html", "--json"))["nodes"] > 1


def test_a_live_crawl(outprobe):
    assert "Manners" in outprobe("crawl", "--help")
    with Fediverse([("ann", "bob"), ("bob", "cy")], hosts=2, limits=False) as fediverse:
        flags = [
            *LIVE_FLAGS,
            "--seed",
            fediverse.handle("ann"),
            "--rate",
            "100/s",
            "--budget",
            "50",
            "--json",
        ]
        assert json.loads(outprobe("crawl", "live.db", *flags))["edges"] == 2


def test_a_shipped_description(outprobe):
    with GitHub([("ann", "bob")]) as github:
        source = ["api:github", "--source-option", f"url={github.url}", "--rate", "100/s"]
        flags = ["--seed", "ann", "--contact", "me@example.org", "--allow-private", "--json"]
        assert json.loads(outprobe("check-source", *source, *flags))["seed"]["key"] == github.keys["ann"]


def test_maxout_enlarges_a_sample_of_enron(outprobe, shared):
    graph = shared / "graphs/enron.txt.gz"
    sample = json.loads(
        outprobe("sample", graph, "sample.txt", "--method", "edge", "--fraction", "0.1", "--json")
    )
    flags = [
        "--sample",
        "sample.txt",
        "--strategy",
        "maxout",
        "--budget",
        "2000",
        "--unit",
        "probes",
        "--json",
    ]
    crawled = json.loads(outprobe("crawl", "enron.db", "--source", f"dataset:{graph}", *flags))
    assert (crawled["probes"], crawled["stop_reason"]) == (2000, "budget_spent")
    assert crawled["nodes"] > 1.5 * sample["nodes"]
