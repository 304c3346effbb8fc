"""When the budget was spent."""

from sqlite3 import Connection
from typing import NamedTuple


class Interval(NamedTuple):
    """What was spent in the stretch of time that ends at `until`."""

    until: int
    requests: int
    probes: int


def intervals_after(connection: Connection, time: float) -> list[Interval]:
    """The intervals that end after `time` and in which anything was spent."""
    query = "SELECT until, requests, probes FROM ledger WHERE until > ? AND (requests OR probes)"
    return list(map(Interval._make, connection.execute(query, [time])))
