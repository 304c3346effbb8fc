"""Seeded graphs of several families, each with its parameters drawn at random."""

import numpy as np

from adapters.files import GraphFile
from adapters.files.graph import Draft

FAMILIES = ("social", "teams", "audiences", "spatial", "catalogue", "growth")


def synthetic(family: str, seed: int) -> GraphFile:
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    size = int(_between(rng, 2_500, 90_000))
    ends = _BUILDERS[family](rng, size)
    directed = family in ("social", "audiences", "growth") and bool(rng.random() < 0.5)
    if directed:
        returned = rng.random(len(ends)) < rng.uniform(0, 0.1 if family == "audiences" else 0.9)
        ends = np.concatenate([ends, ends[returned, ::-1]])
    used, ends = np.unique(ends, return_inverse=True)
    return Draft(family, list(map(str, used)), ends.reshape(-1, 2).astype(np.int32)).finish(directed)


def _between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _weights(rng, size, spread):
    """Heavy-tailed, as a power law or a log-normal, with no node holding most of the total."""
    weights = np.exp(
        spread * (0.62 * rng.exponential(size=size) if rng.random() < 0.5 else rng.normal(size=size))
    )
    return np.minimum(weights, weights.sum() * _between(rng, 0.003, 0.05))


def _groups(rng, size, typical):
    """Each node's group, as a run of consecutive numbers. Their sizes vary widely."""
    lengths = np.ceil(typical * rng.lognormal(size=size)).astype(int)
    return np.searchsorted(lengths.cumsum(), np.arange(size), side="right")


def _draw(rng, weights, number):
    return np.searchsorted(weights.cumsum(), rng.random(number) * weights.sum()).clip(max=len(weights) - 1)


def _partners(rng, sources, weights, levels, mixing):
    """A partner for each source, by weight: from its group at one of the levels, or from anywhere."""
    total = np.concatenate([[0], weights.cumsum()])
    low = np.zeros(len(sources))
    high = np.full(len(sources), total[-1])
    outward = np.minimum(1, mixing * (weights[sources] / weights.mean()) ** rng.uniform(0, 0.4))
    level = np.where(rng.random(len(sources)) < outward, -1, rng.integers(len(levels), size=len(sources)))
    for index, groups in enumerate(levels):
        here = level == index
        low[here] = total[np.searchsorted(groups, groups[sources[here]])]
        high[here] = total[np.searchsorted(groups, groups[sources[here]], side="right")]
    return (np.searchsorted(total, rng.uniform(low, high), side="right") - 1).clip(max=len(weights) - 1)


def _with_triangles(rng, ends, share):
    """Adds edges from nodes to friends of their friends."""
    both = np.concatenate([ends, ends[:, ::-1]])
    both = both[np.argsort(both[:, 0], kind="stable")]
    first = both[rng.integers(len(both), size=int(share * len(ends)))]
    low, high = (np.searchsorted(both[:, 0], first[:, 1], side=side) for side in ("left", "right"))
    kept = rng.random(len(first)) < (high - low) ** -rng.uniform(0, 0.5)
    return np.concatenate([ends, np.stack([first[:, 0], both[rng.integers(low, high), 1]], axis=1)[kept]])


def _social(rng, size):
    """Nested communities of unequal density, often with a fringe of accounts that have one friend."""
    levels = [_groups(rng, size, _between(rng, 8, 100)), _groups(rng, size, size / _between(rng, 5, 100))]
    weights = _weights(rng, size, rng.uniform(0.8, 1.6))
    for groups in levels:
        weights *= rng.lognormal(sigma=rng.uniform(0, 0.6), size=size)[groups]
    popularity = weights * rng.lognormal(sigma=rng.uniform(0, 0.8), size=size)
    sources = _draw(rng, weights ** rng.uniform(0.6, 1), int(size * _between(rng, 1.5, 12)))
    mixing = _between(rng, 0.05, 0.9)
    core = np.stack([sources, _partners(rng, sources, popularity, levels, mixing)], axis=1)
    hosts = _draw(
        rng, popularity * rng.lognormal(sigma=rng.uniform(0, 1.5), size=size), int(size * rng.random() ** 2)
    )
    fringe = np.stack([size + np.arange(len(hosts)), hosts], axis=1)
    return np.concatenate([_with_triangles(rng, core, _between(rng, 0.05, 1.5)), fringe])


