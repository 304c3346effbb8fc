"""One account is one node, in memory and in the file."""

import asyncio
import random
import tempfile
from itertools import permutations, product
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import Account, EndReason, Hint
from crawler.budget import Budget
from crawler.graph import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, OPEN
from crawler.session.database import open_state
from crawler.settings import Settings
from crawler.state import names
from crawler.state.belief import combined
from crawler.state.hosts import Hosts
from crawler.state.rounds import Round
from crawler.store.file import create
from crawler.store.writer import open_writer
from tests.crawler.crawling import assert_sound, query

ANN = Account("https://a.example/1", "ann@a.example", "a.example", 5, 6, False, "1", aliases=("acct:ann",))
ANN_BY_HANDLE = Account("acct:ann", host="example", hearsay=True, provisional=True)


def opened(database, directed=True):
    if not database.exists():
        create(database)
    return open_state(database, Settings(), Hosts(), Budget(None), directed=directed)


async def commit(database, state):
    async with open_writer(database) as writer:
        await writer.commit(state.take_transaction())


def a_round():
    return Round(1, "test", 0.0, 0, 0, 1, None)


def test_hearsay_never_overwrites_the_home_server():
    lie = ANN._replace(handle="impostor@a.example", followers=10**6, ref=None, hearsay=True)
    assert combined(ANN, lie) == combined(lie, ANN) == ANN._replace(aliases=())


def test_hearsay_fills_gaps_and_may_add_an_opt_out():
    known = Account("k", followers=1, opted_out=False, hearsay=True)
    told = Account("k", "handle", followers=2, following=3, opted_out=True, hearsay=True)
    assert combined(known, told) == Account("k", "handle", "", 1, 3, True, hearsay=True)


def test_an_opt_out_counts_wherever_it_is_seen_until_the_home_server_withdraws_it(tmp_path):
    state = opened(tmp_path / "a.db")
    copy = ANN._replace(opted_out=True, ref=None, hearsay=True)
    silent_home, shy_copy = ANN._replace(opted_out=None), copy._replace(hints=Hint.UNDISCOVERABLE)
    for account, out in ((ANN, False), (shy_copy, False), (copy, True), (silent_home, True), (ANN, False)):
        (node,) = state.identities.admit([account], 0)
        assert state.nodes.account(node).opted_out is out
        assert state.graph.state[FOLLOWING][node] == (CLOSED if out else OPEN)


SUE = Account("acct:sue@h", "sue@h", "h", hearsay=True, provisional=True, loose_names=("https://h/?7",))
SUES_ACTOR = Account("https://h/?7", host="h", hearsay=True)


@pytest.mark.parametrize("order", list(permutations([SUE, SUE._replace(opted_out=True), SUES_ACTOR])))
@pytest.mark.parametrize("restarts", [False, True])
async def test_an_opt_out_covers_a_twin_in_any_order_and_merges_nothing(tmp_path, order, restarts):
    state = opened(tmp_path / "a.db")
    for account in order:
        state.identities.admit([account], 0)
        await commit(tmp_path / "a.db", state)
        state = opened(tmp_path / "a.db") if restarts else state
    assert set(query(tmp_path / "a.db", "SELECT key, opted_out FROM nodes")) == {
        (SUE.key, 1),
        (SUES_ACTOR.key, 1),
    }


def test_two_uris_with_one_handle_share_an_opt_out_unless_both_homes_have_spoken(tmp_path):
    other = ANN._replace(key="http://a.example/1", opted_out=True)
    for number, (first, second) in enumerate(product([True, False], repeat=2)):
        state = opened(tmp_path / f"{number}.db")
        state.identities.admit([ANN._replace(hearsay=first), other._replace(hearsay=second)], 0)
        assert list(state.nodes.opted_out) == [first or second, True]


def test_a_provisional_node_takes_its_stable_key_in_either_order(tmp_path):
    for name, accounts in (("a.db", [ANN_BY_HANDLE, ANN]), ("b.db", [ANN, ANN_BY_HANDLE])):
        state = opened(tmp_path / name)
        assert state.identities.admit(accounts, 0) == [0, 0]
        assert state.nodes.account(0) == ANN._replace(aliases=())


def test_a_handle_that_changed_hands_makes_two_nodes(tmp_path):
    state = opened(tmp_path / "a.db")
    assert state.identities.admit([ANN, ANN._replace(key="https://a.example/2"), ANN_BY_HANDLE], 0) == [
        0,
        1,
        1,
    ]


