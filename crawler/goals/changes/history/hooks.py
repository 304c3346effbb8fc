"""Joins the record of changes to a crawl's state."""

from collections.abc import Sequence

from crawler.goals.changes.history.adoption import Adoption
from crawler.graph.links import Ids
from crawler.state import CrawlState
from crawler.state.history import HistoryHooks
from crawler.state.lists import ListId
from crawler.store.rows import PassRow
from crawler.store.stored import Stored


class Watch(HistoryHooks):
    """The watched lists of a crawl."""

    def __init__(self, state: CrawlState, stored: Stored) -> None:
        self.adoption = Adoption(state.graph, stored)
        self.stored_passes = list(stored.rows(PassRow))

    def is_watched(self, list_id: ListId) -> bool:
        return list_id in self.adoption.history.entries

    def add_first_page(self, list_id: ListId, entries: Sequence[int], round_at: float, now: float) -> None:
        self.adoption.add_page(list_id, entries, round_at, now)

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        self.adoption.history.merged.update(sources.tolist(), targets.tolist())

    def update_graph(self) -> None:
        self.adoption.history.update_graph()


def load_history(state: CrawlState, stored: Stored) -> None:
    """Does nothing for a crawl that watches no list and is not about to."""
    if state.members.rule.others != "read" and not stored.is_watching():
        return
    watch = state.history = Watch(state, stored)
    watched = watch.adoption.history.watched
    state.members.once_read = {node for node, at in zip(watched.node, watched.whole_at, strict=True) if at}
    state.on_commit.append(watch.adoption.history.write_to)
