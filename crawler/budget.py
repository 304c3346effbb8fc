"""The hard cap on requests or probes, shared by crawls and replays."""

import sys
from dataclasses import dataclass
from typing import Literal

Unit = Literal["requests", "probes"]


@dataclass
class Budget:
    """Counts requests and probes, and caps the one that `unit` names. A probe reads one node's lists."""

    limit: int | None
    unit: Unit = "requests"
    requests: int = 0
    probes: int = 0

    @property
    def spent(self) -> int:
        return self.requests if self.unit == "requests" else self.probes

    @property
    def remaining(self) -> int:
        if self.limit is None:
            return sys.maxsize
        return max(0, self.limit - self.spent)

    def allows(self, *, new_probe: bool) -> bool:
        """Whether one more request may be made. A probe that was paid for may always be finished."""
        if self.remaining > 0:
            return True
        return self.unit == "probes" and not new_probe
