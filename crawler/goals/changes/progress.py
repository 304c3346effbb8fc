"""The passes that are under way. Each is saved with every page, so that a later run can go on with it."""

from array import array
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

import orjson

from crawler.goals.changes.history.watched import WatchedLists
from crawler.graph import ERASED, UNKNOWN
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, PassRow
from crawler.store.transaction import Transaction


@dataclass
class PassProgress:
    """How far a pass has got. It is stored as JSON, under these names."""

    began: float
    """When its first page was asked for."""
    gap: float
    """The follows, less the unfollows, that were suspected then."""
    pages: int = 0
    found: int = 0
    """How many edges it has added or removed."""
    count: float = UNKNOWN
    """How many entries a fresh count promised at the first page."""
    at_top: bool = True
    """Whether all the entries so far are new to the list."""
    repeated: bool = False
    """Whether an entry has come twice, which shows that the pages have shifted."""


@dataclass
class Pass:
    """One reading of a watched list, from its top."""

    progress: PassProgress
    cursor: str | None = None
    seen: set[int] = field(default_factory=set)


class OpenPasses:
    """The `passes` table in memory: at most one pass for each watched list."""

    def __init__(self, rows: Iterable[PassRow], watched: WatchedLists) -> None:
        self._watched = watched
        self._passes: dict[ListId, Pass] = {}
        self._changed: set[ListId] = set()

        for row in rows:
            list_id = (row.node, DIRECTION_NAMES.index(row.direction))
            progress = PassProgress(**orjson.loads(row.progress))
            self._passes[list_id] = Pass(progress, row.cursor, seen=set(array("i", row.seen)))

    def lists(self) -> list[ListId]:
        return list(self._passes)

    def get(self, list_id: ListId) -> Pass | None:
        return self._passes.get(list_id)

    def put(self, list_id: ListId, pass_: Pass) -> None:
        """Keeps a pass, and has the next commit save it."""
        self._passes[list_id] = pass_
        self._changed.add(list_id)

    def discard(self, list_id: ListId) -> None:
        self._passes.pop(list_id, None)
        self._changed.add(list_id)

    def merge(self, node: int, into: int) -> None:
        """Puts `into` in the place of `node`, when the two prove to be one account."""
        for list_id, pass_ in list(self._passes.items()):
            owner, _ = list_id
            if owner == node:
                del self._passes[list_id]
            elif node in pass_.seen and into != ERASED:
                pass_.seen.remove(node)
                pass_.seen.add(into)
                self._changed.add(list_id)

    def write_to(self, transaction: Transaction) -> None:
        for list_id in self.lists():
            if list_id not in self._watched:  # its owner has opted out
                self.discard(list_id)

        for node, direction in self._changed:
            key = (node, DIRECTION_NAMES[direction])
            pass_ = self._passes.get((node, direction))
            if pass_ and pass_.cursor is not None:
                progress = orjson.dumps(asdict(pass_.progress)).decode()
                transaction.add(PassRow(*key, pass_.cursor, progress, array("i", pass_.seen).tobytes()))
            else:
                transaction.deleted[PassRow].append(key)
        self._changed = set()
