"""Reads the time at which a follow was made, as servers and files write it."""

from datetime import UTC, datetime


def as_time(value: object) -> float | None:
    """An ISO 8601 date or timestamp in seconds since the Unix epoch, or None. With no zone it is in UTC."""
    if not isinstance(value, str):
        return None
    try:
        moment = datetime.fromisoformat(value)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
