"""All that the draws may know of a crawl, as arrays. None of it comes from the true graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from crawler.goals.estimate.draws import Floats, Marks, Nodes
from crawler.graph import COMPLETE, FOLLOWING, UNKNOWN, ObservedGraph
from crawler.graph.links import Pattern


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """A snapshot of the crawl. Arrays have an item for each node, or two rows for its lists."""

    graph: ObservedGraph
    member: Marks
    undecided: Marks
    """The accounts that a look-up could still show to be members."""
    can_read: Marks
    """The lists that a request could continue, as far as is known."""
    leads_on: Marks
    """The accounts whose lists may show new members. Under --depth, those at the last depth do not."""
    gives: Marks
    """The readable lists of members who lead on. Those not yet tried or judged are marked at random."""
    member_share: float
    """The share of members among the accounts that have been judged."""
    has_true_counts: Marks
    """The accounts whose counts come from their own server."""
    entries_read: Nodes
    page_size: Floats
    setup_cost: Floats
    """The requests that must come before an account's first page."""
    is_shuffled: bool
    """Whether the lists are in random order, so that any page is a fair sample of its list."""
    pays_by_account: bool = False
    """Whether the budget is in probes, so that an account costs one whatever its pages."""

    @cached_property
    def exists(self) -> Marks:
        """The lists that this kind of graph has."""
        exists = np.zeros((2, self.graph.size), bool)
        exists[list(self.graph.directions)] = True
        return exists

    @cached_property
    def has_count(self) -> Marks:
        return np.asarray(self.graph.counts != UNKNOWN)

    @cached_property
    def is_whole(self) -> Marks:
        """The lists whose entries are all known, whether from their own pages or from other lists."""
        fits_count = self.has_true_counts & (self.graph.counts == self.graph.known)
        return np.asarray((self.graph.state == COMPLETE) | fits_count | ~self.exists)

    @cached_property
    def is_unfinished(self) -> Marks:
        """The lists that have unknown entries, which a request could show."""
        return np.asarray(self.can_read & ~self.is_whole)

    @cached_property
    def unknown(self) -> Floats:
        """About how many of each list's entries are not known. With no count, it is as many as are known."""
        known = self.graph.known
        unknown = np.where(self.has_count, self.graph.counts - known, known + 1)
        return np.where(self.is_whole, 0.0, np.maximum(unknown, 0.5))

    @cached_property
    def entries_in_all(self) -> Floats:
        """For each account, the length of its lists together. It is infinite where that is not known."""
        counts = np.where(self.has_count, np.maximum(self.graph.counts, self.graph.known), np.inf)
        return np.asarray(np.where(self.exists, counts, 0).sum(axis=0))

    def entries(self, direction: int, nodes: Nodes) -> Pattern:
        """A row for each of the nodes, with the known entries of its list."""
        arcs = self.graph.arcs
        if direction == FOLLOWING:
            return arcs[nodes]
        return csr_array(arcs[:, nodes].T)

    def links_to(self, lists: Marks, nodes: Nodes) -> coo_array:
        """For each of the nodes, a row: how many of each account's marked lists are known to hold it."""
        links = csr_array((len(nodes), self.graph.size))
        for direction in self.graph.directions:
            opposite = 1 - direction if self.graph.directed else direction
            entries = self.entries(direction, nodes)
            is_marked = lists[opposite, entries.indices].astype(float)
            links = links + csr_array((is_marked, entries.indices, entries.indptr), links.shape)
        return links.tocoo()
