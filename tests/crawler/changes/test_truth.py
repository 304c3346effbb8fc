"""Whatever happens to the network and to the crawl, what is recorded is true and the graph ends exact."""

import random

import pytest

from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.crawling import assert_sound

MEMBERS = "abcdefg"
OTHERS = "uvwxyz"
KINDS = [("steady", True), ("steady", False), ("offsets", True), ("plain", True)]


def stir(network, rng):
    member = rng.choice(MEMBERS)
    anyone = rng.choice(MEMBERS + OTHERS)
    draw = rng.random()
    if draw < 0.5:
        network.follow(*rng.sample([member, anyone], 2))
    elif draw < 0.9 and network.follows:
        network.unfollow(*rng.choice(sorted(network.follows)))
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


@pytest.mark.parametrize(("kind", "directed"), KINDS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 25))])
def test_every_change_is_true_and_the_graph_becomes_exact(tmp_path, monkeypatch, kind, directed, seed):
    rng = random.Random(seed)
    pairs = [(a, b) for a in MEMBERS + OTHERS for b in MEMBERS + OTHERS if a != b and {a, b} & set(MEMBERS)]
    network = Network(monkeypatch, tmp_path / "a.db", rng.sample(pairs, 50), kind, directed)
    network.crawl(seeds=list(MEMBERS), depth=0)
    live_through(network, rng, tmp_path)
    network.hidden.clear()
    for _ in range(4):
        network.crawl(8 * DAY)
    assert network.stored() == set(network.follows)
    assert network.history()
    for source, target, change, after, before in network.history():
        times = [time for *event, time in network.events if event == [*network.edge(source, target), change]]
        assert any(after <= time <= before for time in times), (source, target, change, after, before, times)
    assert_sound(network.database)
