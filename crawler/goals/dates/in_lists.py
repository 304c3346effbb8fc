"""Where a list's pages carry dates, only the lists that were read without `--dates` cost anything."""

import numpy as np

from crawler.goals.contract import Errand
from crawler.goals.dates.reading import MOST_AT_ONCE, DateReading, Readings
from crawler.goals.dates.record import row_of
from crawler.graph import COMPLETE, FOLLOWERS, FOLLOWING
from crawler.graph.working import view
from crawler.state.lists import ListId

_OTHER_END = {FOLLOWERS: FOLLOWING, FOLLOWING: FOLLOWERS}


class RereadPlanner:
    """Has the lists read again that showed a follow and not its date."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self._graph = readings.state.graph

    def plan(self, goal_needs: float) -> list[Errand]:
        """These go before the goal's next round, whether or not it has work."""
        self._begin_readings()
        return [*self._readings.ready()[:MOST_AT_ONCE]]

    def requests_needed(self) -> int:
        return sum(map(self._pages_left, self._readings.unfinished()))

    def _pages_left(self, reading: DateReading) -> int:
        node, direction = reading.list_id
        return max(1, self._graph.pages[direction][node] - reading.pages)

    def _begin_readings(self) -> None:
        """Both ends' lists may show a follow. One that was read whole spares the other."""
        under_way = {reading.list_id for reading in self._readings.unfinished()}
        whole: set[ListId] = set()
        for list_id, entries in self._lists_without_dates():
            node, direction = list_id
            other_end = _OTHER_END[direction] if self._graph.directed else direction
            sought = [entry for entry in entries if (entry, other_end) not in whole]
            if not sought or list_id in under_way:
                continue
            self._readings.begin(list_id, sought, stop_early=True)
            if self._graph.state[direction][node] == COMPLETE:
                whole.add(list_id)

    def _lists_without_dates(self) -> list[tuple[ListId, list[int]]]:
        """Each list that has been read, with its undated entries. Those with the most come first."""
        unasked = self._readings.record.unasked(self._graph.snapshot().arcs)
        by_direction = {FOLLOWING: unasked}
        if self._graph.directed:
            by_direction[FOLLOWERS] = unasked.T.tocsr()

        lists = []
        for direction, matrix in by_direction.items():
            was_read = view(self._graph.pages[direction]) > 0
            nodes = np.flatnonzero(was_read & (np.diff(matrix.indptr) > 0))
            lists += [((node, direction), row_of(matrix, node)) for node in nodes.tolist()]
        return sorted(lists, key=lambda each: len(each[1]), reverse=True)
