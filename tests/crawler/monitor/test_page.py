import json
import re
import sqlite3

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from crawler.cli import app
from crawler.presentation.monitor.metrics import exposition
from crawler.presentation.monitor.page import render
from crawler.presentation.pages.chart import line_chart
from crawler.presentation.pages.filters import FILTERS, duration
from crawler.store import file, open_readonly
from crawler.store import snapshot as snapshots
from crawler.store.lock import exclusive
from crawler.store.snapshot import read_snapshot
from tests.crawler.export.crawls import noon, watched_crawl
from tests.crawler.monitor.support import HOSTILE, NOW, Document, add_hostile_host, change, invent

moment = FILTERS["moment"]


def page_of(database):
    return Document(render(read_snapshot(database, NOW), served=True, refreshing=True))


def test_the_figures(tmp_path):
    database = invent(tmp_path / "crawl.db", hosts=10)
    change(database, "UPDATE crawl SET activity = 'crawling', written_off = 4")
    with exclusive(database):
        page = page_of(database)
    assert page["state"].startswith("crawling")
    assert page["nodes"] == "Nodes 501 1,400 edges"
    assert page["yield"] == "Recent yield 2.5 new nodes a request 3.0 predicted"
    assert page["budget"] == "Budget spent 200 of 800 requests 4 written off in crashes"
    assert page["allowance"] == "Allowance left 380 of 500/1d"
    assert page["time"].startswith("Time left 10 h 33 min")  # 220 beyond the allowance, at 500 a day
    assert "3 ended, 1 partly read, 998 unread complete read to the end 2 hidden" in page["lists"]
    assert "9 ready 1 cooling" in page["hosts"]
    assert "h10.example akkoma 0 cooling until " + moment(NOW + 90) + " , in 1 min 30 s" in page["hosts"]
    assert [bar["width"] for bar in page.all("rect")] == ["25.0%", "76.0%", "66.67%", "33.33%"]


def test_the_charts_draw_the_rounds(tmp_path):
    page = page_of(invent(tmp_path / "crawl.db", rounds=2))
    assert [(line["class"], line["points"].split()) for line in page.all("polyline")] == [
        ("found", ["0.0,98.33", "50.0,56.67", "100.0,15.0"]),  # 1, 26 and 51 nodes, under a top of 60
        ("predicted", ["0.0,0.0", "100.0,0.0"]),
        ("found", ["0.0,16.67", "100.0,16.67"]),
    ]


def test_a_strategy_that_predicts_nothing(database):
    change(database, "UPDATE rounds SET predicted = NULL")
    page = page_of(database)
    assert "predicted" not in page["yield"] + page["yields"]
    assert len(page.all("polyline")) == 2


def test_a_new_database(tmp_path):
    file.create(tmp_path / "new.db")
    page = page_of(tmp_path / "new.db")
    assert page["state"].startswith("not crawled yet")
    assert page["yields"].endswith("No round has finished yet.")


def test_a_crash_is_shown(database):
    change(database, "UPDATE crawl SET activity = 'crawling'")
    assert page_of(database)["state"].startswith("stopped: crashed")


def test_text_from_others_stays_text(tmp_path):
    database = invent(tmp_path / "<script>.db")
    add_hostile_host(database, f"{HOSTILE}\N{RIGHT-TO-LEFT OVERRIDE}")
    change(
        database,
        "INSERT INTO seeds (seed, state, node, message) VALUES (?, 'refused', NULL, ?)",
        f"@{HOSTILE}",
        f"why {HOSTILE}",
    )
    change(database, "UPDATE crawl SET source = ?", HOSTILE)
    page = page_of(database)
    assert page.all("script") == page.all("img") == []
    assert page["hosts"].count(f"{HOSTILE}\\u202e") == 3
    assert page["seeds"].count(HOSTILE) == 2
    assert HOSTILE in page["state"]


def test_a_large_crawl_is_thinned_and_the_page_says_so(tmp_path):
    page = page_of(invent(tmp_path / "crawl.db", rounds=5_000, hosts=1_000))
    assert "5,000 rounds, 240 of them drawn" in page["growth"]
    assert [len(line["points"].split()) for line in page.all("polyline")] == [241, 30, 30]
    assert "900 ready 100 cooling Showing 100 of 1,000" in page["hosts"]
    shown = [word for word in page["hosts"].split() if word.endswith(".example")]
    assert shown == [f"h{number}.example" for number in (*range(1, 51), *range(60, 551, 10))]


def test_the_charts_cost_no_more_with_more_rounds(tmp_path):
    def steps(rounds):
        counted = []
        with open_readonly(invent(tmp_path / f"{rounds}.db", rounds=rounds)) as connection:
            connection.set_progress_handler(lambda: counted.append(1), 100)
            snapshots._growth(connection), snapshots._yields(connection)
        return len(counted)

    assert steps(50_000) < 1.2 * steps(500)


@given(
    st.lists(st.tuples(st.integers(0, 10**15), st.floats(0, 1e15)), max_size=8),
    st.booleans(),
    st.sampled_from([0.01, 1]),
)
def test_every_chart_fits_its_frame(points, from_zero, least_step):
    chart = line_chart({"line": points}, from_zero=from_zero, least_step=least_step)
    assert len(chart.lines.get("line", [])) == len(points)
    assert all(0 <= place <= 100 for point in chart.lines.get("line", []) for place in point)
    for ticks in (chart.across, chart.down):
        assert 1 <= len(ticks) == len({tick.label for tick in ticks}) <= 6
        assert all(0 <= tick.place <= 100 for tick in ticks)


