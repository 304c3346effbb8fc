"""Rules by which an option tells that a run permits more than the last one did."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from adapters.text import printable

_MOST_NAMED = 5


class SettingChange(NamedTuple):
    """One setting's value in this run, beside its value in the last."""

    flag: str
    new: Any
    old: Any
    earlier: Any
    """All the last run's settings, as attributes."""


LooseningRule = Callable[[SettingChange], str | None]
"""Gives the warning for a change that loosens something, and None for any other."""


def name_a_few(names: Collection[str]) -> str:
    """The first few names in order, and how many more there are."""
    shown = printable(", ".join(sorted(names)[:_MOST_NAMED]), 400)
    if len(names) <= _MOST_NAMED:
        return shown
    return f"{shown} and {len(names) - _MOST_NAMED:,} more"


def limit(is_looser: Callable[[Any, Any], bool]) -> LooseningRule:
    """The rule for a limit that loosens when `is_looser(new, old)`."""

    def warning(change: SettingChange) -> str | None:
        if not is_looser(change.new, change.old):
            return None
        if change.new:
            return f"The remembered {change.flag} {change.old} becomes {change.new}"
        return f"The remembered {change.flag} {change.old} no longer holds. To keep it, give it again"

    return warning


def drops_items(change: SettingChange) -> str | None:
    """The rule for a list that loosens when it loses an item."""
    dropped = set(change.old) - set(change.new)
    if not dropped:
        return None
    return f"The remembered {change.flag} {name_a_few(dropped)} no longer holds"
