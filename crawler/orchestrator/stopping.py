"""When a run stops, and when it waits instead."""

import math
from enum import StrEnum

from crawler.orchestrator.memory.limit import RECHECK_SECONDS

_LONGEST_WAIT = 1_800.0
"""For `crawl`, with nothing else to do. Mastodon's longest window is half of it."""
_REST_SECONDS = 86_400.0


class StopReason(StrEnum):
    """Why a run ended. docs/reference/runs.md explains each."""

    BUDGET_SPENT = "budget_spent"
    ALLOWANCE_SPENT = "allowance_spent"
    TIME_SPENT = "time_spent"
    FRONTIER_EMPTY = "frontier_empty"
    LOW_YIELD = "low_yield"
    MEMORY_LIMIT = "memory_limit"
    UNREACHABLE = "unreachable"
    POSTPONED = "postponed"
    INTERRUPTED = "interrupted"
    FAILED = "failed"


class Stopping:
    """Says whether a run stops or waits. This one is for `crawl`, which stops if nothing is due soon."""

    is_daemon = False

    def __init__(self, deadline: float = math.inf) -> None:
        self.deadline = deadline
        """When `--time` ends the run."""

    def will_wait(self, seconds: float) -> bool:
        return seconds <= _LONGEST_WAIT

    def next_retry(self, due_at: float) -> float:
        """When to wake for the first thing in the schedule of retries, if this run stays for that."""
        return math.inf

    def on_low_yield(self, now: float) -> StopReason | float:
        """Why to stop, or until when to rest."""
        return StopReason.LOW_YIELD

    def on_memory_limit(self, now: float) -> StopReason | float:
        """Why to stop, or when to look at the memory again."""
        return StopReason.MEMORY_LIMIT


class IgnoringYield(Stopping):
    """For a run that is not after the crawl's gain, so that `--min-yield` does not concern it."""

    def on_low_yield(self, now: float) -> StopReason | float:
        return now


class NeverStopping(Stopping):
    """For the daemon, which waits wherever `crawl` would stop, until the total budget is spent."""

    is_daemon = True

    def will_wait(self, seconds: float) -> bool:
        return True

    def next_retry(self, due_at: float) -> float:
        return due_at

    def on_low_yield(self, now: float) -> StopReason | float:
        return now + _REST_SECONDS

    def on_memory_limit(self, now: float) -> StopReason | float:
        return now + RECHECK_SECONDS
