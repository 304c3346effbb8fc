import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import BadInput, Rate
from crawler.goals.reading.endless import EndlessCheck
from crawler.orchestrator.allowance import Allowance
from crawler.orchestrator.recent import WINDOW, RecentYield


@given(st.integers(1, 10**12 - 1), st.integers(1, 999_999))
def test_a_rate_reads_back_as_written(amount, seconds):
    assert Rate.parse(str(Rate(amount, seconds))) == Rate(amount, seconds)


@given(st.text(max_size=12))
def test_any_text_is_a_positive_rate_or_bad_input(text):
    try:
        assert Rate.parse(text).interval > 0
    except BadInput as error:
        assert "300/5m" in str(error)


@pytest.mark.parametrize(("text", "rate"), [("300/5m", Rate(300, 300)), (" 50000 / D ", Rate(50000, 86400))])
def test_rates(text, rate):
    assert Rate.parse(text) == rate


@pytest.mark.parametrize("text", ["0/1s", "5/0m", "300", "-1/s", "1/5x", "1e3/s"])
def test_things_that_are_not_rates(text):
    with pytest.raises(BadInput):
        Rate.parse(text)


@given(st.integers(1, 5), st.integers(1, 20), st.lists(st.floats(0, 8), max_size=60))
def test_no_window_holds_more_than_the_allowance(amount, seconds, gaps):
    allowance, now, spent = Allowance(Rate(amount, seconds)), 0.0, []
    for gap in gaps:
        now += gap
        if not allowance.left(now):
            assert now < allowance.renews_at() <= now + seconds + 1
            continue
        allowance.add(int(now) + 1, 1)
        spent.append(now)
    assert all(later - earlier >= seconds for earlier, later in zip(spent, spent[amount:], strict=False))


def test_recent_yield_forgets_what_is_older_than_its_window():
    recent = RecentYield(0, 0)
    recent.mark(WINDOW - 1, 0)
    assert not recent.is_below(1)
    for step in range(WINDOW + 1):
        recent.mark(WINDOW + step, 1000 + 2 * step)
    assert recent.per_request == 2
    assert recent.is_below(2.5)


def test_a_trail_notices_each_kind_of_loop():
    assert "cursor" in EndlessCheck("a").fault([1], "a")
    trail = EndlessCheck(None)
    assert trail.fault([1, 2], "a") is None
    assert "page" in trail.fault([2, 1], "b")
    faults = [trail.fault([], f"empty{number}") for number in range(10)]
    assert faults[:9] == [None] * 9
    assert "empty" in faults[9]


def test_a_trail_notices_the_same_members_reshuffled_but_not_forgotten_ones():
    trail = EndlessCheck(None)
    assert trail.fault(range(20), "first") is None
    assert [trail.fault([], f"forgotten{number}", left_out=80) for number in range(20)] == [None] * 20
    faults = [trail.fault([number, number + 1], f"again{number}") for number in range(10)]
    assert [fault is None for fault in faults] == [True] * 9 + [False]
