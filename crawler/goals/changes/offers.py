"""Picks the best requests that a budget allows, whatever their kind."""

from typing import NamedTuple

import numpy as np

from crawler.goals.changes.arrays import Floats, Integers


class Offers(NamedTuple):
    """Lists that could be read and accounts that could be looked up, in columns."""

    nodes: Integers
    directions: Integers
    worth: Floats
    """The wrong edges that each of an offer's requests would correct."""
    cost: Floats
    """The requests that an offer takes."""

    @classmethod
    def join(cls, *parts: "Offers") -> "Offers":
        """All the offers of the parts, in the same order."""
        return cls(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))

    def take(self, places: Integers) -> "Offers":
        return Offers(self.nodes[places], self.directions[places], self.worth[places], self.cost[places])

    def best(self, least_worth: float, requests: float) -> Integers:
        """The places of the best offers that are worth enough, up to the one that uses up the requests."""
        places = _best_first(self.worth, least_worth)
        last = np.searchsorted(self.cost[places].cumsum(), requests)
        return places[: last + 1]

    def cutoff(self, least_worth: float, requests: float) -> float:
        """What the last of so many requests is worth, if the best are made first."""
        places = self.best(least_worth, requests)
        has_requests_to_spare = self.cost[places].sum() < requests
        if has_requests_to_spare or not len(places):
            return least_worth
        return float(self.worth[places[-1]])


def best_batches(worth: Floats, hosts: Integers, size: int, least_worth: float) -> list[Integers]:
    """Groups the nodes into batches of one host each, and returns those that are worth enough, best first."""
    nodes = np.flatnonzero(worth > 0)
    if not len(nodes):
        return []

    nodes = nodes[np.lexsort((-worth[nodes], hosts[nodes]))]  # by host, and within a host best first
    rank_in_host = np.arange(len(nodes)) - np.searchsorted(hosts[nodes], hosts[nodes])
    starts = np.flatnonzero(rank_in_host % size == 0)
    ends = np.append(starts[1:], len(nodes))

    totals = np.add.reduceat(worth[nodes], starts)
    return [nodes[starts[batch] : ends[batch]] for batch in _best_first(totals, least_worth)]


def _best_first(worth: Floats, least_worth: float) -> Integers:
    places = np.flatnonzero(worth >= least_worth)
    return places[np.argsort(-worth[places], kind="stable")]
