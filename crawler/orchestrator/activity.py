"""What a run is doing, for `status` and the log."""

import logging
import math
from datetime import UTC, datetime
from enum import StrEnum

from adapters.text import counted
from crawler.goals import Goal
from crawler.goals.contract import RoundReport
from crawler.orchestrator.saver import Saver
from crawler.orchestrator.scheduling.eta import roughly
from crawler.state import CrawlState
from crawler.state.rounds import Round
from crawler.store.activity import AT_MEMORY_LIMIT

log = logging.getLogger("outprobe")

_CRAWLING = "crawling"
_LATEST_DATE = 1e10
"""Later times cannot be written as dates on every system."""


class WaitingFor(StrEnum):
    """What a run can be waiting for. The values are what `status` shows."""

    ALLOWANCE = "waiting for the allowance"
    HOSTS = "waiting for hosts"
    IDLE = "idle: nothing to read"
    MEMORY = AT_MEMORY_LIMIT
    RESTING = "resting: low yield"
    SEEDS = "reading seeds"


_EXPLANATIONS = {
    WaitingFor.ALLOWANCE: "the allowance of --budget-per is used up",
    WaitingFor.HOSTS: "the hosts that have work are paused or failing",
    WaitingFor.IDLE: "there is nothing to read",
    WaitingFor.RESTING: "recent requests found less than --min-yield",
}


class Activity:
    """Keeps the database's `activity` current, and logs each wait once."""

    def __init__(self, state: CrawlState, saver: Saver) -> None:
        self._state = state
        self._saver = saver
        self._shown = ""
        self._shown_end: float | None = None
        self._logged_wait: WaitingFor | None = None
        self._logged_until = 0.0

    def crawling(self) -> None:
        self._show(_CRAWLING)

    def waiting(self, wait: WaitingFor, until: float, now: float) -> None:
        """The loop may say so many times for one wait."""
        is_logged = wait is self._logged_wait and now < self._logged_until
        was_crawling = self._shown == _CRAWLING
        self._show(wait, self._by_system_clock(until))
        if wait is WaitingFor.SEEDS:
            return

        self._saver.rest()
        if was_crawling or not is_logged:
            self._logged_wait = wait
            self._logged_until = until
            log.info("Waiting %s: %s.", self._describe_end(wait, until, now), _EXPLANATIONS[wait])

    def short_of_memory(self, shortage: str) -> None:
        """Logs the shortage once, however long it lasts."""
        if self._shown != WaitingFor.MEMORY:
            log.warning("%s", shortage)
        self._show(WaitingFor.MEMORY)
        self._saver.rest()

    def _describe_end(self, wait: WaitingFor, until: float, now: float) -> str:
        end = self._by_system_clock(until)
        if end is None:
            return "until a seed is added"
        time = datetime.fromtimestamp(end, UTC)
        text = f"{roughly(until - now)}, until {time:%Y-%m-%dT%H:%M:%SZ}"
        if wait in (WaitingFor.IDLE, WaitingFor.RESTING):
            text += ", or until a seed is added"
        return text

    def _by_system_clock(self, until: float) -> float | None:
        """To the second. None for a wait that has no end."""
        if until == math.inf:
            return None
        return math.floor(min(until + self._saver.skew, _LATEST_DATE))

    def _show(self, activity: str, end: float | None = None) -> None:
        if activity == self._shown and end == self._shown_end:
            return
        self._shown = str(activity)
        self._shown_end = end
        self._state.transaction.crawl |= {"activity": self._shown, "waiting_until": end}
        self._saver.touch()


def log_round(round_: Round, report: RoundReport, goal: Goal, state: CrawlState) -> None:
    """One line for a round that has ended. `--log-format json` shows its fields."""
    budget = state.budget
    fields = {
        "round": round_.number,
        "picks": round_.size,
        "round_requests": round_.requests,
        "new_nodes": round_.new_nodes,
        "predicted": None if round_.predicted is None else round(round_.predicted, 1),
        "nodes": len(state.nodes),
        "requests": budget.requests,
        "probes": budget.probes,
    }
    if report.figures:
        fields |= report.figures
    elif not goal.traits.counts_nodes:
        fields[f"{goal.traits.noun}s"] = goal.found()
    spent = counted(budget.spent, budget.unit.removesuffix("s"))
    message = "round %d: %s; %s, %s spent"
    log.info(message, round_.number, report.outcome, report.total, spent, extra={"fields": fields})
