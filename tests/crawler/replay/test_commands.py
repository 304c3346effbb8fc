"""`outprobe sample`, `plan` and `replay`, as a user types them."""

import csv
import io
import json
import shlex
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest
from typer.testing import CliRunner

from adapters.files import read_graph, read_keys
from crawler.cli import app
from tests.crawler.strategies.graphs import clustered


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    nx.write_edgelist(clustered(200), "whole.txt", data=False)
    Path("small.txt").write_text("a b\na c\na d\nd e\nd g\nf g\n")
    Path("done.txt").write_text("g\n")
    Path("pieces.txt").write_text("a b\nc d\ne f\n")
    Path("empty.txt").write_text("")
    Path("loops.txt").write_text("a a\n")


def run(command, status=0):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def answer(command):
    return json.loads(run(f"{command} --json").stdout)


def table(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_sample_writes_the_edges_and_the_explored_nodes():
    told = answer("sample whole.txt part.csv --method node --fraction 0.2 --explored known.txt")
    part, explored = read_graph("part.csv"), read_keys("known.txt")
    assert (told["nodes"], told["edges"], told["explored"]) == (
        len(part.labels),
        len(part.sources),
        len(explored),
    )
    assert told["known_sample"] == {"method": "node", "fraction": len(explored) / 200}
    ends = [part.labels[node] for node in [*part.sources, *part.targets]]
    whole = clustered(200)
    assert all(ends.count(key) == whole.degree(int(key)) for key in explored)


def test_an_explored_list_is_neither_forgotten_nor_left_stale():
    run("sample whole.txt part.txt --method node")
    assert "--explored part.txt.explored" in run("plan part.txt --budget 1").stderr
    run("sample whole.txt part.txt --method walk")
    assert "--explored" not in run("plan part.txt --budget 1").stderr
    assert read_keys("part.txt.explored") == []


def test_plan_ranks_with_the_users_values():
    plan = answer("plan small.txt --explored done.txt --budget 2 --ratio 3 --clustering 0.5")
    assert plan["estimates"] == {"ratio": 3, "clustering": 0.5, "source": "your values"}
    assert plan["picks"] == [
        {
            "rank": 1,
            "node": "a",
            "score": 5.5,
            "d_estimated": 9,
            "d_known": 3,
            "d_unknown": 0.5,
            "two_hop": 1,
        },
        {
            "rank": 2,
            "node": "d",
            "score": 4.5,
            "d_estimated": 9,
            "d_known": 3,
            "d_unknown": 1.5,
            "two_hop": 3,
        },
    ]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "ratio 10 and clustering 0, from the appendix's estimators for an assumed random-edge"),
        ("--explored done.txt", "an assumed random-node sample"),
        (
            "--known-sample edge --sample-fraction 0.25",
            "ratio 4 and clustering 0, from the appendix's estimators for a random-edge",
        ),
        ("--known-sample node --sample-fraction 1e-320", "ratio 1e+12 and"),
        ("--ratio 7", "ratio 7 and clustering 0, from your ratio, and the appendix's"),
        ("--clustering 0.2", "ratio 10 and clustering 0.2, from your clustering"),
    ],
)
def test_plan_says_where_its_estimates_come_from(options, said):
    assert said in run(f"plan small.txt --budget 3 {options}").stdout
    assert said in run(f"plan small.txt --budget 3 {options} --csv").stderr


def test_plan_stops_at_the_frontier():
    assert len(answer("plan small.txt --budget 1000 --explored done.txt --strategy low-degree")["picks"]) == 6
    Path("done.txt").write_text("\n".join("abcdefgh"))
    result = run("plan small.txt --budget 5 --explored done.txt")
    assert "0 picks from 0 candidates" in result.stdout
    assert "such as 'h'" in result.stderr


def test_plan_keeps_ids_as_text():
    Path("odd.csv").write_text('source,target\n=cmd(),"\x1b[31m,[b]"\n=cmd(),x\n')
    run("plan odd.csv --budget 3 --out plan.csv")
    assert {row["node"] for row in table(Path("plan.csv").read_text())} == {"'=cmd()", "\x1b[31m,[b]", "x"}
    assert "\\x1b[31m,[b]" in run("plan odd.csv --budget 3").stdout


