"""Each list's state and cursor."""

from collections.abc import Callable

from adapters.errors import usual_cause
from adapters.text import printable
from adapters.types import EndReason
from crawler.graph import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, OPEN, WorkingGraph
from crawler.state.refusal import Refusal
from crawler.state.retries import Retries
from crawler.store.rows import DIRECTION_NAMES, ListRow

ListId = tuple[int, int]
"""A node and a direction."""

_LONGEST_DETAIL = 200


class Lists:
    """Where each list's reading stands, with the rows that the next commit must write."""

    def __init__(self, graph: WorkingGraph) -> None:
        self._graph = graph
        self.directions = (FOLLOWERS, FOLLOWING) if graph.directed else (FOLLOWING,)
        """All that a node has, whether or not this crawl reads them."""
        self.cursors: dict[ListId, str] = {}
        self.retries = Retries()
        self.gone: set[int] = set()
        """Nodes whose lists ended because the account no longer exists."""
        self.on_end: Callable[[int], None] = lambda node: None
        self._rows: dict[ListId, ListRow] = {}

    def advance(self, node: int, direction: int, cursor: str, now: float) -> None:
        self.cursors[node, direction] = cursor
        self._rows[node, direction] = ListRow(node, DIRECTION_NAMES[direction], "open", cursor, read_at=now)

    def end(
        self, node: int, direction: int, reason: EndReason, now: float | None, detail: str | None = None
    ) -> None:
        """Ends the list for good."""
        self.close((node, direction), Refusal(reason, usual_cause(reason), detail), now)

    def end_all(self, node: int, reason: EndReason, now: float | None, detail: str | None = None) -> None:
        """Ends those of the node's lists that are open, for good."""
        self.close_all(node, Refusal(reason, usual_cause(reason), detail), now)

    def close(self, list_id: ListId, refusal: Refusal, now: float | None) -> None:
        """A list keeps its cursor if it will be tried again, or if its owner may withdraw an opt-out."""
        node, direction = list_id
        is_complete = refusal.reason is EndReason.COMPLETE
        self._graph.state[direction][node] = COMPLETE if is_complete else CLOSED
        if refusal.reason is EndReason.GONE:
            self.gone.add(node)
        else:
            self.gone.discard(node)
        self.on_end(node)

        may_open_again = refusal.retry_at is not None or refusal.reason is EndReason.OPTED_OUT
        if not may_open_again:
            self.cursors.pop(list_id, None)
        if refusal.retry_at is None:
            self.retries.clear(list_id)
        else:
            self.retries.add(list_id, refusal.retry_at)
        self._rows[list_id] = ListRow(
            node,
            DIRECTION_NAMES[direction],
            str(refusal.reason),
            self.cursors.get(list_id),
            detail=refusal.message and printable(refusal.message, _LONGEST_DETAIL),
            read_at=now,
            retry_at=refusal.retry_at,
            cause=None if is_complete else str(refusal.cause),
            refused_by=refusal.host,
        )

    def close_all(self, node: int, refusal: Refusal, now: float | None) -> None:
        for direction in self.directions:
            if self._graph.state[direction][node] == OPEN:
                self.close((node, direction), refusal, now)

    def without_retry(self, lists: set[ListId]) -> set[ListId]:
        """Those of `lists` that have no time to open again."""
        return {list_id for list_id in lists if list_id not in self.retries}

    def reopen(self, node: int, direction: int) -> None:
        self._graph.state[direction][node] = OPEN
        self.gone.discard(node)
        cursor = self.cursors.get((node, direction))
        self._rows[node, direction] = ListRow(node, DIRECTION_NAMES[direction], "open", cursor)

    def take_rows(self) -> list[ListRow]:
        rows = list(self._rows.values())
        self._rows = {}
        return rows
