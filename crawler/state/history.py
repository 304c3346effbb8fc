"""What the state tells the record of changes, in a crawl that keeps one."""

from collections.abc import Sequence

from crawler.graph.links import Ids
from crawler.state.lists import ListId


class HistoryHooks:
    """The points at which the record of changes hears from the crawl. Here they do nothing.

    Once a database watches any list, `goals.changes` puts its own in their place. That holds
    whatever the run's goal, since any first reading can add an edge to a watched list.
    """

    def is_watched(self, list_id: ListId) -> bool:
        """Whether the list is kept current."""
        return False

    def add_first_page(self, list_id: ListId, entries: Sequence[int], round_at: float, now: float) -> None:
        """Takes note of a page of a list's first reading, whose round began at `round_at`."""

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        """Takes note of edges that came from a sample."""
