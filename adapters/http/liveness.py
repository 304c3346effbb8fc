"""Tells a live server from a parked or abandoned domain, by whether it has ever sent data."""

from adapters.context import Context
from adapters.errors import HostClosed
from adapters.http.replies import Reply
from adapters.notes import UNKNOWN_SOFTWARE, SharedNotes, TypedNotes
from adapters.rate import DAY
from adapters.types import EndReason

MOST_BARREN_REQUESTS = 9


class LivenessNotes(SharedNotes, total=False):
    """What is noted of a host's barren requests: those that brought no data before it ever served."""

    barren: int
    """How many there have been."""
    barren_at: float
    """When the latest was answered."""
    barren_status: int
    """The status of that answer."""


class Liveness:
    """Remembers which hosts have served data, and gives up for a day on one that never does."""

    def __init__(self, context: Context) -> None:
        self._notes = TypedNotes[LivenessNotes](context.notes)
        self._clock = context.clock

    def has_served(self, host: str) -> bool:
        """Whether `host` has ever answered with JSON and a status of success."""
        notes = self._notes.recall(host)
        if notes.get("served"):
            return True
        return notes.get("software", UNKNOWN_SOFTWARE) != UNKNOWN_SOFTWARE

    def record(self, asked: str, reply: Reply) -> None:
        """Counts a reply for or against the host that was `asked`, wherever it redirected the request."""
        if reply.has_data:
            for host in {asked, reply.url.host}:
                if not self._notes.recall(host).get("served"):
                    self._notes.note(host, {"served": True, "barren": 0})
            return

        wants_login = reply.status == 401  # which only a live server does
        if wants_login or self.has_served(asked):
            return
        barren = self._barren_requests(asked) + 1
        self._notes.note(
            asked, {"barren": barren, "barren_at": self._clock.now(), "barren_status": reply.status}
        )

    def check_alive(self, host: str) -> None:
        """Raises `HostClosed` for a day, once a host has cost several requests and never served."""
        if self._barren_requests(host) < MOST_BARREN_REQUESTS or self.has_served(host):
            return
        status = self._notes.recall(host)["barren_status"]
        message = (
            f"{host} gave no data in {MOST_BARREN_REQUESTS} requests (last status {status}). "
            "It seems to be parked or shut down; see what a browser shows there."
        )
        raise HostClosed(EndReason.FAILED, message, host=host)

    def _barren_requests(self, host: str) -> int:
        """How many requests gave nothing. They are forgotten a day after the last."""
        notes = self._notes.recall(host)
        age = self._clock.now() - notes.get("barren_at", 0.0)
        if 0 <= age < DAY:
            return int(notes.get("barren", 0))
        return 0
