"""What the pages read so far say about each list."""

from functools import cached_property

import numpy as np

from crawler.graph import COMPLETE, ObservedGraph
from crawler.strategies.arrays import Flags, Floats, Indices, list_of_each_page
from crawler.strategies.list_sums import ListSums

WHOLE_LIST = 1e5
"""The length of a step that reads a list to its end. No count weighs more than this."""

_RECENT_PAGES = 200
_PAGES_THAT_SHOW_A_SIZE = 3


class ListStats:
    """The log of pages, summed up for each list. Every part of a round works from it."""

    def __init__(self, graph: ObservedGraph, page_size: int | None) -> None:
        self.graph = graph
        self.list_of_page = list_of_each_page(graph)
        self.total_pages = len(self.list_of_page)
        self.entries = ListSums(graph, graph.log.entries)
        self.new_nodes = ListSums(graph, graph.log.new_nodes)

        _, from_the_end = np.unique(self.list_of_page[::-1], return_index=True)
        is_last = np.zeros(self.total_pages, bool)
        is_last[::-1][from_the_end] = True
        self._last_yield = ListSums(graph, graph.log.new_nodes * is_last)

        self.ended = is_last & (graph.state.take(self.list_of_page) == COMPLETE)
        """Whether each page in the log ended its list."""
        self._is_full = ~self.ended & (graph.log.entries > 0)
        self._stated_page_size = page_size

    @cached_property
    def usual_page(self) -> float:
        """The entries on a full page, going by the latest ones."""
        full_pages = self.graph.log.entries[self._is_full][-_RECENT_PAGES:]
        if len(full_pages):
            return float(full_pages.mean())
        return float(self._stated_page_size or WHOLE_LIST)

    @cached_property
    def host_pages(self) -> Floats:
        """The entries on each host's full page: the adapter's guess, until its own pages show otherwise."""
        hosts = self.graph.hosts
        log = self.graph.log
        assert hosts is not None

        host = hosts.of_node[log.node[self._is_full]]
        longest = np.zeros(len(hosts), np.int32)
        np.maximum.at(longest, host, log.entries[self._is_full])

        guess = np.where(hosts.page_size > 0, hosts.page_size, self.usual_page)
        has_shown = np.bincount(host, minlength=len(hosts)) >= _PAGES_THAT_SHOW_A_SIZE
        return np.where(has_shown | (longest > guess), longest, guess)

    def page_length(self, lists: Indices) -> Floats:
        """The entries on each list's full page. Servers differ, so a begun list is judged by its own."""
        pages = self.graph.pages.take(lists)
        own = np.maximum(self.entries.take(lists) / np.maximum(pages, 1), 1)
        if self.graph.hosts is None:
            return np.where(pages > 0, own, self.usual_page)

        host = self.graph.hosts.of_node[lists % self.graph.size]
        return np.where(pages > 0, own, self.host_pages[host])

    def unread_entries(self, lists: Indices) -> Floats:
        """The entries left on each list if its count is true. It is negative where there is no count."""
        return np.asarray(self.graph.counts.take(lists) - self.entries.take(lists))

    def is_begun(self, lists: Indices) -> Flags:
        """Whether each list has had a page."""
        return self.graph.pages.take(lists) > 0

    def last_yield(self, lists: Indices) -> Floats:
        """The new nodes on each list's last page; 0 if it has had none."""
        return self._last_yield.take(lists).astype(float)
