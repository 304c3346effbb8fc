import re

import numpy as np
import pytest

from crawler.replay.jobs import Rules
from crawler.replay.summary import area, cells, gain_over_random, overall, tables
from crawler.replay.sweep import Row


def row(new_nodes, budget=10, trial=0, graph="g", yardsticks=(10, 20, 40)):
    return Row(
        graph, "edge", "maxout", trial, budget, budget, new_nodes, "probes", trial, 500, 90, *yardsticks
    )


ROWS = [row(10), row(30, trial=1), row(70, budget=20), row(90, budget=20, trial=1)]


def test_means_spreads_and_gains():
    small, large = cells(ROWS)
    assert (small.mean, small.deviation, small.gains) == (20, pytest.approx(200**0.5), (2, 1, 0.5))
    assert overall([small, large]) == {"maxout": pytest.approx((4, 2, 1))}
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
    figures = pytest.importorskip("crawler.replay.figures", exc_type=ImportError)
    panel = figures.nodes_against_budget(ROWS).axes[0]
    assert panel.lines[0].get_xydata().tolist() == [[10, 110], [20, 170]]
    assert panel.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(170 + 200**0.5)
    dots = figures.nodes_against_budget(ROWS[:2]).axes[0]
    assert [line.get_xdata()[0] for line in dots.lines] == [110, 130]
    curve = figures.gain_ccdf(ROWS).axes[0].lines[0]
    gains, shares = curve.get_data()
    assert np.diff(gains) @ shares[:-1] == 40
    assert curve.get_label() == "maxout: 40.0"


@pytest.mark.parametrize("rows", [ROWS, [row(0, graph="<script>$x^{", yardsticks=(0, 0, 0))]])
def test_the_report_stands_alone_and_keeps_names_as_text(rows, tmp_path):
    report = pytest.importorskip("crawler.replay.report", exc_type=ImportError)
    report.write_report(tmp_path / "report.html", rows, Rules())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<svg") == 2
    assert "<script" not in page
    assert all(target.startswith("#") for target in re.findall(r'(?:href="|url\()(.)', page))
