"""How to read one network. This is all that an adapter's author needs to import."""

from importlib import import_module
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
from adapters.options import HttpOptions, Option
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
    from adapters.http.adapter import HttpAdapter
    from adapters.http.replies import Reply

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
    "HttpAdapter",
    "HttpOptions",
    "ListClosed",
    "ListShape",
    "Option",
    "OutprobeError",
    "Page",
    "Pairs",
    "Profile",
    "Rate",
    "RateLimited",
    "Reply",
    "SeedKind",
    "SourceFailed",
    "SourceOptions",
    "Traits",
    "TryAgain",
    "UnknownAccount",
]

_SLOW_TO_IMPORT = {
    "Clock": "adapters.clock",
    "HttpAdapter": "adapters.http.adapter",
    "Reply": "adapters.http.replies",
}


def __getattr__(name: str) -> Any:
    """Imports some names on first use, because asyncio and httpx would slow the command line's start."""
    if name not in _SLOW_TO_IMPORT:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_SLOW_TO_IMPORT[name]), name)
