"""A replay makes the probes that a crawl of the same file makes, page for page."""

import sqlite3
from contextlib import closing
from itertools import product

import pytest
from typer.testing import CliRunner

import crawler
from adapters.files import from_networkx, read_graph, write_edge_list
from crawler.cli import app
from crawler.replay.arena import Amount, Arena, Rules, SweepJob
from crawler.strategies.registry import BUILT_IN
from tests.crawler.strategies.graphs import clustered

SEED, BUDGET = 11, 30
SETTINGS = list(product(["requests", "probes"], [False, True], ["seeds:3", "node"]))


def compare(folder, strategy, unit, directed, start, *, suffix=".txt", batch=6, known=False, **source):
    whole, sample = folder / "whole.txt", folder / f"sample{suffix}"
    write_edge_list(from_networkx(clustered(120, directed=directed)), whole)
    graph = read_graph(whole)
    size = Amount.parse(str(batch), "--batch") if batch else None
    arena = Arena(graph, Rules(unit=unit, batch=size, known_sample=known, **source))
    replayed = arena.simulate(SweepJob("", start, SEED, strategy, ()), BUDGET)
    keys = [graph.labels[node] for node in replayed.true_id]

    if start.startswith("seeds"):
        begin = {"seeds": keys[:3]}
    else:
        drawn = CliRunner().invoke(
            app, ["sample", str(whole), str(sample), "--method", start, f"--random-seed={SEED}"]
        )
        assert drawn.exit_code == 0, drawn.output
        begin = {"sample": sample, "explored": f"{sample}.explored"}
        if known:
            *_, method, _, fraction = drawn.stdout.split()
            begin |= {"known_sample": method, "sample_fraction": float(fraction)}
    crawled = crawler.crawl(
        folder / "crawl.db", source=f"dataset:{whole}", strategy=strategy, budget=BUDGET, unit=unit,
        batch=batch, random_seed=SEED, **begin, **source,
    )  # fmt: skip

    with closing(sqlite3.connect(crawled.database)) as database:
        probes = database.execute("SELECT key FROM probes JOIN nodes ON id = node").fetchall()
        pages = database.execute(
            "SELECT round, key, direction = 'following', entries, new_nodes "
            "FROM pages JOIN nodes ON nodes.id = node ORDER BY pages.id"
        ).fetchall()
    log = replayed.graph.snapshot().log
    assert pages == list(zip(log.round, [keys[node] for node in log.node], *log[2:], strict=True))
    assert {key for (key,) in probes} == {graph.labels[node] for node in replayed.probes}
    assert (crawled.nodes, crawled.requests) == (len(keys), replayed.budget.requests)
    assert replayed.budget.spent == BUDGET


@pytest.mark.parametrize(
    ("strategy", "unit", "directed", "start"),
    [
        # The quick run gives each strategy two opposite settings.
        pytest.param(
            strategy, *setting, marks=[] if index in (turn % 8, 7 - turn % 8) else [pytest.mark.slow]
        )
        for turn, strategy in enumerate(BUILT_IN)
        for index, setting in enumerate(SETTINGS)
    ],
)
def test_every_strategy(tmp_path, strategy, unit, directed, start):
    compare(tmp_path, strategy, unit, directed, start, page_size=4, counts=True)


@pytest.mark.parametrize(
    ("strategy", "unit", "directed", "start", "more"),
    [
        ("maxout", "probes", False, "edge", {"batch": BUDGET}),
        ("maxout", "probes", False, "node", {"known": True, "suffix": ".csv"}),
        (
            "maxout",
            "requests",
            True,
            "walk",
            {"batch": 0, "page_size": 3, "max_pages": 2, "suffix": ".graphml"},
        ),
        ("bfs", "probes", True, "jump", {"direction": "following", "suffix": ".jsonl.gz"}),
        ("random", "probes", False, "walk", {"suffix": ".gexf"}),
        ("top-count", "requests", True, "seeds:3", {"counts_batch": 5, "page_size": 4}),
        ("top-count", "probes", False, "edge", {"counts_batch": 5}),
        ("maxout-adaptive", "requests", True, "seeds:3", {"batch": 0, "counts_batch": 5, "page_size": 4}),
        ("maxout-adaptive", "probes", True, "edge", {"batch": 0, "direction": "followers"}),
    ],
)
def test_other_options(tmp_path, strategy, unit, directed, start, more):
    compare(tmp_path, strategy, unit, directed, start, **more)
