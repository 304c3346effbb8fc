"""Loads the history of a crawl, and joins it to the crawl's state."""

from collections.abc import Sequence

from crawler.goals.changes.history.first_readings import EdgesByList, FirstReadings
from crawler.goals.changes.history.leavers import Leavers
from crawler.goals.changes.history.progress import OpenPasses
from crawler.goals.changes.history.record import History
from crawler.goals.changes.history.watched import NEVER
from crawler.graph import WorkingGraph
from crawler.graph.links import Ids
from crawler.state import CrawlState
from crawler.state.history import HistoryHooks
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, CountRow, DoubtRow, LeaverRow, PassRow, SeenRow, WatchedRow
from crawler.store.stored import Stored


class WatchHooks(HistoryHooks):
    """The hooks of a crawl that watches lists. They pass on to its `History` what any goal reads."""

    def __init__(self, graph: WorkingGraph, stored: Stored) -> None:
        self.history = _stored_history(graph, stored)
        self.first_readings = FirstReadings(graph, self.history, stored)
        self.open_passes = OpenPasses(stored.rows(PassRow), stored.rows(SeenRow), self.history.watched)
        graph.on_merge.append(self.open_passes.merge)

    def is_watched(self, list_id: ListId) -> bool:
        return list_id in self.history.watched

    def add_first_page(self, list_id: ListId, entries: Sequence[int], round_at: float, now: float) -> None:
        self.first_readings.add_page(list_id, entries, round_at, now)

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        self.history.out_of_date.update(sources.tolist(), targets.tolist())


def load_history(state: CrawlState, stored: Stored) -> None:
    """Gives the state its history, if the crawl watches any list or is about to."""
    is_about_to_watch = state.members.rule.others == "read"
    if not is_about_to_watch and not stored.is_watching():
        return

    hooks = WatchHooks(state.graph, stored)
    state.history = hooks
    state.on_commit += [hooks.history.write_to, hooks.open_passes.write_to]
    hooks.history.edits.on_edit = state.members.note_edited_edge
    state.members.depths.before_measuring = hooks.history.edits.update_graph

    watched = hooks.history.watched
    whole_times = zip(watched.node, watched.whole_at, strict=True)
    state.members.once_read.update(node for node, whole_at in whole_times if whole_at != NEVER)


def _stored_history(graph: WorkingGraph, stored: Stored) -> History:
    history = History(graph, Leavers(stored.rows(LeaverRow)), stored.first_round_at())
    rows = {(row.node, DIRECTION_NAMES.index(row.direction)): row for row in stored.rows(WatchedRow)}
    edges = EdgesByList(graph, rows)
    for list_id, row in rows.items():
        history.watched.add(row, edges[list_id])

    history.count_log.load(stored.rows(CountRow))
    for doubt in stored.rows(DoubtRow):
        history.doubts.load(doubt)
    return history
