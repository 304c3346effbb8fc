"""What each host is like and what it has been given, as the next round needs to know."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from crawler.chooser import Pick
from crawler.graph import OPEN
from crawler.graph.hosts import ObservedHosts
from crawler.graph.working import copied, view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.queue import Lane, WorkQueue
from crawler.orchestrator.scheduling.load import Effort, Load
from crawler.state.hosts import Host

_MOST_SETUP = np.iinfo(np.uint8).max

# The rows of what the adapter has told of each host.
_PAGE_SIZE = 0
_EXTRA_REQUESTS = 1
_MEETING_COST = 2
_REQUESTS_THEN = 3
_ROWS = 4


class Survey:
    """Describes the hosts to the strategy, and works out how busy each is."""

    def __init__(self, run: RunContext, queue: WorkQueue) -> None:
        self._state = run.state
        self._adapter = run.adapter
        self._queue = queue
        self._told = np.zeros((_ROWS, 0), np.int32)

    def hosts(self) -> ObservedHosts:
        hosts = self._state.hosts.by_number
        nodes = self._state.nodes
        host_of = copied(nodes.host_numbers)
        located = np.flatnonzero(view(nodes.located))
        self._ask_adapter(host_of, located)

        meeting_cost = self._told[_MEETING_COST].copy()
        meeting_cost[[host.number for host in self._queue.lanes]] = 0  # those meetings are under way
        answered = np.array([host.answered for host in hosts], bool)
        answered[host_of[located]] = True
        return ObservedHosts(
            of_node=host_of,
            hints=copied(nodes.hints),
            page_size=self._told[_PAGE_SIZE].copy(),
            extra_requests=self._told[_EXTRA_REQUESTS].copy(),
            meeting_cost=meeting_cost,
            answered=answered,
            failures=np.array([host.failures or bool(host.closed) for host in hosts], np.int32),
        )

    def setup_cost(self, hosts: ObservedHosts) -> NDArray[np.uint8]:
        """For each node, the requests that must come before its first page."""
        if_located = hosts.meeting_cost.clip(max=_MOST_SETUP).astype(np.uint8)
        if_not = (
            (hosts.meeting_cost + self._adapter.traits.lookup_cost).clip(max=_MOST_SETUP).astype(np.uint8)
        )
        return np.where(view(self._state.nodes.located), if_located[hosts.of_node], if_not[hosts.of_node])

    def loads(self, now: float, horizon: float) -> dict[Host, Load]:
        return {host: self._load(lane, now, horizon) for host, lane in self._queue.lanes.items()}

    def new_load(self, host: Host, horizon: float) -> Load:
        return Load(self._queue.paces.of(host), horizon, self._adapter.host_cost(host.name))

    def effort_of(self, pick: Pick) -> Effort:
        directions = self._state.graph.directions if pick.direction is None else (pick.direction,)
        return self._effort(pick.node, directions, pick.last_page)

    def _load(self, lane: Lane, now: float, horizon: float) -> Load:
        load = self.new_load(lane.host, horizon)
        if not lane.running:
            load.seconds = _after_pause(load, pause=lane.due - now)
        for job in lane.jobs_of_rounds:
            load.add(self._effort(job.node, job.directions, job.last_page))
        return load

    def _effort(self, node: int, directions: Iterable[int], last_page: int | None) -> Effort:
        """Of reading these lists up to `last_page`, or to their ends."""
        graph = self._state.graph
        page_size, extra_requests = self._shape_of(node)
        requests = 0 if self._state.nodes.located[node] else self._adapter.traits.lookup_cost
        later_pages = 0
        all_begun = True
        goes_on = False
        for direction in directions:
            read, claimed = self._pages_read_and_claimed(node, direction, page_size)
            last = max(claimed, read + 1) if last_page is None else last_page
            pages = min(last, graph.max_pages or last) - read
            all_begun &= read > 0
            if pages <= 0:
                continue
            requests += pages
            later_pages += pages
            if not read:
                requests += extra_requests
                later_pages -= 1
            goes_on |= claimed > last
        return Effort(max(1, requests), later_pages, all_begun and later_pages > 0, goes_on)

    def _pages_read_and_claimed(self, node: int, direction: int, page_size: int) -> tuple[int, int]:
        graph = self._state.graph
        if graph.state[direction][node] != OPEN:  # a list that has ended is read again from its top
            return 0, 1
        read = graph.pages[direction][node]
        if not page_size:
            return read, 1
        return read, math.ceil(graph.counts[direction][node] / page_size)

    def _shape_of(self, node: int) -> tuple[int, int]:
        """The page size, or 0 where that is not known, and a list's extra requests."""
        number = self._state.nodes.host_numbers[node]
        if number >= self._told.shape[1]:
            return 0, 0
        return self._told.item(_PAGE_SIZE, number), self._told.item(_EXTRA_REQUESTS, number)

    def _ask_adapter(self, host_of: NDArray[np.int32], located: NDArray[np.intp]) -> None:
        """Asks only about hosts that are new, or have had requests since. One account speaks for each."""
        hosts = self._state.hosts.by_number
        new_hosts = len(hosts) - self._told.shape[1]
        self._told = np.pad(self._told, ((0, 0), (0, new_hosts)), constant_values=-1)

        example = np.full(len(hosts), -1, np.int32)
        example[host_of] = np.arange(len(host_of), dtype=np.int32)
        example[host_of[located]] = located
        has_changed = self._told[_REQUESTS_THEN] != [host.requests for host in hosts]
        for number in np.flatnonzero(has_changed & (example >= 0)).tolist():
            host = hosts[number]
            shape = self._adapter.list_shape(self._state.nodes.account(example.item(number)))
            meeting_cost = self._adapter.host_cost(host.name)
            self._told[:, number] = shape.page_size or 0, shape.extra_requests, meeting_cost, host.requests


def _after_pause(load: Load, pause: float) -> float:
    """The seconds that a host has left to work in, if it waits for longer than its pace explains."""
    if load.pace.later_page < pause < math.inf:
        return max(0.0, load.seconds - pause)
    return load.seconds
