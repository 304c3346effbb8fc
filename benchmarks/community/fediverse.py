"""An uneven fediverse with a group in it, of which only a third say so in their bios."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.community.finding import BASELINES
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, Kind, Mix, World, follows
from crawler import open_crawl
from crawler.strategies.registry import DEFAULT

WORLDS = {"usual": MIXES["usual"], "bare addresses": Mix(hosts=30, largest=(), shares={Kind.MISSKEY: 1})}
_SAYING_SO = 1 / 3


class Community(World):
    """Simulated servers whose accounts have bios, some of which name the group."""

    def __init__(self, group, mix, seed):
        super().__init__(follows(group.graph), mix, seed)
        self.says_so = group.member & (np.random.default_rng([seed, 3]).random(self.size) < _SAYING_SO)
        self._group = group._replace(member=self.says_so)

    def bio(self, node):
        return "<p>I teach #Physics.</p>" if self.says_so[node] else "<p>Metaphysics and cats.</p>"

    def seeds(self):
        usual = np.array([kind is self.kinds[0] for kind in self.kinds])[self.host_of]
        return self._group.seeds(self.seed, usual & ~self.hides).tolist()


def members_found(world, strategy, budget):
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder, "crawl.db")
        crawl(world, database, match=["physics"], strategy=strategy, budget=budget)
        return open_crawl(database).status()["members"]


def table(groups, trials, budget):
    strategies = (*BASELINES[1:], DEFAULT)
    print(
        f"| Group | Servers | Say so | {' | '.join(strategies)} |\n|---|---|---:|{'---:|' * len(strategies)}"
    )
    for name, group in groups:
        for servers, mix in WORLDS.items():
            worlds = [Community(group, mix, trial) for trial in range(trials)]
            cells = [np.mean([world.says_so.sum() for world in worlds])]
            cells += [
                np.mean([members_found(world, each, budget) for world in worlds]) for each in strategies
            ]
            print(f"| {name} | {servers} | {' | '.join(f'{cell:,.0f}' for cell in cells)} |", flush=True)
