"""What is known of each server."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import orjson

from crawler.store.rows import HostRow

_SAVED_AS_THEY_ARE = [name for name in HostRow._fields if name != "notes"]


@dataclass(slots=True, eq=False)
class Host:
    name: str
    number: int
    requests: int = 0
    refusals: int = 0
    failures: int = 0
    """In a row."""
    answered: bool = False
    """It has given an account or a page."""
    cool_until: float = 0.0
    closed: str | None = None
    """Why all its lists are closed, until `cool_until`."""
    cause: str | None = None
    """The `Cause` of that."""
    message: str | None = None
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def has_served(self) -> bool:
        """It has shown that it is a working server, if only by naming its software."""
        return self.answered or bool(self.notes.get("served"))

    def row(self) -> HostRow:
        fields = {name: getattr(self, name) for name in _SAVED_AS_THEY_ARE}
        return HostRow(**fields, notes=orjson.dumps(self.notes).decode())


class Hosts:
    """Also the adapter's `HostNotes`."""

    def __init__(self) -> None:
        self.by_number: list[Host] = []
        self.changed: set[Host] = set()
        self._by_name: dict[str, Host] = {}

    def __getitem__(self, name: str) -> Host:
        host = self._by_name.get(name)
        if host is None:
            host = self._by_name[name] = Host(name, len(self.by_number))
            self.by_number.append(host)
        return host

    def recall(self, host: str) -> Mapping[str, Any]:
        return self[host].notes

    def note(self, host: str, **values: Any) -> None:
        self[host].notes.update(values)
        self.changed.add(self[host])

    def cool(self, host: Host, now: float, seconds: float) -> None:
        """Never shortens a wait. Its start is kept, to show a later run that the clock has gone back."""
        if now + seconds > host.cool_until:
            host.cool_until, host.notes["cooled_at"] = now + seconds, now
        self.changed.add(host)

    def load(self, rows: Iterable[HostRow]) -> None:
        for row in rows:
            host = self[row.name]
            host.notes = orjson.loads(row.notes)
            for name in _SAVED_AS_THEY_ARE:
                setattr(host, name, getattr(row, name))

    def take_rows(self) -> list[HostRow]:
        changed, self.changed = self.changed, set()
        return [host.row() for host in changed]
