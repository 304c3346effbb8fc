"""The hard cap on requests or probes, shared by crawls and replays."""

import sys
from dataclasses import dataclass
from typing import Literal

Unit = Literal["requests", "probes"]


@dataclass
class Budget:
    """Both units are counted; `unit` says which one `limit` caps. A probe is one node's lists."""

    limit: int | None
    unit: Unit = "requests"
    requests: int = 0
    probes: int = 0

    @property
    def spent(self) -> int:
        return self.requests if self.unit == "requests" else self.probes

    @property
    def remaining(self) -> int:
        return sys.maxsize if self.limit is None else max(0, self.limit - self.spent)

    def allows(self, *, new_probe: bool) -> bool:
        """Whether one more request may be made. A probe that was paid for may always be finished."""
        return self.remaining > 0 or (self.unit == "probes" and not new_probe)
