"""What is recorded is true, whatever the fediverse's servers do, and through the real adapter."""

import os
import random

import pytest

from tests.crawler.changes.events import assert_all_happened
from tests.crawler.changes.network import DAY, HOUR
from tests.crawler.changes.test_servers import WatchingRuns
from tests.crawler.crawling import query, stored_edges
from tests.servers import Fediverse, Host, State

HOSTS = [Host(token="secret"), Host("takahe"), Host("bookwyrm", robots=404)]
ON_MASTODON = [f"m{n}" for n in range(5)]
ON_TAKAHE = [f"t{n}" for n in range(4)]
ON_BOOKWYRM = [f"b{n}" for n in range(12)]
HOMES = dict.fromkeys(ON_MASTODON, 0) | dict.fromkeys(ON_TAKAHE, 1) | dict.fromkeys(ON_BOOKWYRM, 2)
MEMBERS = [*ON_MASTODON, *ON_TAKAHE, "b0"]


class ChangingFediverse:
    """Makes random moves in the stand-in, and notes those that the history may tell of."""

    def __init__(self, fediverse, follows, rng):
        self.follows = set(follows)
        self.events = []
        self.away = set()
        self._fediverse = fediverse
        self._rng = rng

    def stir(self):
        follower, followed = self._rng.sample(sorted(set(MEMBERS) - self.away), 2)
        draw = self._rng.random()
        if draw < 0.6:
            self._toggle_follow(follower, followed)
        elif draw < 0.7:
            self._fediverse.change(follower, muted=True)
        elif draw < 0.85:
            if follower in ON_TAKAHE and (follower, followed) not in self.follows:
                self._fediverse.ask_to_follow(follower, followed)
        elif follower not in (ON_MASTODON[0], ON_TAKAHE[0], "b0"):  # these show that their server still works
            self._leave(follower, self._rng.choice(["suspended", "deleting"]))

    def reorder(self, request):
        if "page=2" in request.target and self._rng.random() < 0.3:
            self._fediverse.change(self._rng.choice(ON_BOOKWYRM))

    def _toggle_follow(self, *edge):
        change = "unfollow" if edge in self.follows else "follow"
        self.follows ^= {edge}
        getattr(self._fediverse, change)(*edge)
        self.events.append((*map(self._fediverse.uri, edge), change, self._fediverse.now()))

    def _leave(self, node, state):
        self.away.add(node)
        self._fediverse.change(node, **{state: True})
        fate = "suspended" if state == "suspended" and node in ON_MASTODON else "deleted"
        self.events.append((self._fediverse.uri(node), None, fate, self._fediverse.now()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("TRUTH_SEEDS", 1))))
async def test_every_change_is_true_and_the_graph_becomes_exact(tmp_path, clock, seed):
    rng = random.Random(seed)
    follows = rng.sample([(a, b) for a in MEMBERS for b in MEMBERS if a != b], 40)
    follows += [(reader, "b0") for reader in ON_BOOKWYRM[1:]]
    states = dict.fromkeys(MEMBERS, State(locked=True))
    watch = WatchingRuns(tmp_path, clock)
    async with Fediverse(follows, HOSTS, nodes=HOMES, home=HOMES, states=states, clock=clock) as fediverse:
        world = ChangingFediverse(fediverse, follows, rng)
        mastodon = fediverse.hosts[0]
        fediverse.add_cache(mastodon)
        fediverse.intercept = world.reorder
        await watch.run(*map(fediverse.handle, MEMBERS))
        for _ in range(6):
            await clock.sleep(HOUR)
            for _ in range(4):
                world.stir()
            fediverse.trouble(mastodon, rng.choice([None, None, "gateway_502"]))
            await clock.sleep(rng.choice([2 * HOUR, DAY, 8 * DAY]))
            await watch.run(tokens=rng.choice([{}, {mastodon: "secret"}]))
        fediverse.trouble(mastodon, None)
        fediverse.intercept = None
        await watch.weeks(3)

    assert_all_happened(query(watch.database, "SELECT * FROM changes"), world.events)
    lasting = [edge for edge in world.follows if world.away.isdisjoint(edge)]
    assert stored_edges(watch.database) == {tuple(map(fediverse.uri, edge)) for edge in lasting}
