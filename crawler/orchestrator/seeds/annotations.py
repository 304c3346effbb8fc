"""The values from the user's tables: who has which, and which row wins where two disagree."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from adapters.files.lists.account_tables import AccountRow
from adapters.files.tables.table import cell_text
from adapters.text import counted, printable
from crawler.attributes import Attribute, AttributeUpdate, Origin, TableValue
from crawler.store.transaction import Transaction

log = logging.getLogger("outprobe")

_MOST_WARNINGS = 20

Holder = int | str
"""Whatever has a value: a node, or a seed that has not given one yet."""


class Claim(NamedTuple):
    """The row that a value comes from. Of two for one account, the lesser wins."""

    is_of_group: bool
    """The row names a pack, a list or a tag, and so gives way to an account's own."""
    order: float
    """Its place among this run's rows. One that has waited since an earlier run comes last."""
    label: str


_STORED = Claim(is_of_group=False, order=-1, label="an earlier row")


class Annotations:
    """Holds every value in memory, and gives those that have changed to a transaction.

    A new table replaces stored values. A value that has waited since an earlier run only fills a gap.
    """

    def __init__(self, stored: Iterable[tuple[Attribute, Holder, TableValue]]) -> None:
        self.kinds: dict[str, type] = {}
        self._values: defaultdict[str, dict[Holder, TableValue]] = defaultdict(dict)
        self._claims: defaultdict[str, dict[Holder, Claim]] = defaultdict(dict)
        self._unsaved: defaultdict[str, set[Holder]] = defaultdict(set)
        self._emptied: set[int] = set()
        self.seeds: set[str] = set()
        """Those that hold values."""
        self.nodes_by_seed: dict[str, int] = {}
        """The node that the crawl already has under a seed's name, and that gets the same values."""
        self.replaced = 0
        """How many stored values of accounts have been changed."""

        self._disagreements: dict[tuple[str, str], list[str]] = {}
        """The columns in which two rows differ, by the label of the row that won and that of the other."""
        self._warned_of = 0

        for attribute, holder, value in stored:
            self.kinds[attribute.name] = attribute.kind
            self._set(attribute.name, holder, value)

    def give(self, holder: Holder, row: AccountRow, order: int, *, is_of_group: bool = False) -> None:
        """Takes a row's values. Call `retype` for each column once all rows of the table are given."""
        claim = Claim(is_of_group, order, f"{row.place} ({printable(row.name, 60)})")
        for name, value in row.values.items():
            self._offer(name, holder, value, claim)

    def retype(self, name: str) -> None:
        """Gives a column the narrowest type that fits its values, old and new."""
        kinds = set(map(type, self._values[name].values()))
        if not kinds:
            return
        kind = _common_kind(kinds)
        if kind is not self.kinds.get(name):
            self._unsaved[name].update(self._values[name])
        self.kinds[name] = kind

    def hand_over(self, seed: str, nodes: Iterable[int], *, is_group: bool) -> None:
        """Gives the values that have waited with a seed to the accounts that it has turned out to name."""
        if seed not in self.seeds:
            return
        self.seeds.remove(seed)
        nodes = list(nodes)
        of_earlier_run = Claim(is_group, math.inf, f"the row of {printable(seed, 60)}")

        for name, values in self._values.items():
            if seed not in values:
                continue
            value = values.pop(seed)
            claim = self._claims[name].pop(seed, of_earlier_run)._replace(is_of_group=is_group)
            self._unsaved[name].discard(seed)
            for node in nodes:
                self._offer(name, node, value, claim)

    def move(self, old: int, new: int) -> None:
        """Takes all values from one account, and gives another those that it lacks."""
        self._emptied.add(old)
        for name, values in self._values.items():
            self._unsaved[name].discard(old)
            value = values.pop(old, None)
            if value is not None and new not in values:
                self._set(name, new, value)
                self._unsaved[name].add(new)

    def write_to(self, transaction: Transaction) -> None:
        if self._emptied:
            transaction.attributes.append(AttributeUpdate(Origin.TABLE, (), erased=self._emptied))
            self._emptied = set()

        for name, kind in self.kinds.items():
            if self._unsaved[name]:
                self._write_column(Attribute(name, kind, Origin.TABLE), transaction)
        self._unsaved.clear()

    def warn_of_disagreements(self) -> None:
        """Warns of those that have come to light since the last call."""
        if len(self._disagreements) == self._warned_of:
            return
        new = list(self._disagreements.items())[self._warned_of :]
        self._warned_of += len(new)

        for (kept, other), names in new[:_MOST_WARNINGS]:
            columns = printable(", ".join(names))
            log.warning("Two rows for one account disagree on %s. Kept %s, and not %s.", columns, kept, other)
        if len(new) > _MOST_WARNINGS:
            log.warning(
                "%s of rows disagree in the same way.", counted(len(new) - _MOST_WARNINGS, "more pair")
            )

    def _offer(self, name: str, holder: Holder, value: TableValue, claim: Claim) -> None:
        known = self._values[name].get(holder)
        differs = known is not None and _as_text(known) != _as_text(value)
        rival = self._claims[name].get(holder)
        if rival is None and known is not None and claim.order == math.inf:
            rival = _STORED

        if rival is None:
            if differs and isinstance(holder, int):
                self.replaced += 1
        elif differs and rival.is_of_group == claim.is_of_group:
            self._note_disagreement(name, min(rival, claim), max(rival, claim))

        if rival is None or claim < rival:
            self._set(name, holder, value)
            self._claims[name][holder] = claim
            self._unsaved[name].add(holder)

    def _set(self, name: str, holder: Holder, value: TableValue) -> None:
        self._values[name][holder] = value
        if isinstance(holder, str):
            self.seeds.add(holder)

    def _note_disagreement(self, name: str, kept: Claim, other: Claim) -> None:
        names = self._disagreements.setdefault((kept.label, other.label), [])
        if name not in names:
            names.append(name)

    def _write_column(self, attribute: Attribute, transaction: Transaction) -> None:
        name = attribute.name
        convert = _as_text if attribute.kind is str else attribute.kind
        update = AttributeUpdate(Origin.TABLE, (attribute,))
        for holder in self._unsaved[name]:
            value = convert(self._values[name][holder])
            if isinstance(holder, str):
                transaction.seed_values.append((holder, name, value, self.nodes_by_seed.get(holder)))
            else:
                update.put(holder, (value,))
        transaction.columns.append(attribute)
        transaction.attributes.append(update)


def _common_kind(kinds: set[type]) -> type:
    if kinds == {int, float}:
        return float
    if len(kinds) > 1:
        return str
    return next(iter(kinds))


def _as_text(value: TableValue) -> str:
    """The value as an export would write it, which is how values of different types are compared."""
    if isinstance(value, bool):
        return str(value).lower()
    return cell_text(value)
