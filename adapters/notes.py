"""Typed access to the host notes, and the few notes that the crawler reads too.

Host notes are one JSON object for each host. A part that keeps some declares its keys as a `TypedDict`,
and goes through `TypedNotes`, so that the type checker knows each key and its value.
"""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypedDict, TypeVar, cast

from adapters.context import HostNotes

UNKNOWN_SOFTWARE = "unknown"
"""Noted as `software` for a host that was asked and did not say."""

RecordT = TypeVar("RecordT", bound=Mapping[str, object])


class SharedNotes(TypedDict, total=False):
    """The notes that an adapter writes and the crawler reads."""

    software: str
    """The name of the server's software, in lower case. `status` shows it."""
    paused_until: float
    """No request may go to the host before this time, in seconds since the epoch."""
    served: bool
    """The host has answered some request with data, so it is a real server."""


def shared_notes(notes: Mapping[str, Any]) -> SharedNotes:
    """One host's notes, typed as the keys that the crawler may read."""
    return cast(SharedNotes, notes)


def is_recent(noted_at: float | None, now: float, lifetime: float) -> bool:
    """Whether a note made at that time still holds. One that lies in the future does not."""
    return noted_at is not None and 0 <= now - noted_at < lifetime


class TypedNotes(Generic[RecordT]):
    """The host notes, seen as the keys that one record declares."""

    def __init__(self, notes: HostNotes) -> None:
        self._notes = notes
        # The method itself and no wrapper, because every request reads notes a dozen times.
        self.recall = cast(Callable[[str], RecordT], notes.recall)

    def note(self, host: str, values: RecordT) -> None:
        """Sets the given keys for `host`, and leaves its other notes as they are."""
        self._notes.note(host, **values)
