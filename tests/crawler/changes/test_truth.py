"""Whatever happens to the network and to the crawl, what is recorded is true and the graph ends exact."""

import os
import random

import pytest

from tests.crawler.changes.events import DEPARTURES, assert_all_happened
from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.crawling import assert_sound

MEMBERS = "abcdefg"
OTHERS = "uvwxyz"
SEEDS = int(os.environ.get("TRUTH_SEEDS", 20))
KINDS = [("steady", True), ("steady", False), ("veiled", True), ("offsets", True), ("plain", True)]


def stir(network, rng):
    member = rng.choice(MEMBERS)
    anyone = rng.choice(MEMBERS + OTHERS)
    if member in network.away or anyone in network.away:
        return

    draw = rng.random()
    can_be_asked = network.kind in ("steady", "veiled")
    if draw < 0.45:
        if frozenset((member, anyone)) not in network.blocks:
            network.follow(*rng.sample([member, anyone], 2))
    elif draw < 0.8:
        network.unfollow(
            *rng.choice([edge for edge in sorted(network.follows) if not {*edge} & {*network.away}])
        )
    elif draw < 0.86 and can_be_asked:
        network.leave(anyone, rng.choice(DEPARTURES))
    elif network.kind == "veiled":
        network.blocks ^= {frozenset(rng.choice(sorted(network.follows)))}
    else:
        network.hidden ^= {member}


def live_through(network, rng, folder):
    def before_request():
        if rng.random() < 0.1:
            stir(network, rng)
        if rng.random() < 0.03:
            network.backup(folder / "killed.db")
        return rng.random() < 0.05

    network.before_request = before_request
    for _ in range(8):
        for _ in range(rng.randrange(6)):
            network.now += 10
            stir(network, rng)
        network.crawl(rng.choice([60, 2 * HOUR, DAY, 8 * DAY]), requests=rng.choice([3, 10, 30, 200]))
        if (folder / "killed.db").exists():
            (folder / "killed.db").replace(network.database)
    network.before_request = lambda: None


def bring_back_those_who_left(network):
    for _ in range(2):
        network.crawl(8 * DAY)
    members_away = set(network.away).intersection(MEMBERS)
    assert not [edge for edge in network.stored() if members_away.intersection(edge)]
    for node in list(network.away):
        network.come_back(node)


@pytest.mark.parametrize(("kind", "directed"), KINDS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, SEEDS))])
def test_every_change_is_true_and_the_graph_becomes_exact(tmp_path, monkeypatch, kind, directed, seed):
    rng = random.Random(seed)
    pairs = [(a, b) for a in MEMBERS + OTHERS for b in MEMBERS + OTHERS if a != b and {a, b} & set(MEMBERS)]
    network = Network(monkeypatch, tmp_path / "a.db", rng.sample(pairs, 50), kind, directed)
    network.crawl(seeds=list(MEMBERS), depth=0)
    live_through(network, rng, tmp_path)
    if network.away:
        bring_back_those_who_left(network)
    network.hidden.clear()
    network.blocks.clear()
    for _ in range(4):
        network.crawl(8 * DAY)

    assert network.stored() == set(network.follows)
    history = [(*(network.edge(a, b) if b else (a, b)), *rest) for a, b, *rest in network.history()]
    assert history
    assert_all_happened(history, network.events)
    assert_sound(network.database)
