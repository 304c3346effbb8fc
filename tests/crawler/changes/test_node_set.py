import random
import tracemalloc

import numpy as np
import pytest

from crawler.goals.changes.history import node_set
from crawler.goals.changes.history.node_set import NodeSet
from crawler.goals.changes.history.watched import NEVER, WatchedLists
from crawler.graph import FOLLOWERS
from crawler.store.rows import WatchedRow

LARGEST_NODE = 2**31 - 1


def start_watching(watched, node, entries):
    watched.add(WatchedRow(node, "followers", None, NEVER, NEVER, NEVER, NEVER, 0, 0), NodeSet(entries))


@pytest.mark.parametrize("seed", range(20))
def test_it_does_what_a_plain_set_does(monkeypatch, seed):
    monkeypatch.setattr(node_set, "_BLOCK", 3)
    rng = random.Random(seed)
    nodes = [*range(rng.choice([5, 40, 200])), LARGEST_NODE]
    first = rng.choices(nodes, k=rng.choice([0, 1, 3, 50]))
    compact = NodeSet(first)
    plain = set(first)

    for share_added in (0.9, 0.05, 0.6):  # so that blocks are halved, emptied and filled again
        for node in rng.choices(nodes, k=300):
            assert (node in compact) == (node in plain)
            if rng.random() < share_added:
                assert compact.add(node) == (node not in plain)
                plain.add(node)
            else:
                assert compact.discard(node) == (node in plain)
                plain.discard(node)
            assert len(compact) == len(plain)

        other = rng.choices(nodes, k=rng.choice([0, 30]))
        assert list(compact) == compact.to_array().tolist() == sorted(plain)
        assert compact.without(NodeSet(other)) == sorted(plain - set(other))
        assert NodeSet(other).without(compact) == sorted(set(other) - plain)


@pytest.mark.parametrize("is_given_at_once", [True, False])
def test_an_entry_takes_under_five_bytes(is_given_at_once):
    nodes = np.random.default_rng(0).choice(10**7, 20_000, replace=False).tolist()
    NodeSet(nodes)  # NumPy imports a module on first use

    tracemalloc.start()
    entries = NodeSet(nodes if is_given_at_once else [])
    for node in nodes:
        entries.add(node)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    assert held < 5 * len(entries)


@pytest.mark.parametrize("seed", range(10))
def test_the_lists_that_hold_an_account_are_known_as_they_change(seed):
    rng = random.Random(seed)
    watched = WatchedLists()
    plain = {}

    for step in range(400):
        list_id = (rng.randrange(8), FOLLOWERS)
        entry = rng.randrange(10 + step // 10)
        chance = rng.random()
        if list_id not in plain:
            plain[list_id] = set(rng.sample(range(10), rng.randrange(5)))
            start_watching(watched, list_id[0], list(plain[list_id]))
        elif chance < 0.05:
            del plain[list_id]
            watched.remove(list_id)
        elif chance < 0.6:
            plain[list_id].add(entry)
            watched.add_entry(list_id, entry)
        else:
            plain[list_id].discard(entry)
            watched.remove_entry(list_id, entry)

        if step > 30:
            holders = sorted(each for each, entries in plain.items() if entry in entries)
            assert sorted(watched.lists_with(entry)) == holders
    assert np.flatnonzero(watched.slots_in_use()).tolist() == sorted(watched.slots.values())


def test_finding_them_looks_at_no_other_list(monkeypatch):
    watched = WatchedLists()
    for node in range(100):
        start_watching(watched, node, [node + 1, node + 2])
    watched.lists_with(0)

    looked_at = []
    monkeypatch.setattr(NodeSet, "__contains__", lambda entries, node: looked_at.append(list(entries)))
    watched.lists_with(50)
    assert sorted(looked_at) == [[49, 50], [50, 51]]
