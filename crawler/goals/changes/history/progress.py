"""The passes that are under way. Each page saves what it brought, so that a later run can go on."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field

import orjson

from crawler.goals.changes.history.node_set import NodeSet
from crawler.goals.changes.history.watched import WatchedLists
from crawler.graph import ERASED, UNKNOWN
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, PassRow, SeenRow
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
    found_below: int = 0
    """How many edges it has added that stood below an old entry."""
    lowest_new: list[tuple[int, float]] = field(default_factory=list)
    """The last few new entries at the top, which may be old ones that were left out, and when each came."""
    ended_empty: bool = False
    """Whether the list's last page had no entries."""
    asked_up_to: int = -1
    """Past the list's end: the last of the missing entries that the source was asked about."""


AT_THE_END = ""
"""The cursor of a pass that has read every page, and waits to hear about the entries that it has missed."""


class Pass:
    """One reading of a watched list, from its top."""

    def __init__(
        self, progress: PassProgress, cursor: str | None = None, saved: Sequence[SeenRow] = ()
    ) -> None:
        self.progress = progress
        self.cursor = cursor
        self.seen = _entries_of(saved)
        """Change it only through `see` and `replace`, which note what is to be saved."""
        self.saved_parts = len(saved)
        self._added = array("i")
        self._merged = array("i")

    def see(self, entry: int) -> bool:
        """Takes in an entry, and returns whether it is new to the pass."""
        is_new = self.seen.add(entry)
        if is_new:
            self._added.append(entry)
        return is_new

    def replace(self, entry: int, into: int) -> None:
        """Puts `into` in the place of an entry that was merged away."""
        self.seen.discard(entry)
        self._merged.append(entry)
        self.see(into)

    def take_part(self, node: int, direction: str) -> SeenRow:
        """What the pass has seen since the last call."""
        row = SeenRow(node, direction, self.saved_parts, self._added.tobytes(), self._merged.tobytes())
        self.saved_parts += 1
        self._added = array("i")
        self._merged = array("i")
        return row


class OpenPasses:
    """The tables `passes` and `seen` in memory: at most one pass for each watched list."""

    def __init__(self, rows: Iterable[PassRow], parts: Iterable[SeenRow], watched: WatchedLists) -> None:
        self._watched = watched
        self._passes: dict[ListId, Pass] = {}
        self._changed: set[ListId] = set()
        self._stored_parts: Counter[ListId] = Counter()
        """How many parts the file has for each list. They may be of a pass that has ended since."""

        saved: defaultdict[ListId, list[SeenRow]] = defaultdict(list)
        for part in parts:
            saved[_list_of(part)].append(part)
            self._stored_parts[_list_of(part)] += 1

        for row in rows:
            list_id = _list_of(row)
            progress = PassProgress(**orjson.loads(row.progress))
            self._passes[list_id] = Pass(progress, row.cursor, saved[list_id])

    def lists(self) -> list[ListId]:
        return list(self._passes)

    def at_their_end(self, node: int) -> list[tuple[ListId, Pass]]:
        """The account's passes that have no page left to read."""
        passes = {list_id: self._passes.get(list_id) for list_id in self._watched.lists_of(node)}
        return [(list_id, each) for list_id, each in passes.items() if each and each.cursor == AT_THE_END]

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
                self.discard(list_id)
            elif node in pass_.seen and into != ERASED:
                pass_.replace(node, into)
                self._changed.add(list_id)

    def write_to(self, transaction: Transaction) -> None:
        for list_id in self.lists():
            if list_id not in self._watched:  # its owner has opted out
                self.discard(list_id)

        for list_id in self._changed:
            self._write_pass(list_id, transaction)
        self._changed = set()

    def _write_pass(self, list_id: ListId, transaction: Transaction) -> None:
        """Saves the list's pass, if it has one, and deletes what an earlier pass has left."""
        node, direction = list_id
        key = (node, DIRECTION_NAMES[direction])
        pass_ = self._passes.get(list_id)
        parts_before = self._stored_parts.pop(list_id, 0)

        if pass_ and pass_.cursor is not None:
            progress = orjson.dumps(asdict(pass_.progress)).decode()
            transaction.add(PassRow(*key, pass_.cursor, progress))
            transaction.add(pass_.take_part(*key))
            self._stored_parts[list_id] = pass_.saved_parts
        else:
            transaction.deleted[PassRow].append(key)

        for part in range(self._stored_parts[list_id], parts_before):
            transaction.deleted[SeenRow].append((*key, part))


def _entries_of(parts: Sequence[SeenRow]) -> NodeSet:
    """What the parts come to. Their order does not matter, as a node that was merged away never returns."""
    entries = NodeSet(array("i", b"".join(part.added for part in parts)))
    for node in array("i", b"".join(part.merged for part in parts)):
        entries.discard(node)
    return entries


def _list_of(row: PassRow | SeenRow) -> ListId:
    return row.node, DIRECTION_NAMES.index(row.direction)
