"""What the crawler hands to an adapter: the user's options, the meter and the clock."""

import random
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from adapters.options import FileOptions, HttpOptions, OptionGroup, declarations

if TYPE_CHECKING:
    import httpx

    from adapters.clock import Clock

Group = TypeVar("Group", bound=OptionGroup)

Resolver = Callable[[str], Awaitable[Sequence[str]]]
"""Turns a host name into its IP addresses."""


class Meter(Protocol):
    """Counts requests against the budget."""

    async def spend(self, host: str) -> None:
        """Pay for one request, just before it leaves. Raises `BudgetSpent`."""

    def refund(self, host: str) -> None:
        """Take back a payment whose request provably never left, as when no connection was made."""


@dataclass
class Tally:
    """A meter with no limit, for an adapter used outside a crawl."""

    requests: int = 0

    async def spend(self, host: str) -> None:
        self.requests += 1

    def refund(self, host: str) -> None:
        self.requests -= 1


class HostNotes(Protocol):
    """What an adapter has learned about each host, kept across restarts.

    Values are JSON and hold no secrets. `status` shows "software", and waits until "paused_until".
    """

    def recall(self, host: str) -> Mapping[str, Any]: ...

    def note(self, host: str, **values: Any) -> None: ...


class MemoryNotes:
    """Host notes that last as long as the object."""

    def __init__(self) -> None:
        self._notes: dict[str, dict[str, Any]] = {}

    def recall(self, host: str) -> Mapping[str, Any]:
        return self._notes.get(host, {})

    def note(self, host: str, **values: Any) -> None:
        self._notes.setdefault(host, {}).update(values)


@dataclass(frozen=True, kw_only=True)
class SourceOptions(HttpOptions, FileOptions):
    """The settings that concern a source. docs/reference/settings.md explains each."""

    is_forgotten: Callable[[str], bool] | None = None
    """Tells the hosts that `outprobe forget` erased, whose names are not kept."""
    profiles: bool = False
    """The crawl wants each account's `Profile`."""
    dates: bool = False
    """The crawl wants to know when each follow was made. See `Traits.dates`."""
    own: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Values for the adapter's own options, which have no attribute here. `read` gives them typed."""

    # The dataset adapter declares these. They stay for the plug-ins that read them here; add no more.
    page_size: int | None = None
    counts: bool = False
    counts_batch: int = 0
    latency: float = 0.0
    failure_rate: float = 0.0
    labels: Path | None = None

    def allows(self, host: str) -> bool:
        """Whether we may contact `host`: the user has neither ruled it out nor erased it."""
        if self.is_forgotten and self.is_forgotten(host):
            return False
        return super().allows(host)

    def read(self, options_class: type[Group]) -> Group:
        """The values of the options that a class declares. One that was not given has its default."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        values = given | dict(self.own)
        names = declarations(options_class).keys() & values.keys()
        return options_class(**{name: values[name] for name in names})


def _system_clock() -> "Clock":
    from adapters.clock import SystemClock  # it loads asyncio, which `outprobe --help` can do without

    return SystemClock()


@dataclass(frozen=True, kw_only=True)
class Context:
    """All that an adapter is given when it is made."""

    argument: str = ""
    """What follows the colon in `--source NAME:ARGUMENT`."""
    options: SourceOptions = field(default_factory=SourceOptions)
    meter: Meter = field(default_factory=Tally)
    notes: HostNotes = field(default_factory=MemoryNotes)
    clock: "Clock" = field(default_factory=_system_clock)
    rng: random.Random = field(default_factory=random.Random)
    crashed_at: float | None = None
    """Set after a crash: until this time, requests that `notes` does not show may have left."""
    transport: "httpx.AsyncBaseTransport | None" = None
    """Replaces the network, in tests."""
    resolver: Resolver | None = None
    """Replaces DNS, in tests."""
    remark: Callable[[str], None] | None = None
    """Set by `outprobe check-source`, to be told in a sentence of anything that a reply lacked."""
