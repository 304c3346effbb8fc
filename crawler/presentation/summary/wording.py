"""Numbers and lists, as a sentence needs them."""

from collections.abc import Iterable
from typing import Any

Facts = dict[str, Any]
"""A summary or a part of one, as JSON. docs/reference/summary.md explains the keys."""


def share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def percent(share: float) -> str:
    """A share as a percentage. Rounding never turns nearly all into 100%, or a few into 0%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    if 0 < share < 0.1 or 0.99 < share < 1:
        return f"{share:.1%}"
    return f"{share:.0%}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Joins one item or more, as in "a, b and c"."""
    *others, last = items
    if not others:
        return last
    return f"{', '.join(others)} {conjunction} {last}"
