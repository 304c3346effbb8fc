"""How much the latest requests have found."""

from collections import deque

WINDOW = 200


class RecentYield:
    def __init__(self, requests: int, nodes: int) -> None:
        self._marks = deque([(requests, nodes)])

    def mark(self, requests: int, nodes: int) -> None:
        marks = self._marks
        if requests > marks[-1][0]:
            marks.append((requests, nodes))
        while len(marks) > 1 and requests - marks[1][0] >= WINDOW:
            marks.popleft()

    @property
    def per_request(self) -> float:
        (old_requests, old_nodes), (requests, nodes) = self._marks[0], self._marks[-1]
        return (nodes - old_nodes) / max(1, requests - old_requests)

    def is_below(self, least: float) -> bool:
        """Never before a whole window of requests has been made."""
        return self._marks[-1][0] - self._marks[0][0] >= WINDOW and self.per_request < least
