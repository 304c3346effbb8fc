"""A small network of scholars behind each source, and who its members truly are under a rule."""

import random
from contextlib import asynccontextmanager

import crawler
from crawler.members.standing import Decision
from crawler.session.deciding import apply_decisions
from tests.crawler.crawling import LIVE, query, social_graph
from tests.servers import Bluesky, Fediverse, Host, State

SOURCES = ("dataset", "mastodon", "activitypub", "bluesky")
WORDS = ("physics", "optics", "music", "bot")


class Scholars:
    """A directed graph whose accounts each have some of `WORDS` in their bios."""

    def __init__(self, size, seed=1):
        self.graph = social_graph(size, seed, directed=True)
        rng = random.Random(seed)
        self.words = {node: {word for word in WORDS if rng.random() < 0.35} for node in self.graph}
        self.states = {node: State(bio=" ".join(sorted(words))) for node, words in self.words.items()}

    def members(self, follows, seen, seeds, decisions=None, *, match=(), exclude=(), min_member_followers=0):
        """The members among the accounts seen, worked out in the plainest way."""
        decisions = decisions or {}
        barred = {node for node, decision in decisions.items() if decision is Decision.EXCLUDE}
        group = (set(seeds) | set(decisions)) - barred
        fit = {node for node in seen - barred if not self.words[node] & set(exclude)}
        if match:
            fit = {node for node in fit if self.words[node] & set(match)}

        while True:
            followed = [target for source, target in follows if source in group]
            joining = {node for node in fit - group if followed.count(node) >= min_member_followers}
            if not joining:
                return group
            group |= joining


class Study:
    """One database of `Scholars` behind one source. It speaks of accounts by the graph's own names."""

    def __init__(self, database, settings, keys, server=None):
        self.database = database
        self.server = server
        self.settings = settings
        self._names = {key: name for name, key in keys.items()}

    async def crawl(self, **settings):
        return await crawler.crawl_async(self.database, **self.settings | settings)

    async def decide(self, decisions):
        nodes = {self._names[key]: node for key, node in query(self.database, "SELECT key, id FROM nodes")}
        return await apply_decisions(self.database, {nodes[name]: word for name, word in decisions.items()})

    def seen(self):
        return {self._names[key] for (key,) in query(self.database, "SELECT key FROM accounts")}

    def members(self):
        return {self._names[key] for (key,) in query(self.database, "SELECT key FROM accounts WHERE member")}

    def follows(self):
        pairs = query(self.database, "SELECT source, target FROM follows")
        return {(self._names[source], self._names[target]) for source, target in pairs}


def write_labels(path, words):
    path.write_text("".join(f"{node} {word}\n" for node in words for word in sorted(words[node])))
    return path


@asynccontextmanager
async def study_of(scholars, source, folder, clock, seeds=("n0",)):
    database = folder / "study.db"
    graph = scholars.graph
    if source == "dataset":
        labels = write_labels(folder / "labels.txt", scholars.words)
        settings = {"source": graph, "labels": labels, "seeds": seeds, "page_size": 5}
        yield Study(database, settings, {node: node for node in graph})
        return

    if source == "bluesky":
        server = Bluesky(graph, states=scholars.states, clock=clock)
    else:
        server = Fediverse(graph, [Host(), Host()], states=scholars.states, clock=clock)
    async with server:
        key_of = server.did if source == "bluesky" else server.uri
        address = f"bluesky:{server.url}" if source == "bluesky" else source
        settings = LIVE | {"source": address, "seeds": list(map(server.handle, seeds)), "clock": clock}
        yield Study(database, settings, {node: key_of(node) for node in graph}, server)
