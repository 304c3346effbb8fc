"""A real graph, spread over servers of many sizes and kinds."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache

import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import read_graph
from benchmarks.strategies.synthetic import synthetic

_DIRECTED = ("slashdot", "anybeat", "higgs-mention")
_FOLLOW_BACK, _MOVERS = 1 / 3, 0.4
_SEEDS, _SEED_DEGREE = 5, 5


class Kind(StrEnum):
    MASTODON = "mastodon"
    MISSKEY = "misskey"
    PLEROMA = "pleroma"
    DEAD = "dead"
    """Refuses connections, or lets them time out."""
    BROKEN = "502"
    BARRED = "robots"
    LOGIN = "login"
    CHALLENGE = "challenge"


PAGE_SIZES = {Kind.MASTODON: 80, Kind.PLEROMA: 40, Kind.MISSKEY: 10}
"""Of the kinds that can be read."""
_USUAL_SHARES = dict(zip(Kind, (0.58, 0.08, 0.05, 0.14, 0.05, 0.04, 0.03, 0.03), strict=True))
_USUAL_LARGEST = (Kind.MASTODON, Kind.MASTODON, Kind.MISSKEY, Kind.MASTODON, Kind.MASTODON, Kind.MASTODON)


@dataclass(frozen=True)
class Mix:
    hosts: int = 3000
    first_share: float | None = 1 / 3
    """Of the accounts, on the first host. The others' fall off as 1/rank. None makes all hosts alike."""
    largest: tuple[Kind, ...] = _USUAL_LARGEST
    shares: dict[Kind, float] = field(default_factory=_USUAL_SHARES.copy)
    """Of the remaining hosts."""
    hiding: float = 0.12
    telling: bool = True
    """Entries have `hide_collections` and `last_status_at`, and an actor's address shows its software."""


MIXES = {
    "usual": Mix(),
    "no dominant host": Mix(hosts=500, first_share=None, largest=()),
    "dominant host closed": Mix(largest=(Kind.LOGIN, *_USUAL_LARGEST[1:])),
    "a third dead": Mix(largest=(Kind.MASTODON,), shares=_USUAL_SHARES | {Kind.DEAD: 0.43}),
    "one host": Mix(hosts=1, largest=(Kind.MASTODON,)),
    "no hints": Mix(telling=False),
}


class World:
    """Accounts and hosts are numbered. Override `entries`, `counts`, `bio` or `latency` to vary it."""

    def __init__(self, network, mix=MIXES["usual"], seed=0):
        """`network` is directed; `follows` makes one."""
        self.network, self.mix, self.seed, self.size = network, mix, seed, network.size
        rng = np.random.default_rng([seed, 1])
        shares = np.array(list(mix.shares.values()))
        drawn = rng.choice(list(mix.shares), mix.hosts, p=shares / shares.sum())
        self.kinds = [*mix.largest, *map(Kind, drawn[len(mix.largest) :])]
        self.host_of = self._homes(rng)
        self.hides = rng.random(self.size) < mix.hiding
        self.days_silent = self._days_silent(rng)
        self._latencies = rng.uniform(0.15, 0.9, mix.hosts).tolist()

    def entries(self, node, direction, now):
        """The accounts in a list (0 for followers), newest first, and each follow's id, which falls."""
        members = (self.network.followers, self.network.following)[direction].page(node)[0]
        return members, np.arange(len(members), 0, -1)

    def counts(self, node, host, now):
        """The followers and following that `host` reports of an account, which may live elsewhere."""
        return self.network.followers.lengths.item(node), self.network.following.lengths.item(node)

    def bio(self, node):
        """As HTML."""
        return ""

    def latency(self, host):
        return self._latencies[host]

    def kind(self, node):
        return self.kinds[self.host_of[node]]

    def seeds(self):
        """Accounts on Mastodon hosts that show their lists and have a few neighbours."""
        degree = self.network.followers.lengths + self.network.following.lengths
        on_mastodon = np.array([kind is Kind.MASTODON for kind in self.kinds])[self.host_of]
        fit = np.flatnonzero(on_mastodon & ~self.hides & (degree >= _SEED_DEGREE))
        return np.random.default_rng([self.seed, 2]).choice(fit, _SEEDS, replace=False).tolist()

    def handle(self, node):
        return f"u{node}@{host_name(self.host_of[node])}"

    def _homes(self, rng):
        mix, following = self.mix, self.network.following
        weights = np.ones(mix.hosts)
        if mix.first_share and mix.hosts > 1:
            weights = 1 / np.arange(1, mix.hosts + 1)
            weights[0] = weights[1:].sum() * mix.first_share / (1 - mix.first_share)
        homes = rng.choice(mix.hosts, self.size, p=weights / weights.sum())
        movers = np.flatnonzero((rng.random(self.size) < _MOVERS) & (following.lengths > 0))
        followed = following.members[following.offsets[movers] + rng.integers(following.lengths[movers])]
        homes[movers] = homes[followed]
        return homes

    def _days_silent(self, rng):
        """Since each account's last post. A dead host's accounts all fell silent when it died."""
        dead = np.array([kind is Kind.DEAD for kind in self.kinds])
        since_death = dead * rng.uniform(10, 1000, len(dead))
        return (rng.lognormal(3.5, 2, self.size).clip(max=3000) + since_death[self.host_of]).astype(int)


def host_name(host):
    return f"h{host}.example"


def follows(graph, seed=0):
    """In an undirected graph the end of lower degree, with noise, follows the other, and some follow back."""
    if graph.directed:
        return TrueGraph(graph)
    rng, ends = np.random.default_rng([seed, 0]), np.stack([graph.sources, graph.targets])
    standing = np.bincount(ends.ravel())[ends] * rng.lognormal(0, 0.5, ends.shape)
    fans, stars = np.where(standing[0] < standing[1], ends, ends[::-1])
    back = rng.random(len(fans)) < _FOLLOW_BACK
    sources, targets = np.concatenate([fans, stars[back]]), np.concatenate([stars, fans[back]])
    return TrueGraph(replace(graph, sources=sources, targets=targets, directed=True))


@cache
def load(folder, name):
    """`FAMILY.SEED` is a synthetic graph. Any other name is a file's."""
    family, _, seed = name.partition(".")
    if seed.isdigit():
        return follows(synthetic(family, int(seed)))
    return follows(read_graph(folder / f"{name}.txt.gz", directed=name in _DIRECTED))