def test_plan_of_a_crawl_is_its_next_round():
    crawl = "crawl c.db --source dataset:whole.txt --seed 100 --strategy high-degree --batch 5 --unit probes"
    run(f"{crawl} --budget 20")
    planned = {pick["node"] for pick in answer("plan c.db --budget 5")["picks"]}
    run(f"{crawl} --budget 25")
    with closing(sqlite3.connect("c.db")) as database:
        latest = database.execute(
            "SELECT key FROM pages JOIN nodes ON nodes.id = node ORDER BY pages.id DESC LIMIT 5"
        )
        assert planned == {key for (key,) in latest}
    assert "own settings" in run("plan c.db --budget 5 --ratio 2", 2).stderr
    assert "would be lost" in run("sample whole.txt c.db", 2).stderr


def test_plan_of_an_adaptive_crawl_names_the_list_and_its_pages():
    run("crawl c.db --source dataset:whole.txt --directed --page-size 3 --counts --seed 100 --budget 20")
    first = answer("plan c.db --budget 50")["picks"][0]
    assert first["direction"] in ("followers", "following")
    assert first["pages"] >= 1
    assert "score" in first


GRID = "replay whole.txt --start edge --start seeds:2 --budget 5% --budget 4 --strategy maxout --trials 2"
GRID += " --workers 1"


def test_replay_gives_the_same_rows_in_every_form(cache):
    rows = answer(f"{GRID} --out rows.json")
    shown = run(f"{GRID} --out rows.csv")
    assert len(rows) == 8
    assert list(rows[0])[:7] == ["graph", "start", "strategy", "trial", "budget", "spent", "new_nodes"]
    assert json.loads(Path("rows.json").read_text()) == rows
    assert table(Path("rows.csv").read_text()) == [{k: str(v) for k, v in row.items()} for row in rows]
    assert "whole.txt, start seeds:2" in shown.stdout
    assert "16 of 16 jobs" in shown.stderr
    assert not list(cache.rglob("*.jsonl"))
    assert answer(f"{GRID} --random-seed 1") != rows


def test_replay_passes_the_dataset_options_on():
    grid = "replay whole.txt --start seeds:3 --budget 12 --strategy top-count --trials 1 --workers 1"
    found = [
        answer(f"{grid} {options}")[0]["new_nodes"]
        for options in [
            "--counts --batch 1",
            "--batch 1",
            "--page-size 2",
            "--page-size 1 --max-pages 1 --unit probes",
        ]
    ]
    assert found[0] > found[1] > 24 >= found[2] > 12 >= found[3]


def test_replay_writes_a_report():
    run(f"{GRID} --report report.html")
    assert Path("report.html").read_text("utf-8").count('class="plot"') >= 2


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in run("replay whole.txt --scheduler 127.0.0.1:1", 2).stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        *[(f"sample missing.txt o.txt --fraction {bad}", "--fraction") for bad in ("0", "1.5", "-1", "nan")],
        ("sample empty.txt o.txt", "empty.txt"),
        ("sample loops.txt o.txt", "no edges"),
        ("sample pieces.txt o.txt --method walk --fraction 1", "largest component"),
        ("sample whole.txt ./whole.txt", "is an input"),
        ("sample whole.txt o.txt --explored o.txt", "overwritten"),
        ("sample whole.txt o.txt --explored nowhere/e.txt", "does not exist"),
        ("sample whole.txt .", "folder"),
        ("sample whole.txt o.txt --random-seed -1", "random-seed"),
        ("plan small.txt --budget 0", "--budget"),
        ("plan loops.txt --budget 1", "no edges"),
        ("plan small.txt --budget 1 --ratio 0.1", "--ratio"),
        ("plan small.txt --budget 1 --clustering nan", "--clustering"),
        ("plan small.txt --budget 1 --ratio 2 --strategy bfs", "for --strategy maxout"),
        ("plan small.txt --budget 1 --known-sample node", "--sample-fraction"),
        ("plan small.txt --budget 1 --out p.xlsx", ".csv or .json"),
        ("replay whole.txt --fraction 10", "--fraction"),
        ("replay whole.txt --budget 0%", "--budget"),
        ("replay whole.txt --batch x", "--batch"),
        ("replay whole.txt --start seeds", "no start"),
        ("replay whole.txt --strategy oracle", "no strategy"),
        ("replay whole.txt --trials 0", "--trials"),
        ("replay whole.txt --trials 999999999999", "--trials"),
        ("replay whole.txt --workers 0", "--workers"),
        ("replay whole.txt --page-size 0", "page-size"),
        ("replay whole.txt loops.txt", "loops.txt: The graph has no edges"),
        ("replay whole.txt pieces.txt --start walk --fraction 1", "pieces.txt: A walk cannot"),
        ("replay whole.txt --out nowhere/rows.csv", "does not exist"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(command, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(command, 2)
    assert cause in result.stderr[result.stderr.index("Error: ") :]
    assert not result.stdout
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
