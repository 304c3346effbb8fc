"""How each host has answered, and whether it may be asked now."""

import json
import sqlite3
from dataclasses import dataclass

from adapters.notes import shared_notes

_HOSTS = """
    SELECT name, closed, requests, refusals, failures, message, cool_until, notes
    FROM hosts WHERE name != '' ORDER BY requests DESC, name"""


@dataclass(frozen=True)
class HostStatus:
    """One of the `hosts` of `outprobe status --json`."""

    host: str
    software: str | None
    state: str
    """ready, cooling, failing, or the reason that its lists are closed."""
    requests: int
    refusals: int
    wait_seconds: float
    message: str | None

    @property
    def is_failing(self) -> bool:
        """Its last request failed, or so many did that it is closed."""
        return self.state in ("failing", "failed")


def read_host_statuses(db: sqlite3.Connection, now: float) -> list[HostStatus]:
    """Every host, the busiest first."""
    hosts = []
    for name, closed, requests, refusals, failures, message, cool_until, stored_notes in db.execute(_HOSTS):
        notes = shared_notes(json.loads(stored_notes))
        ready_at = max(cool_until, notes.get("paused_until") or 0)
        wait_seconds = round(max(0.0, ready_at - now), 1)
        state = _state(closed, wait_seconds, failures)
        hosts.append(
            HostStatus(name, notes.get("software"), state, requests, refusals, wait_seconds, message)
        )
    return hosts


def _state(closed: str | None, wait_seconds: float, failures: int) -> str:
    if closed:
        return closed
    if failures:
        return "failing"
    if wait_seconds:
        return "cooling"
    return "ready"
