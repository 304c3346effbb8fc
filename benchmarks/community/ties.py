"""`--goal ties` on 450 accounts of a real graph: as a dataset, and behind each stand-in server."""

import math
import tempfile
from contextlib import nullcontext
from pathlib import Path

import networkx as nx
import numpy as np

import crawler
from adapters.testing import VirtualClock, run_virtual
from benchmarks.uneven.world import load
from tests.crawler.crawling import LIVE, NO_LIMIT, value
from tests.servers import Bluesky, Fediverse, State

GRAPHS = ("github", "slashdot")
_MEMBERS = 450
_HOSTS = 20
_HIDING = 0.12
_SOURCES = {
    "dataset": (80, {"counts": True}),
    "dataset, no counts": (80, {}),
    "mastodon": (80, {}),
    "activitypub": (12, {}),
    "bluesky": (100, {}),
}
"""Each one's page size, and options."""
_SHARES = (0.1, 0.25, 0.5, 0.9)
_IN_TURN = {"goal": "nodes", "depth": 0, "strategy": "bfs", "direction": "following"}


def group(folder, name):
    """The follows at the accounts that a random walk meets, hubs and all, and those accounts."""
    network = load(folder, name)
    rng = np.random.default_rng(0)
    lists = (network.followers, network.following)
    members = {}
    node = int(network.following.lengths.argmax())
    while len(members) < _MEMBERS:
        node = int(rng.choice(np.concatenate([side.page(node)[0] for side in lists])))
        members[node] = None
    graph = nx.DiGraph()
    for node in members:
        graph.add_edges_from((f"u{other}", f"u{node}") for other in network.followers.page(node)[0].tolist())
        graph.add_edges_from((f"u{node}", f"u{other}") for other in network.following.page(node)[0].tolist())
    return graph, [f"u{node}" for node in members]


def cheaper_side(graph, members, page):
    return min(
        sum(max(1, math.ceil(degree / page)) for _, degree in degrees(members))
        for degrees in (graph.in_degree, graph.out_degree)
    )


def crawl(graph, members, source, hidden=(), **options):
    """The ties found, the pages read and all requests."""
    clock = VirtualClock()
    page, given = _SOURCES[source]

    async def run(database):
        if source == "bluesky":
            servers = Bluesky(graph, clock=clock)
        elif source.startswith("dataset"):
            servers = nullcontext()
        else:
            servers = Fediverse(graph, _HOSTS, states=dict.fromkeys(hidden, State(hidden=True)), clock=clock)
        async with servers as net:
            if net is None:
                where = {"source": graph, "seeds": members, "page_size": page}
            else:
                address = f"bluesky:{net.url}" if source == "bluesky" else source
                where = LIVE | {"source": address, "seeds": map(net.handle, members)}
            settings = {"goal": "ties", "budget": NO_LIMIT} | given | where | options
            return await crawler.crawl_async(database, clock=clock, **settings)

    with tempfile.TemporaryDirectory() as folder:
        result = run_virtual(run(Path(folder, "ties.db")))
        found = result.to_networkx(members_only=True)
        ties = {(_name(found, a), _name(found, b)) for a, b in found.edges}
        return ties, value(result.database, "SELECT count(*) FROM pages"), result.requests


def _name(found, key):
    return (found.nodes[key].get("handle") or key).partition("@")[0].partition(".")[0]


def whole(folder, names):
    print("| Graph | Source | Hidden | Ties found | Ties shown | Same | Pages | Cheaper side | Requests |")
    print("|---|---|---:|---:|---:|---|---:|---:|---:|")
    for name in names:
        graph, members = group(folder, name)
        hiding = set(np.random.default_rng(0).choice(members, int(_HIDING * _MEMBERS), replace=False))
        cases = [(source, set()) for source in _SOURCES] + [("mastodon", hiding), ("activitypub", hiding)]
        for source, hidden in cases:
            shown = {edge for edge in graph.subgraph(members).edges if not hidden.issuperset(edge)}
            ties, pages, requests = crawl(graph, members, source, hidden)
            side = cheaper_side(graph, members, _SOURCES[source][0])
            cells = (name, source, len(hidden), len(ties), len(shown), ties == shown, pages, side, requests)
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


def cut_short(folder, names):
    """The share of the ties found, with a share of the cheaper side's pages as the budget."""
    print("| Graph | Budget | Following lists in turn | --goal ties | One that sees the truth |")
    print("|---|---:|---:|---:|---:|")
    for name in names:
        graph, members = group(folder, name)
        total = graph.subgraph(members).number_of_edges()
        side = cheaper_side(graph, members, 80)
        for share in _SHARES:
            budget = int(share * side)
            in_turn, ours = (
                len(crawl(graph, members, "dataset", budget=budget, **options)[0])
                for options in (_IN_TURN, {})
            )
            found = (in_turn, ours, _best_side(graph, members, budget))
            print(f"| {name} | {share:.0%} | {' | '.join(f'{n / total:.2f}' for n in found)} |", flush=True)


def _best_side(graph, members, budget):
    """The expected ties on the best pages of the better side, if each list's ties were known."""
    ties = graph.subgraph(members)
    totals = []
    for side in ("in_degree", "out_degree"):
        pages = [
            getattr(ties, side)[node] * min(80, length - start) / length
            for node, length in getattr(graph, side)(members)
            for start in range(0, length, 80)
        ]
        totals.append(sum(sorted(pages, reverse=True)[:budget]))
    return max(totals)
