"""Which of a strategy's picks to read now, and which to leave in the hope of better ones.

Picks are taken in the strategy's order, each if its host has room. A pick that finds its host full is
*waiting*. Whatever is taken after it spends budget that could have gone to its like, and so trades yield
for time. Taking stops where that trade costs more than the time is worth, unless a deadline needs more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from crawler.orchestrator.scheduling.load import Effort, Load
from crawler.state.hosts import Host


class Limit(NamedTuple):
    """One of a host's two rate limits: on all its requests, or on the later pages of lists."""

    host: Host
    on_later_pages: bool


@dataclass(kw_only=True)
class Admission:
    """Fills one round. Amounts are in requests, and count what will be read before the horizon."""

    loads: dict[Host, Load]
    """Of the hosts that have work."""
    new_load: Callable[[Host], Load]
    waiting: dict[Limit, float]
    """The worth of the best pick that each limit holds back. It starts as the last round left it."""
    worth_of_a_second: float
    needed: float
    """To keep to a deadline."""
    affordable: float
    seconds_of_work: float
    """As much as `--concurrency` leaves time for, over all hosts."""

    def __post_init__(self) -> None:
        self.waiting = {limit: worth for limit, worth in self.waiting.items() if self._is_reached(limit)}
        for load in self.loads.values():
            self._count(load.in_time, load)

    @property
    def is_full(self) -> bool:
        return self.affordable <= 0 or self.seconds_of_work <= 0

    def wants(self, worth: float) -> bool:
        """Whether to go on to a pick of this worth."""
        if self.is_full:
            return False
        return self.needed > 0 or self._forgone(worth) <= self.worth_of_a_second

    def offer(self, host: Host, effort: Effort, worth: float) -> bool:
        """Returns whether the pick fits on its host. One that does not is noted as waiting."""
        limits = [Limit(host, on_later_pages=False)]
        if effort.begun:
            limits.insert(0, Limit(host, on_later_pages=True))
        for limit in limits:
            if self._is_reached(limit):
                self.waiting.setdefault(limit, worth)
                return False
        return True

    def take(self, host: Host, effort: Effort, worth: float) -> None:
        if host in self.loads:
            counted = self.loads[host].in_time
        else:
            counted = 0.0
            self.loads[host] = self.new_load(host)
        load = self.loads[host]
        load.add(effort)
        self._count(load.in_time - counted, load)

        leaves_pages_waiting = effort.goes_on or load.later_room <= -1
        if effort.later_pages and leaves_pages_waiting:
            self.hold_back(host, worth)

    def hold_back(self, host: Host, worth: float) -> None:
        """Notes that later pages of this worth are waiting on a host that has work."""
        limit = Limit(host, on_later_pages=True)
        self.waiting[limit] = max(worth, self.waiting.get(limit, worth))

    def _is_reached(self, limit: Limit) -> bool:
        load = self.loads.get(limit.host)
        if load is None:
            return False
        room = load.later_room if limit.on_later_pages else load.room
        return room <= 0

    def _count(self, requests: float, load: Load) -> None:
        self.needed -= requests
        self.affordable -= requests
        self.seconds_of_work -= requests * load.pace.request

    def _forgone(self, worth: float) -> float:
        """The yield given up for each second saved, by reading picks of this worth instead of waiting."""
        forgone = 0.0
        for limit, better in self.waiting.items():
            load = self.loads[limit.host]
            if better > worth and load.seconds:
                seconds = load.pace.later_page if limit.on_later_pages else load.pace.request
                forgone += (better - worth) / seconds
        return forgone
