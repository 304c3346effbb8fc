"""Numbers and lists, as a sentence needs them."""

from collections.abc import Iterable


def percent(share: float) -> str:
    """Rounding never makes "all" of nearly all, or "none" of a few."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < share < 0.1 or 0.99 < share < 1 else f"{share:.0%}"


def listed(items: Iterable[str], last: str = "and") -> str:
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final
