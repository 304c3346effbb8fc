"""What each host is like and what it has been given, as the next round needs to know."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from crawler.chooser import Pick
from crawler.graph import OPEN
from crawler.graph.hosts import ObservedHosts
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.pace import Pace
from crawler.orchestrator.queue import Lane, WorkQueue
from crawler.orchestrator.scheduling.load import Effort, Load
from crawler.state.hosts import Host

_LONGEST_STEP = 4
"""In requests. A step that takes longer shows that its host is slower than was thought."""
_MOST_BEGUN = 64
"""Lists in mid-read on one host, beyond which it is given no others."""


class Survey:
    def __init__(self, parts: RunContext, queue: WorkQueue) -> None:
        self._state, self._adapter, self._queue = parts.state, parts.adapter, queue
        self._told = np.zeros((4, 0), np.int32)
        """By host: page size, extra requests, meeting cost, and the requests it had had by then."""

    def hosts(self) -> ObservedHosts:
        """A meeting that is under way costs the next pick nothing."""
        hosts, nodes = self._state.hosts.by_number, self._state.nodes
        of_node, located = view(nodes.host_numbers).copy(), np.flatnonzero(view(nodes.located))
        self._refresh(of_node, located)
        page_size, extra_requests, meeting_cost = self._told[:3].copy()
        meeting_cost[[host.number for host in self._queue.lanes]] = 0
        answered = np.array([host.answered for host in hosts], bool)
        answered[of_node[located]] = True
        return ObservedHosts(
            of_node=of_node,
            hints=view(nodes.hints).copy(),
            page_size=page_size,
            extra_requests=extra_requests,
            meeting_cost=meeting_cost,
            answered=answered,
            failures=np.array([host.failures or bool(host.closed) for host in hosts], np.int32),
        )

    def setup_cost(self, hosts: ObservedHosts) -> NDArray[np.uint8]:
        look_up = (view(self._state.nodes.located) == 0) * self._adapter.traits.lookup_cost
        return np.asarray((hosts.meeting_cost[hosts.of_node] + look_up).clip(max=255), np.uint8)

    def loads(self, now: float, horizon: float) -> dict[Host, Load]:
        return {host: self._load(lane, now, horizon) for host, lane in self._queue.lanes.items()}

    def new_load(self, host: Host, horizon: float) -> Load:
        return Load(self._queue.paces.of(host), horizon, self._adapter.host_cost(host.name))

    def effort_of(self, pick: Pick) -> Effort:
        directions = self._state.graph.directions if pick.direction is None else (pick.direction,)
        return self._effort(pick.node, directions, pick.last_page)

    def _load(self, lane: Lane, now: float, horizon: float) -> Load:
        load = self.new_load(lane.host, horizon)
        if lane.steps:
            at_best = (now - lane.steps[0].began) / _LONGEST_STEP
            load.pace = Pace(*(max(seconds, at_best) for seconds in load.pace))
        elif load.pace.later_page < (pause := lane.due - now) < math.inf:
            load.seconds = max(0.0, horizon - pause)
        for job in lane.jobs:
            load.add(self._effort(job.node, job.directions, job.last_page))
        if len(lane.later) >= _MOST_BEGUN * self._adapter.traits.host_concurrency:
            load.first_requests += max(0.0, load.room)
        return load

    def _effort(self, node: int, directions: Iterable[int], last_page: int | None) -> Effort:
        """Of reading these lists up to `last_page`, or to their ends."""
        graph, nodes = self._state.graph, self._state.nodes
        number = nodes.host_numbers[node]
        size, extra = self._told[:2, number].tolist() if number < self._told.shape[1] else (0, 0)
        requests = 0.0 if nodes.located[node] else self._adapter.traits.lookup_cost
        later, begun, goes_on = 0.0, True, False
        for direction in directions:
            is_open = graph.state[direction][node] == OPEN  # one that was ended is read again from its top
            read = graph.pages[direction][node] * is_open
            claimed = math.ceil(graph.counts[direction][node] / size) if size and is_open else 1
            last = max(claimed, read + 1) if last_page is None else last_page
            pages = max(0, min(last, graph.max_pages or last) - read)
            starts = pages > 0 and not read
            requests += pages + extra * starts
            later += pages - starts
            begun &= read > 0
            goes_on |= claimed > last and pages > 0
        return Effort(max(1, requests), later, begun and later > 0, goes_on)

    def _refresh(self, of_node: NDArray[np.int32], located: NDArray[np.intp]) -> None:
        """Asks the adapter only about hosts that are new, or have had requests since."""
        hosts = self._state.hosts.by_number
        self._told = np.pad(self._told, ((0, 0), (0, len(hosts) - self._told.shape[1])), constant_values=-1)
        example = np.full(len(hosts), -1)
        example[of_node] = np.arange(len(of_node))
        example[of_node[located]] = located
        changed = (self._told[3] != [host.requests for host in hosts]) & (example >= 0)
        for number in np.flatnonzero(changed).tolist():
            host = hosts[number]
            shape = self._adapter.list_shape(self._state.nodes.account(example.item(number)))
            cost = self._adapter.host_cost(host.name)
            self._told[:, number] = shape.page_size or 0, shape.extra_requests, cost, host.requests