def _teams(rng, size):
    """Overlapping cliques, like co-authors."""
    levels = [_groups(rng, size, _between(rng, 5, 30)), _groups(rng, size, _between(rng, 50, 1000))]
    weights = _weights(rng, size, rng.uniform(0.7, 1.4))
    leaders = _draw(rng, weights, int(size * _between(rng, 0.4, 1.5)))
    members = 1 + rng.geometric(rng.uniform(0.3, 0.6), len(leaders))
    mixing = _between(rng, 0.02, 0.3)
    seats = [leaders] + [_partners(rng, leaders, weights, levels, mixing) for _ in range(11)]
    pairs = [np.stack([seats[a], seats[b]], axis=1)[members > b] for b in range(len(seats)) for a in range(b)]
    return np.concatenate(pairs)


def _audiences(rng, size):
    """Many quiet accounts that point at a few loud ones, like retweets."""
    levels = [_groups(rng, size, size / _between(rng, 3, 300))]
    activity = _weights(rng, size, rng.uniform(0.8, 1.6))
    popularity = _weights(rng, size, rng.uniform(1.6, 3)) * activity ** rng.uniform(0, 0.7)
    sources = np.concatenate([np.arange(size), _draw(rng, activity, int(size * _between(rng, 0.3, 4)))])
    return np.stack([sources, _partners(rng, sources, popularity, levels, _between(rng, 0.05, 0.7))], axis=1)


def _spatial(rng, size):
    """Nodes on a ring, where heavier ones reach further."""
    weights = _weights(rng, size, rng.uniform(0.5, 1.5))
    total = weights.cumsum()
    sources = _draw(rng, weights, int(size * _between(rng, 2, 10)))
    reach = weights[sources] * 10 * rng.pareto(rng.uniform(0.4, 1.5), len(sources))
    places = (total[sources] + reach * rng.choice([-1, 1], len(sources))) % total[-1]
    ends = np.stack([sources, np.searchsorted(total, places)], axis=1)
    return _with_triangles(rng, ends, rng.uniform(0, 0.7))


def _catalogue(rng, size):
    """Every item names a few similar ones, and some are named often."""
    levels = [_groups(rng, size, _between(rng, *span)) for span in ((3, 8), (5, 30), (30, 300))]
    sources = np.repeat(np.arange(size), rng.binomial(rng.integers(3, 9), 0.7, size))
    weights = _weights(rng, size, rng.uniform(0.7, 1.6))
    ends = np.stack([sources, _partners(rng, sources, weights, levels, _between(rng, 0.01, 0.15))], axis=1)
    return _with_triangles(rng, ends, rng.uniform(0, 0.6))


def _growth(rng, size):
    """Newcomers attach to the well connected, and then to friends of those."""
    closing = rng.uniform(0, 0.9)
    uniform = rng.uniform(0, 0.5)
    links = rng.geometric(1 / _between(rng, 1.5, 8), size).tolist()
    draws = iter(rng.random((sum(links), 3)).tolist())
    friends = [[1], [0]]
    ends = [0, 1]
    for node in range(2, size):
        mine = []
        for _ in range(links[node]):
            close, anywhere, which = next(draws)
            if mine and close < closing:
                pool = friends[mine[-1]]
            elif anywhere < uniform:
                pool = range(node)
            else:
                pool = ends
            mine.append(pool[int(which * len(pool))])
        friends.append(mine)
        for friend in mine:
            friends[friend].append(node)
            ends += (node, friend)
    return np.array(ends).reshape(-1, 2)


_BUILDERS = dict(zip(FAMILIES, (_social, _teams, _audiences, _spatial, _catalogue, _growth), strict=True))
