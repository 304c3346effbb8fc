"""What every part of a run works with."""

from dataclasses import dataclass

from adapters.clock import Clock
from adapters.contract import Adapter
from crawler.goals import Goal
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.stopping import Stopping
from crawler.settings import Settings
from crawler.state import CrawlState


@dataclass(frozen=True, kw_only=True)
class RunContext:
    """The objects that a run has one of. The session makes them, and the orchestrator's parts share them."""

    settings: Settings
    state: CrawlState
    adapter: Adapter
    goal: Goal
    spending: Spending
    stopping: Stopping
    clock: Clock
