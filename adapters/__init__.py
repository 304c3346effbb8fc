"""How to read one network. This is all that an adapter's author needs to import."""

from typing import TYPE_CHECKING, Any

from adapters.context import Context, SourceOptions
from adapters.contract import Adapter
from adapters.errors import (
    AdapterError,
    BadInput,
    BudgetSpent,
    Cause,
    HostClosed,
    HostUnavailable,
    ListClosed,
    OutprobeError,
    RateLimited,
    SourceFailed,
    TryAgain,
    UnknownAccount,
)
from adapters.rate import Rate
from adapters.types import (
    Account,
    DatedEntries,
    DatePage,
    Dating,
    Direction,
    EndReason,
    FollowDate,
    Hint,
    ListShape,
    Page,
    Pairs,
    Profile,
    SeedKind,
    Traits,
)

if TYPE_CHECKING:
    from adapters.clock import Clock

__all__ = [
    "Account",
    "Adapter",
    "AdapterError",
    "BadInput",
    "BudgetSpent",
    "Cause",
    "Clock",
    "Context",
    "DatePage",
    "DatedEntries",
    "Dating",
    "Direction",
    "EndReason",
    "FollowDate",
    "Hint",
    "HostClosed",
    "HostUnavailable",
    "ListClosed",
    "ListShape",
    "OutprobeError",
    "Page",
    "Pairs",
    "Profile",
    "Rate",
    "RateLimited",
    "SeedKind",
    "SourceFailed",
    "SourceOptions",
    "Traits",
    "TryAgain",
    "UnknownAccount",
]


def __getattr__(name: str) -> Any:
    """Imports `Clock` on first use, because it loads asyncio, which would slow the command line's start."""
    if name != "Clock":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from adapters.clock import Clock

    return Clock
