"""`replay --labels --match`, and the flags for files that the commands share."""

import pytest

import crawler
from adapters.files import read_graph, read_labels
from crawler.members import Terms
from crawler.replay.arena import Arena, Rules, SweepJob
from crawler.replay.labels import matching
from tests.crawler.crawling import outprobe, pages_read, reported, social_graph, write_graph


@pytest.fixture
def files(tmp_path):
    labels = tmp_path / "labels.csv"
    labels.write_text("".join(f"n{n},{'Physics' if n % 3 == 0 else 'metaphysics'}\n" for n in range(150)))
    return write_graph(social_graph(150, directed=True), tmp_path / "graph.txt"), labels


@pytest.mark.parametrize(
    ("strategy", "start", "unit"),
    [
        ("maxout-adaptive", "seeds:3", "requests"),
        ("maxout-adaptive", "edge", "probes"),
        ("snowball", "edge", "requests"),
        ("most-members", "seeds:3", "requests"),
    ],
)
def test_a_replay_finds_the_members_that_a_crawl_does(tmp_path, files, strategy, start, unit):
    (path, labels), source = files, {"unit": unit, "page_size": 4, "counts": True}
    graph = read_graph(path)
    member = matching("graph", graph.labels, read_labels(labels), Terms(["physics"]))
    replayed = Arena(graph, Rules(**source), member).simulate(SweepJob("", start, 0, strategy, ()), 15)
    keys = [graph.labels[node] for node in replayed.true_id]
    reported("sample", path, tmp_path / "part.txt")
    begin = {"sample": tmp_path / "part.txt"} if start == "edge" else {"seeds": keys[:3]}
    crawled = crawler.crawl(
        tmp_path / "a.db", source=path, labels=labels, match=["physics"], strategy=strategy, budget=15,
        **begin, **source,
    )  # fmt: skip
    assert [key for key, _ in pages_read(crawled.database)] == [keys[n] for n in replayed.observe().log.node]
    assert crawled.status()["members"] == replayed.observe().member.sum()


def test_rows_and_tables_count_members(files):
    command = ["replay", files[0], "--labels", files[1], "--match", "physics", "--start", "seeds:2"]
    command += ["--budget", 999, "--batch", 99, "--trials", 1, "--workers", 1]
    rows = reported(*command)
    assert [row["strategy"] for row in rows] == ["maxout-adaptive", "snowball", "most-members", "bfs"]
    assert {(r["counted"], r["start_nodes"], r["new_nodes"], r["greedy_new_nodes"]) for r in rows} == {
        ("members", 2, 48, 48)
    }
    assert "new members" in outprobe(*command, "--strategy", "snowball").stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--match", "physics"], "go together"),
        (["--labels", "labels.csv"], "go together"),
        (["--labels", "labels.csv", "--match", "chemistry"], "takes no node of graph.txt"),
        (["--labels", "other.csv", "--match", "physics"], "names no node of graph.txt"),
        (["--labels", "labels.csv", "--match", "physics", "--start", "seeds:51"], "50 members have"),
        (["--labels", "labels.csv", "--match", "physics", "--out", "labels.csv"], "--force"),
    ],
)
def test_what_cannot_work_is_refused(tmp_path, monkeypatch, files, flags, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.csv").write_text("ann,physics\nbob,physics\n")
    result = outprobe("replay", "graph.txt", *flags)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_format_reads_adjacency_lists_and_force_overwrites_an_input(tmp_path):
    (path := tmp_path / "lists.txt").write_text("a b c d\nb c d e\n")
    assert reported("plan", path, "--format", "adjlist", "--budget", 9)["candidates"] == 5
    rows = reported("replay", path, "--format", "adjlist", "--strategy", "bfs", "--workers", 1, "--trials", 1)
    assert rows[0]["graph_nodes"] == 5
    command = ["sample", path, path, "--format", "adjlist", "--fraction", 1]
    assert "--force" in outprobe(*command).stderr
    assert reported(*command, "--force")["edges"] == 6
