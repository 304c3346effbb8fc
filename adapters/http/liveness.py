"""Tells a live server from a parked or abandoned domain, by whether it has ever sent data."""

from adapters.context import Context
from adapters.http.replies import Reply
from adapters.notes import UNKNOWN_SOFTWARE, SharedNotes, TypedNotes


class Liveness:
    """Remembers which hosts have served data."""

    def __init__(self, context: Context) -> None:
        self._notes = TypedNotes[SharedNotes](context.notes)

    def has_served(self, host: str) -> bool:
        """Whether `host` has ever answered with JSON and a status of success."""
        notes = self._notes.recall(host)
        if notes.get("served"):
            return True
        return notes.get("software", UNKNOWN_SOFTWARE) != UNKNOWN_SOFTWARE

    def record(self, asked: str, reply: Reply) -> None:
        """Credits a reply with data to the host that sent it, and to the one that was first `asked`."""
        if not reply.has_data:
            return
        for host in {asked, reply.url.host}:
            if not self._notes.recall(host).get("served"):
                self._notes.note(host, {"served": True})
