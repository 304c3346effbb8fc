import pytest

from crawler.replay.arena import Rules
from crawler.replay.figures import gain_ccdf, nodes_against_budget, styles_of
from crawler.replay.report import write_report
from crawler.replay.summary import area, gain_over_random, ranking, tables, trial_means
from crawler.replay.sweep import CrawlResult
from tests.crawler.monitor.support import Document


def row(new_nodes, budget=10, trial=0, graph="g", yardsticks=(10, 20, 40)):
    return CrawlResult(
        graph, "edge", "maxout", trial, budget, budget, new_nodes, "probes", trial, 500, 90, *yardsticks
    )


ROWS = [row(10), row(30, trial=1), row(70, budget=20), row(90, budget=20, trial=1)]


def test_means_spreads_and_gains():
    small, large = trial_means(ROWS)
    assert (small.mean, small.deviation, small.gains) == (20, pytest.approx(200**0.5), (2, 1, 0.5))
    assert dict(ranking([small, large])) == {"maxout": pytest.approx((4, 2, 1))}
    assert tables(ROWS)[0].lines[0] == ["maxout", 10, 10, 20, 14, 2, 1, 0.5]


def test_a_yardstick_that_found_nothing_gives_no_ratio():
    assert tables([row(0, yardsticks=(0, 0, 5)), row(0, 20, yardsticks=(0, 0, 5))])[-1].lines == [
        ("maxout", None, None, 0)
    ]


def test_the_area_is_the_mean_gain_with_losses_as_nothing():
    gains = [gain_over_random(row(found)) for found in (0, 30, 50)]
    assert gains == [-10, 20, 40]
    assert area(gains) == 20


def test_the_figures_draw_the_rows():
    styles = styles_of(ROWS)
    (panel,) = nodes_against_budget(ROWS, styles)
    assert [tick.label for tick in panel.chart.down] == ["80", "100", "120", "140", "160", "180", "200"]
    assert panel.chart.lines[styles["maxout"]] == [(0, 75), (100, 25)]  # 110 and 170
    assert panel.chart.bands[styles["maxout"]][1] == (100, pytest.approx((30 - 200**0.5) / 1.2, abs=0.01))
    (bars,) = nodes_against_budget(ROWS[:2], styles)
    assert [spread.mean for spread in bars.bars.values()] == [130, 110]
    (gains,) = gain_ccdf(ROWS, styles)
    assert gains.chart.lines[styles["maxout"]] == [(0, 0), (75, 0), (75, 50), (100, 50), (100, 100)]
    assert list(gains.words.values()) == ["maxout: 70.0"]


def page_of(rows, tmp_path, terms=()):
    write_report(tmp_path / "report.html", rows, Rules(), terms)
    return Document((tmp_path / "report.html").read_text("utf-8"))


@pytest.mark.parametrize("rows", [ROWS, [row(0, graph="<script>$x^{", yardsticks=(0, 0, 0))]])
def test_the_report_stands_alone_and_keeps_names_as_text(rows, tmp_path):
    page = page_of(rows, tmp_path)
    assert page.all("script") == [] and page.all("polyline")
    assert [link for _, tag in page.tags if (link := tag.get("href") or tag.get("src"))] == ["data:,"]


def test_one_trial_has_no_spread_and_the_members_term_is_named(tmp_path):
    page = page_of([row(30)._replace(counted="members")], tmp_path, ["physic*"])
    assert "a label that matches “physic*”" in page["verdict"]
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "±" not in text and "deviation" not in text


def test_the_verdict_comes_first(tmp_path):
    rows = [one._replace(counted="members") for one in (row(4)._replace(strategy="bfs"), row(30))]
    page = page_of(rows, tmp_path)
    assert page.all("section")[0] == {"id": "verdict"}
    assert page["verdict"].startswith("maxout found the most new members")
    assert "maxout 3.00 1.50 0.75 bfs 0.40 0.20 0.10" in page["verdict"]
