"""Reads what a reply's headers say about the server's rate limits."""

from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import NamedTuple

from adapters.rate import DAY
from adapters.values import as_number

MAX_PAUSE = DAY
_MOST_LEFT = 1e9
_SLACK = 1.0  # servers round their times down to the second
_EARLIEST_TIMESTAMP = 1e9
"""A smaller number is a wait in seconds, and no time since the epoch."""
_MILLISECONDS = 1_000


class Quota(NamedTuple):
    """What a server says is left of its current rate-limit window."""

    left: int
    """Requests."""
    seconds: float
    """Until the window ends."""
    window: float
    """That end by the server's clock, which tells one window from another."""


def quota(headers: Mapping[str, str], now: float) -> Quota | None:
    """The quota in the `X-RateLimit` or `RateLimit` headers, if they state a current one."""
    prefix = "x-ratelimit" if "x-ratelimit-remaining" in headers else "ratelimit"
    remaining = as_number(headers.get(f"{prefix}-remaining", ""))
    if remaining is None:
        return None

    server_now = _server_time(headers, now)
    resets_at = _moment(headers.get(f"{prefix}-reset", ""), server_now)
    if resets_at is None:
        return None
    if resets_at < server_now:  # a cache served the headers of an earlier window
        return None

    left = int(min(max(remaining, 0), _MOST_LEFT))
    return Quota(left, _seconds_until(resets_at, server_now), resets_at)


def retry_after(headers: Mapping[str, str], now: float) -> float | None:
    """The seconds that `Retry-After` asks for, if the server names a wait."""
    server_now = _server_time(headers, now)
    moment = _moment(headers.get("retry-after", ""), server_now)
    if moment is None:
        return None
    return _seconds_until(moment, server_now)


def _seconds_until(moment: float, server_now: float) -> float:
    seconds = max(moment - server_now, 0)
    return min(seconds + _SLACK, MAX_PAUSE)


def _server_time(headers: Mapping[str, str], now: float) -> float:
    """The time by the server's clock, if it says. Measuring against that cancels any skew."""
    return _date(headers.get("date", "")) or now


def _moment(text: str, server_now: float) -> float | None:
    """The time in a header: a date, seconds or milliseconds since the epoch, or seconds from now."""
    number = as_number(text)
    if number is None:
        return _date(text)
    if number < _EARLIEST_TIMESTAMP:
        return server_now + number
    if number > _MILLISECONDS * _EARLIEST_TIMESTAMP:
        return number / _MILLISECONDS
    return number


@lru_cache(maxsize=64)
def _date(text: str) -> float | None:
    """Seconds since the epoch, from an ISO 8601 or an HTTP date. One with no zone is taken as UTC."""
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        try:
            moment = parse(text)
            if moment.tzinfo is None:
                moment = moment.replace(tzinfo=UTC)
            return moment.timestamp()
        except (ValueError, OverflowError):
            continue
    return None
