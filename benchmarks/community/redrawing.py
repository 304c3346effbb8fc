"""After a change of rule: the members that more budget finds, against the same budget in a new database."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

import crawler
from adapters.testing.virtual_time import EPOCH, VirtualClock, run_virtual
from benchmarks.community.fediverse import Community
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES
from tests.crawler.crawling import LIVE
from tests.servers import Bluesky, State

_FIRST_BUDGET = 400
_MORE = (25, 100, 400)
_CHANGES = {
    "a term more": ({"match": ["physics"]}, {"match": ["physics", "optics"]}),
    "another term": ({"match": ["physics"]}, {"match": ["optics"]}),
    "an exclusion": ({"match": ["physics"]}, {"match": ["physics"], "exclude": ["bot"]}),
    "the first term": ({}, {"match": ["physics"]}),
}
_SHARE_OF_BOTS = 0.15
_DAY = 86_400


class Scholars(Community):
    """A third of the group name one subject, a third another, and some accounts are bots."""

    def __init__(self, group, seed):
        super().__init__(group, MIXES["usual"], seed)
        rng = np.random.default_rng([seed, 4])
        self._says_optics = group.member & ~self.says_so & (rng.random(self.size) < 0.5)
        self._is_bot = rng.random(self.size) < _SHARE_OF_BOTS

    def bio(self, node):
        words = {"physics": self.says_so, "optics": self._says_optics, "bot": self._is_bot}
        return " ".join(word for word, marks in words.items() if marks[node])


def _on_mastodon(world, runs):
    """Makes each run, which is a database and settings, a day after the one before."""
    for day, (database, settings) in enumerate(runs):
        crawl(world, database, start=EPOCH + day * _DAY, **settings)


def _on_bluesky(world, runs):
    clock = VirtualClock()
    lists = world.network.following
    follows = [(f"u{a}", f"u{b}") for a in range(world.size) for b in lists.page(a)[0].tolist()]
    states = {f"u{node}": State(bio=world.bio(node)) for node in range(world.size)}

    async def make_runs():
        async with Bluesky(follows, states=states, clock=clock, log=False) as server:
            seeds = [server.handle(f"u{node}") for node in world.seeds()]
            where = LIVE | {"source": f"bluesky:{server.url}", "seeds": seeds, "clock": clock}
            for database, settings in runs:
                await crawler.crawl_async(database, **where, **settings)

    run_virtual(make_runs())


def members_found(world, make_runs, before, after):
    """For each of `_MORE`, the members in a copy of the old database and in a new one."""
    with tempfile.TemporaryDirectory() as folder:
        first = Path(folder, "first.db")
        pairs = [(Path(folder, f"old{more}.db"), Path(folder, f"new{more}.db")) for more in _MORE]

        def runs():
            yield first, before | {"budget": _FIRST_BUDGET}
            for more, (old, new) in zip(_MORE, pairs, strict=True):
                shutil.copy(first, old)
                yield old, after | {"budget": _FIRST_BUDGET + more}
                yield new, after | {"budget": more}

        make_runs(world, runs())
        return [[crawler.open_crawl(each).status()["members"] for each in pair] for pair in pairs]


def table(groups, trials):
    headings = " | ".join(f"{more} requests" for more in _MORE)
    print(f"| Group | Source | Change | {headings} |\n|---|---|---|{'---:|' * len(_MORE)}")
    for name, group in groups:
        worlds = [Scholars(group, trial) for trial in range(trials)]
        for source, make_runs in {"Mastodon": _on_mastodon, "Bluesky": _on_bluesky}.items():
            for change, rules in _CHANGES.items():
                found = np.mean([members_found(world, make_runs, *rules) for world in worlds], axis=0)
                cells = " | ".join(f"{old:,.0f} ({new:,.0f})" for old, new in found)
                print(f"| {name} | {source} | {change} | {cells} |", flush=True)