def test_labels_are_round_and_short():
    chart = line_chart({"line": [(2_300, 1_900_000), (9_100, 2_200_000)]}, from_zero=True, least_step=1)
    assert [tick.label for tick in chart.across] == ["0", "2k", "4k", "6k", "8k"]
    assert [tick.label for tick in chart.down] == ["0", "500k", "1M", "1.5M", "2M", "2.5M"]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (59.6, "1 min"), (3_601, "1 h"), (12_000, "3 h 20 min"), (1e9, "11,574 d 1 h")],
)
def test_durations(seconds, text):
    assert duration(seconds) == text


def report(*arguments):
    return CliRunner().invoke(app, ["report", *map(str, arguments)])


def test_a_report_is_the_page_standing_alone(database, tmp_path):
    result = report(database, tmp_path / "out.html", "--json")
    assert json.loads(result.stdout).items() >= {"report": str(tmp_path / "out.html"), "nodes": 501}.items()
    saved, served = Document((tmp_path / "out.html").read_text("utf-8")), page_of(database)
    assert saved.all("polyline") == served.all("polyline")
    assert (saved["nodes"], saved["lists"]) == (served["nodes"], served["lists"])
    assert saved.all("a") == []
    assert {meta.get("http-equiv") for meta in saved.all("meta")} == {None, "Content-Security-Policy"}


@pytest.mark.parametrize(
    ("out", "error"),
    [("crawl.db", ".html"), ("crawl.db-wal", ".html"), ("link.html", "database"), ("no/a.html", "not exist")],
)
def test_a_report_never_replaces_a_database(database, tmp_path, out, error):
    (tmp_path / "link.html").symlink_to(database)
    before = database.read_bytes()
    result = report(database, tmp_path / out)
    assert (result.exit_code, database.read_bytes()) == (2, before)
    assert error in result.stderr


def test_a_report_needs_a_database_of_ours(tmp_path):
    other = sqlite3.connect(tmp_path / "other.db")
    other.execute("CREATE TABLE things (name)")
    other.close()
    for name in ("missing.db", "other.db"):
        assert report(tmp_path / name, tmp_path / "out.html").exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["other.db"]


def test_small_rounds_are_pooled_so_that_luck_cancels_out(tmp_path):
    database = invent(tmp_path / "crawl.db", rounds=200)
    change(database, "UPDATE rounds SET new_nodes = 50 * (number % 2)")
    yields = read_snapshot(database, NOW).yields
    assert {(one.rounds, one.found, one.predicted) for one in yields} == {(10, 2.5, 3)}
    assert "Last 200 finished rounds, in 20 groups" in page_of(database)["yields"]


def test_a_page_has_no_card_with_nothing_to_say(database):
    change(database, "UPDATE crawl SET activity = 'crawling'")
    with exclusive(database):
        snapshot = read_snapshot(database, NOW)
    saved, still = render(snapshot, served=False), Document(render(snapshot, served=True))
    assert [card for card in ("time", "members", "changes", "needed") if f'id="{card}"' in saved] == []
    assert "this page is not reloading" in still["state"] and "paused" not in still["state"]


def test_members_and_what_their_ties_still_need(database):
    change(
        database, "UPDATE crawl SET all_members = 0, requests_needed = 1200, settings = ?", '{"goal": "ties"}'
    )
    change(database, "INSERT INTO nodes (id, key) VALUES (0, 'ann'), (2, 'bob'), (3, 'cy')")
    change(database, "INSERT INTO members (node, member) VALUES (0, 1), (2, 1), (3, 0)")
    page = page_of(database)
    assert page["members"] == "Members 2 1 list of theirs cannot be read"
    assert [section for section in page.all("section") if section["id"].startswith("yield")] == []
    assert page["needed"].startswith("Still needed 1,200")
    assert b"\noutprobe_members 2.0\n" in exposition(read_snapshot(database, NOW).status)


def test_changes_and_ages(tmp_path):
    page = Document(render(read_snapshot(watched_crawl(tmp_path / "a.db"), noon(9)), served=False))
    assert "2 follows 1 unfollow 1 account left" in page["changes"]
    assert page.all("polyline")[0]["points"].split() == ["0.0,0.0", "25.0,100.0", "75.0,100.0", "100.0,0.0"]
    assert "under an hour 1 0 1 to 24 hours 0 0 1 to 7 days 0 1" in page["ages"]
    assert "outprobe export a.db changes.csv --changes" in page["changes"]


def test_a_first_day_of_changes_is_drawn_as_bars(tmp_path):
    database = watched_crawl(tmp_path / "a.db")
    change(database, "DELETE FROM history WHERE before > ?", noon(5))
    page = Document(render(read_snapshot(database, noon(9)), served=False))
    assert re.search(r"follows on (\S+-03-05) 1 unfollows on \1 1", page["changes"])
    assert "days since" not in page["changes"]


def test_failing_hosts_come_first_and_are_called_failing_while_they_wait(tmp_path):
    database = invent(tmp_path / "crawl.db", hosts=300)
    change(database, "UPDATE hosts SET failures = 2 WHERE name = 'h290.example'")
    assert "Last message h290.example akkoma 10 failing until" in page_of(database)["hosts"]


def test_a_running_crawl_says_when_its_wait_ends(database):
    change(database, "UPDATE crawl SET activity = 'waiting for hosts', waiting_until = ?", NOW + 7200)
    assert moment(NOW + 7200) not in render(read_snapshot(database, NOW), served=True)
    with exclusive(database):
        page = render(read_snapshot(database, NOW), served=True)
    assert f"until <time>{moment(NOW + 7200)}</time>, in 2 h" in page