@pytest.mark.parametrize("seed", range(12))
async def test_handles_that_change_hands_keep_one_owner_in_the_file(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(names, "_MOST_RECENT", 2)
    monkeypatch.setattr(names, "_MOST_AT_FIRST", 2)
    rng = random.Random(seed)
    database = tmp_path / "a.db"
    state = opened(database)
    handles = ["ann", "bob", "cy"]
    for _ in range(8):
        for _ in range(rng.randrange(6)):
            handle = rng.choice(handles)
            account = Account(f"did:{rng.randrange(5)}", handle, aliases=(handle,))
            (node,) = state.identities.admit([rng.choice([account, Account(handle, provisional=True)])], 0)
            if rng.random() < 0.3:
                state.identities.confirm(node, account._replace(key=f"did:{rng.randrange(5)}"))
        await commit(database, state)

        assert_sound(database)
        again = opened(database)
        assert list(map(again.identities.find, handles)) == list(map(state.identities.find, handles))
        state = rng.choice([state, again])


def test_absurd_counts_are_bounded(tmp_path):
    state = opened(tmp_path / "a.db")
    state.identities.admit([Account("k", followers=-1, following=10**30)], 0)
    assert state.nodes.account(0)[3:5] == (None, 2**31 - 1)


async def test_a_look_up_merges_a_renamed_account_with_its_edges(tmp_path):
    database = tmp_path / "a.db"
    state = opened(database)
    old_name = ANN_BY_HANDLE._replace(key="acct:annie")
    bob, old, ann = state.identities.admit([Account("bob"), old_name, ANN], 0)
    state.add_page(a_round(), bob, FOLLOWING, [old_name, ANN], refresh=True)
    state.add_page(a_round(), old, FOLLOWING, [Account("cy"), ANN], refresh=True)
    state.lists.end(old, FOLLOWING, EndReason.COMPLETE, None)
    await commit(database, state)
    state.identities.confirm(old, ANN)
    await commit(database, state)
    assert set(query(database, "SELECT source, target FROM follows")) == {("bob", ANN.key), (ANN.key, "cy")}
    assert_sound(database)
    for each in (state, opened(database)):
        graph = each.graph.snapshot()
        assert (each.identities.find("acct:annie"), len(each.nodes)) == (ann, 3)
        assert graph.degree.tolist() == [1, 0, 2, 1]
        assert graph.state[FOLLOWING, ann] == COMPLETE
        assert old not in graph.candidates


ODD_TEXT = ["", "'); DROP TABLE nodes; --", "\x00", "🦣\n"]
NAMES = [f"uri:{person}{ODD_TEXT[person % 4]}" for person in range(6)]
NAMES += [f"acct:{person}{letter}" for person in range(6) for letter in "ab"]


@st.composite
def sightings(draw):
    """One of six people, under the stable key or under one of two handles."""
    person = draw(st.integers(0, 5))
    handles = [f"acct:{person}{letter}" for letter in "ab"]
    details = {
        "handle": draw(st.none() | st.sampled_from(ODD_TEXT + handles)),
        "host": draw(st.sampled_from(["a.example", "b.example"])),
        "followers": draw(st.none() | st.integers(-1, 9)),
        "hearsay": draw(st.booleans()),
    }
    aliases = tuple(draw(st.lists(st.sampled_from(handles), unique=True)))
    if draw(st.booleans()):
        return person, Account(f"uri:{person}{ODD_TEXT[person % 4]}", aliases=aliases, **details)
    return person, Account(draw(st.sampled_from(handles)), provisional=True, aliases=aliases, **details)


STEPS = st.lists(
    st.tuples(
        sightings(), st.sampled_from([FOLLOWERS, FOLLOWING]), st.lists(sightings(), max_size=5), st.booleans()
    ),
    max_size=12,
)


@pytest.mark.slow
@given(STEPS, st.booleans())
def test_any_pages_in_any_transactions_reopen_as_they_were(steps, directed):
    async def check(database):
        state, truth = opened(database, directed), nx.DiGraph() if directed else nx.Graph()
        state.transaction.crawl["directed"] = directed
        for (owner, account), direction, entries, commits in steps:
            (node,) = state.identities.admit([account], 0)
            state.add_page(a_round(), node, direction, [entry for _, entry in entries], refresh=True)
            for other, _ in entries:
                truth.add_edge(*((owner, other) if direction == FOLLOWING else (other, owner)))
            if commits:
                await commit(database, state)
                state.graph.snapshot().degree  # noqa: B018 - later merges must reach a built matrix too
        for node in range(state.graph.size):  # look everybody up
            if node not in state.nodes.unused:
                person = int(state.nodes.keys[node].partition(":")[2][0])
                state.identities.confirm(
                    node, Account(f"uri:{person}{ODD_TEXT[person % 4]}", host="a.example")
                )
        await commit(database, state)
        assert_sound(database)
        truth.remove_edges_from(list(nx.selfloop_edges(truth)))
        stored = [(int(a[4]), int(b[4])) for a, b in query(database, "SELECT source, target FROM follows")]
        assert len(stored) == len(truth.edges)
        assert all(truth.has_edge(*edge) for edge in stored)
        again = opened(database, directed)
        before, after = state.graph.snapshot(), again.graph.snapshot()
        assert (before.adjacency != after.adjacency).nnz == 0
        assert before.known.tolist() == after.known.tolist()
        assert before.candidates.tolist() == after.candidates.tolist()
        assert all(state.nodes.account(node) == again.nodes.account(node) for node in before.candidates)
        assert list(map(state.identities.find, NAMES)) == list(map(again.identities.find, NAMES))

    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(check(Path(folder) / "a.db"))
