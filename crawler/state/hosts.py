"""What is known of each server."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import orjson

from adapters.errors import Cause
from adapters.notes import shared_notes
from adapters.text import printable
from adapters.types import EndReason
from crawler.state.refusal import Refusal
from crawler.store.rows import HostRow

_SAVED_AS_THEY_ARE = [name for name in HostRow._fields if name not in ("notes", "endpoints")]


@dataclass(slots=True)
class Endpoint:
    """How one kind of request has fared on one host."""

    has_worked: bool = False
    strikes: int = 0
    """The accounts in a row for which it failed, though the host answered."""
    closure: Refusal | None = None
    """Why it was last closed, and until when."""
    last_account: int | None = None

    @property
    def closed_until(self) -> float:
        if self.closure is None:
            return 0.0
        return self.closure.retry_at or 0.0

    def recover(self) -> None:
        self.has_worked = True
        self.strikes = 0
        self.closure = None
        self.last_account = None

    def to_json(self) -> dict[str, Any]:
        """The message is left out, since it may name an account that is later forgotten."""
        stored: dict[str, Any] = {"has_worked": self.has_worked, "strikes": self.strikes}
        if self.closure:
            stored |= {"closed": self.closure.reason, "cause": self.closure.cause, "until": self.closed_until}
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        endpoint = cls(has_worked=bool(stored["has_worked"]), strikes=stored.get("strikes", 0))
        if "closed" in stored:
            reason = EndReason(stored["closed"])
            endpoint.closure = Refusal(reason, Cause(stored["cause"]), retry_at=stored["until"])
        return endpoint


@dataclass(slots=True, eq=False)
class Host:
    """One server: what it has cost, how it has behaved, and what the adapter has noted of it."""

    name: str
    number: int
    requests: int = 0
    refusals: int = 0
    failures: int = 0
    """Its strikes: the failures since it last replied."""
    replies: int = 0
    """In this run."""
    answered: bool = False
    """It has given an account or a page."""
    cool_until: float = 0.0
    cooled_at: float | None = None
    """When that wait began, which shows a later run that the clock has gone back."""
    closed: str | None = None
    """The state of all its lists, until `cool_until`."""
    cause: str | None = None
    """The `Cause` of its last failure."""
    message: str | None = None
    endpoints: dict[str, Endpoint] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def has_served(self) -> bool:
        """It has shown that it is a working server, if only by naming its software."""
        return self.answered or shared_notes(self.notes).get("served", False)

    @property
    def is_lost(self) -> bool:
        """It has given accounts, and is now closed because it fails or blocks us."""
        return self.answered and self.closed == EndReason.FAILED

    @property
    def has_closure(self) -> bool:
        """It, or one of its endpoints, was closed and has not worked since."""
        return bool(self.closed) or any(endpoint.closure for endpoint in self.endpoints.values())

    def endpoint(self, kind: str) -> Endpoint:
        if kind not in self.endpoints:
            self.endpoints[str(kind)] = Endpoint()
        return self.endpoints[kind]

    def closure(self, kind: str, now: float) -> Refusal | None:
        """Why no request of this kind may be made now, if the host or that endpoint is closed."""
        if self.closed:
            cause = Cause(self.cause or Cause.OTHER)
            return Refusal(EndReason(self.closed), cause, self.message, self.name, self.cool_until)
        endpoint = self.endpoints.get(kind)
        if endpoint is None or endpoint.closure is None or endpoint.closed_until <= now:
            return None
        message = endpoint.closure.message or f"{printable(self.name)} keeps failing such requests."
        return endpoint.closure._replace(message=message, host=self.name)

    def row(self) -> HostRow:
        fields = {name: getattr(self, name) for name in _SAVED_AS_THEY_ARE}
        endpoints = {kind: endpoint.to_json() for kind, endpoint in self.endpoints.items()}
        return HostRow(**fields, notes=_as_json(self.notes), endpoints=_as_json(endpoints))


class Hosts:
    """Every host that the crawl has heard of. It is also the adapter's `HostNotes`."""

    def __init__(self) -> None:
        self.by_number: list[Host] = []
        self.changed: set[Host] = set()
        self._by_name: dict[str, Host] = {}

    def __getitem__(self, name: str) -> Host:
        host = self._by_name.get(name)
        if host is None:
            host = Host(name, len(self.by_number))
            self._by_name[name] = host
            self.by_number.append(host)
        return host

    def recall(self, host: str) -> Mapping[str, Any]:
        return self[host].notes

    def note(self, host: str, **values: Any) -> None:
        self[host].notes.update(values)
        self.changed.add(self[host])

    def cool(self, host: Host, now: float, seconds: float) -> None:
        """Makes the host wait. It never shortens a wait."""
        if now + seconds > host.cool_until:
            host.cool_until = now + seconds
            host.cooled_at = now
        self.changed.add(host)

    def load(self, rows: Iterable[HostRow]) -> None:
        for row in rows:
            host = self[row.name]
            for name in _SAVED_AS_THEY_ARE:
                setattr(host, name, getattr(row, name))
            host.notes = orjson.loads(row.notes)
            stored = orjson.loads(row.endpoints)
            host.endpoints = {kind: Endpoint.from_json(each) for kind, each in stored.items()}

    def take_rows(self) -> list[HostRow]:
        rows = [host.row() for host in self.changed]
        self.changed = set()
        return rows


def _as_json(value: Mapping[str, Any]) -> str:
    return orjson.dumps(value).decode()
