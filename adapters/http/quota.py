"""What a reply's headers say about the server's rate limits."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import NamedTuple

MAX_PAUSE = 86_400
_SLACK = 1.0  # servers round their times down to the second
_EARLIEST_TIMESTAMP = 1e9


class Quota(NamedTuple):
    left: int
    seconds: float
    """Until the window ends."""
    window: float
    """That end by the server's clock, which tells one window from another."""


def quota(headers: Mapping[str, str], now: float) -> Quota | None:
    prefix = "x-ratelimit" if "x-ratelimit-remaining" in headers else "ratelimit"
    left = _number(headers.get(f"{prefix}-remaining", ""))
    if left is None:
        return None
    server_now = _server_time(headers, now)
    reset = _moment(headers.get(f"{prefix}-reset", ""), server_now)
    if reset is None or reset < server_now:  # a cache served the headers of an earlier window
        return None
    return Quota(int(min(max(left, 0), 1e9)), min(reset - server_now + _SLACK, MAX_PAUSE), reset)


def retry_after(headers: Mapping[str, str], now: float) -> float | None:
    """Seconds, if the server names a wait."""
    server_now = _server_time(headers, now)
    moment = _moment(headers.get("retry-after", ""), server_now)
    return None if moment is None else min(max(moment - server_now, 0) + _SLACK, MAX_PAUSE)


def _server_time(headers: Mapping[str, str], now: float) -> float:
    """Measuring against the server's own clock cancels any skew."""
    return _date(headers.get("date", "")) or now


def _moment(text: str, server_now: float) -> float | None:
    """From a date, seconds or milliseconds since the epoch, or seconds from now."""
    number = _number(text)
    if number is None:
        return _date(text)
    if number < _EARLIEST_TIMESTAMP:
        return server_now + number
    return number / 1_000 if number > 1_000 * _EARLIEST_TIMESTAMP else number


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


@lru_cache(maxsize=64)
def _date(text: str) -> float | None:
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        try:
            moment = parse(text)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        except (ValueError, OverflowError):
            continue
    return None
