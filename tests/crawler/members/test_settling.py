"""Settling the members costs what has changed, and not what the graph holds."""

import pytest

from adapters import Account
from crawler.budget import Budget
from crawler.graph import FOLLOWERS, WorkingGraph
from crawler.members import Rule
from crawler.members.depths import Depths
from crawler.state import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.rounds import Round


@pytest.fixture
def state():
    state = CrawlState(WorkingGraph(directed=True), Hosts(), Budget(None), b"", Rule(depth=2))
    state.add_seeds([Account("hub")])
    state.members.settle()
    return state


def read(state, owner, *accounts):
    """Adds a page of followers, and returns the members."""
    round_ = Round(1, "test", 0.0, 0, 0, 1, None)
    state.add_page(round_, state.identities.find(owner), FOLLOWERS, accounts, refresh=True)
    member, _ = state.members.masks()
    return set(state.nodes.keys.take(member.nonzero()[0]))


def test_entries_that_have_opted_out_call_for_no_new_measuring(state, monkeypatch):
    monkeypatch.delattr(Depths, "measure")
    shy = Account("shy", opted_out=True)
    assert read(state, "hub", Account("ann"), shy) == {"hub", "ann"}
    assert read(state, "ann", Account("bob"), shy) == {"hub", "ann", "bob"}
    assert state.members.depths.of(state.identities.find("shy")) is None


def test_a_later_opt_out_cuts_the_paths_through_it_until_it_is_withdrawn(state):
    read(state, "hub", Account("ann"))
    read(state, "ann", Account("bob"))
    assert read(state, "hub", Account("ann", opted_out=True)) == {"hub"}
    assert read(state, "hub", Account("ann", opted_out=False)) == {"hub", "ann", "bob"}
