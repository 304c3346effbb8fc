"""The policy's rules on their own, and the schedule of retries."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.orchestrator.health import policy
from crawler.orchestrator.health.policy import DAY, MONTH, RULES, Action, Fault, Record, Wait, Waits, decide
from crawler.state.retries import Retries

STRIKES = st.integers(0, 40)
RECORDS = st.builds(
    Record,
    st.booleans(),
    STRIKES,
    st.booleans(),
    STRIKES,
    st.booleans(),
    st.booleans(),
    STRIKES,
    st.integers(1, 5),
)
WAITS = {name: waits for name, waits in vars(policy).items() if isinstance(waits, Waits)}
MANUAL = (Path(__file__).parents[3] / "docs/reference/hosts.md").read_text("utf-8")


@given(st.sampled_from(Fault), RECORDS)
def test_every_failure_is_held_against_somebody_and_never_against_both_host_and_subject(fault, record):
    action = decide(fault, record)
    assert bool(action.host) != bool(action.subject or action.endpoint)


@pytest.mark.parametrize("name", WAITS)
def test_waits_never_shrink_and_end_between_a_week_and_a_month(name):
    waits = [WAITS[name].after(strikes) for strikes in range(1, 60)]
    assert waits == sorted(waits)
    assert waits[-1].closes
    assert 7 * DAY <= waits[-1].seconds <= MONTH


@pytest.mark.parametrize(
    ("record", "action"),
    [
        (Record(), Action(host=Wait(2, False))),
        (Record(host_strikes=10), Action(host=Wait(900, True))),
        (Record(host_has_served=False, host_strikes=2), Action(host=Wait(3600, True))),
        (Record(tries=2), Action(endpoint=Wait(0, False), subject=Wait(3600, True))),
        (Record(tries=2, host_strikes=1), Action(host=Wait(6, False))),
        (Record(subject_strikes=2), Action(subject=Wait(DAY, True))),
        (Record(endpoint_strikes=9), Action(endpoint=Wait(900, True), subject=Wait(3600, True))),
        (
            Record(tries=2, endpoint_is_needed=False),
            Action(endpoint=Wait(3600, True), subject=Wait(3600, True)),
        ),
    ],
)
def test_who_is_blamed_for_no_answer(record, action):
    assert decide(Fault.NO_ANSWER, record) == action


def in_words(seconds):
    units = ((DAY, "d"), (3600, "h"), (60, "min"), (1, "s"))
    length, unit = next(each for each in units if seconds % each[0] == 0)
    return f"{seconds / length:g} {unit}"


@pytest.mark.parametrize("name", WAITS)
def test_the_manual_has_each_series_of_waits(name):
    waits = WAITS[name]
    free = waits.pauses.count(0)
    pauses = [f"{free} with none"] * bool(free) + [in_words(seconds) for seconds in waits.pauses[free:]]
    closures = ", ".join(map(in_words, waits.closures))
    assert f"| {spoken(name)} | {', '.join(pauses) or 'none'} | {closures} |" in MANUAL


def spoken(name):
    return name.lower().replace("_", " ")


@pytest.mark.parametrize("fault", Fault)
def test_the_manual_has_each_rule(fault):
    rule, name_of = RULES[fault], {id(waits): spoken(name) for name, waits in WAITS.items()}
    hosts = [None, None] if rule.is_servers_word else [rule.host, rule.new_host]
    cells = [name_of.get(id(waits), "") for waits in (*hosts, rule.subject, rule.endpoint, rule.new_endpoint)]
    row = f"| {spoken(fault.name)} | {rule.tries} | {' | '.join(cells)} |"
    assert row.replace("|  |", "| |").replace("|  |", "| |") in MANUAL


SUBJECTS = st.sampled_from([(0, 0), (0, 1), (1, 2), "seed"])
TIMES = st.integers(1, 6)


@given(st.lists(st.tuples(st.sampled_from(["add", "clear", "hasten", "take"]), SUBJECTS, TIMES), max_size=30))
def test_the_schedule_gives_each_subject_once_at_its_latest_time(moves):
    retries, model = Retries(), {}
    for move, subject, time in moves:
        if move == "add":
            retries.add(subject, time)
            model[subject] = time
        elif move == "clear":
            retries.clear(subject)
            model.pop(subject, None)
        elif move == "hasten":
            retries.hasten([subject])
            model |= {subject: 0} if subject in model else {}
        else:
            due = [each for each in model if model[each] <= time]
            assert sorted(retries.take_due(time), key=str) == sorted(due, key=str)
            model = {each: at for each, at in model.items() if each not in due}
        assert retries.next_at == min(model.values(), default=math.inf)
