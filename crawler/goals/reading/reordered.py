"""Notices a list whose order changed between two of its pages, and has it read once more."""

from array import array

from adapters.clock import Clock
from adapters.contract import Adapter
from crawler.goals.contract import FetchedPage
from crawler.goals.reading.first import FirstReading
from crawler.graph import COMPLETE
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal


class CheckedReading(FirstReading):
    """A first reading that does not call a list complete when its count shows that an entry was skipped.

    BookWyrm orders a list by its entries' last edits. An edit between two pages makes one entry come twice,
    and another not at all.
    """

    def __init__(self, state: CrawlState, clock: Clock, adapter: Adapter) -> None:
        super().__init__(state, clock, live=adapter.traits.live)
        self._adapter = adapter
        self._seen: dict[ListId, array[int]] = {}
        """Hashes of the entries so far, for each list that this run began and that may be reordered."""

    def add_page(self, fetched: FetchedPage) -> None:
        super().add_page(fetched)
        if not self._may_be_reordered(fetched):
            return

        list_id = fetched.list_id
        if fetched.cursor is None:
            self._seen[list_id] = array("q")
        if list_id in self._seen:
            self._seen[list_id].extend(hash(entry.key) for entry in fetched.page.neighbours)
        if fetched.page.cursor is not None:
            return

        seen = self._seen.pop(list_id, None)
        repeated_nothing = seen is not None and len(set(seen)) == len(seen)
        if not repeated_nothing and self._has_gap(list_id):
            self._state.lists.reopen(*list_id)

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        self._seen.pop(list_id, None)
        super().give_up(list_id, refusal)

    def _may_be_reordered(self, fetched: FetchedPage) -> bool:
        is_only_page = fetched.cursor is None and fetched.page.cursor is None
        if is_only_page or not self._live:
            return False
        node, _ = fetched.list_id
        shape = self._adapter.list_shape(self._state.nodes.account(node))
        return not (shape.steady or shape.newest_first)

    def _has_gap(self, list_id: ListId) -> bool:
        """Whether the list's pages, in any run, repeated an entry and gave fewer accounts than its count."""
        node, direction = list_id
        if self._state.graph.state[direction][node] != COMPLETE:
            return False

        graph = self._state.graph.snapshot()
        is_its_page = (graph.log.node == node) & (graph.log.direction == direction)
        entries_read = graph.log.entries[is_its_page].sum()
        accounts = graph.known[direction, node]
        if entries_read >= 2 * accounts:  # it was read twice, and two readings would not skip the same entry
            return False
        return bool(accounts < min(entries_read, graph.counts[direction, node]))
