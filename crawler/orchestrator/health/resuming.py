"""Brings the waits that earlier runs left up to date."""

from crawler.orchestrator.health.policy import DAY, HOUR, MONTH, PATIENT, WEEK
from crawler.state import CrawlState
from crawler.state.hosts import Host


def review_waits(state: CrawlState, now: float) -> None:
    """No wait outlasts what it stood for, even if the clock was ahead when it was set."""
    for host in state.hosts.by_number:
        until = _latest_end(host, now)
        if until < host.cool_until:
            # Its lists open, and end again with the new time if the host stays closed.
            state.retries.hasten(state.retries.due_at(host.cool_until))
            host.cool_until = 0.0
            state.hosts.cool(host, now, until - now)
        if host.closed:
            state.retries.add(host, host.cool_until)
        for endpoint in host.endpoints.values():
            if endpoint.closed_until > now + WEEK:
                endpoint.closure = None
    state.retries.hasten(state.retries.due_after(now + WEEK + MONTH))


def _latest_end(host: Host, now: float) -> float:
    if host.is_lost and host.cool_until <= now + HOUR:
        return now  # a good host was given up lately, and a new run is the user's wish to try again
    if host.cooled_at is not None:
        clock_went_back = max(host.cooled_at - now, 0.0)
        return host.cool_until - clock_went_back

    # Format 1 did not note when a wait began.
    if host.closed:
        return now + WEEK
    if host.cool_until <= now + DAY:
        return host.cool_until
    return now + max(PATIENT.pauses)
