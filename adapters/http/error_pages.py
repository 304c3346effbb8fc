"""Notices the error page that a CDN or proxy sometimes sends in place of a working server's reply."""

from adapters.clock import Clock
from adapters.http.liveness import Liveness
from adapters.http.replies import Reply


class ErrorPages:
    """Doubts the first error page from a host that was serving, and believes the page if it comes again."""

    def __init__(self, clock: Clock, liveness: Liveness) -> None:
        self._clock = clock
        self._liveness = liveness
        self._first_seen_at: dict[str, float] = {}
        """When each host sent its first error page since its last success."""

    def is_stray(self, reply: Reply, sent_at: float) -> bool:
        """Takes in a reply, and says whether it is an error page that should not be believed yet."""
        host = reply.url.host
        first_seen_at = self._first_seen_at.get(host)
        if first_seen_at is None:
            is_first = _is_error_page(reply) and self._liveness.has_served(host)
            if is_first:
                self._first_seen_at[host] = self._clock.now()
            return is_first

        # A request that was already under way when the first page came is no second try.
        if sent_at <= first_seen_at:
            return _is_error_page(reply)

        if reply.status < 300:
            del self._first_seen_at[host]
        return False


def _is_error_page(reply: Reply) -> bool:
    return reply.status in (400, 403) and "html" in reply.headers.get("content-type", "")
