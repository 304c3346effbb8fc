"""What a run is doing, for `status` and the log."""

import logging
import math
from datetime import UTC, datetime
from enum import StrEnum

from crawler.orchestrator.saver import Saver
from crawler.orchestrator.scheduling.eta import roughly
from crawler.state import CrawlState

log = logging.getLogger("outprobe")

_LONGEST_DATED = 1e10


class Wait(StrEnum):
    ALLOWANCE = "waiting for the allowance"
    HOSTS = "waiting for hosts"
    IDLE = "idle: nothing to read"
    RESTING = "resting: low yield"
    SEEDS = "reading seeds"


_CAUSES = {
    Wait.ALLOWANCE: "the allowance of --budget-per is used up",
    Wait.HOSTS: "the hosts that have work are paused or failing",
    Wait.IDLE: "there is nothing to read",
    Wait.RESTING: "recent requests found less than --min-yield",
}


class Activity:
    def __init__(self, state: CrawlState, saver: Saver) -> None:
        self._state, self._saver = state, saver
        self._shown = ""
        self._logged: tuple[Wait | None, float] = None, 0.0

    def crawling(self) -> None:
        self._show("crawling")

    def waiting(self, cause: Wait, until: float, now: float) -> None:
        """The loop may say so many times for one wait."""
        logged_cause, logged_end = self._logged
        is_new = cause is not logged_cause or now >= logged_end or self._shown == "crawling"
        self._show(cause)
        if cause is Wait.SEEDS:
            return
        self._saver.rest()
        if is_new:
            self._logged = cause, until
            log.info("Waiting %s: %s.", self._end(cause, until, now), _CAUSES[cause])

    def _end(self, cause: Wait, until: float, now: float) -> str:
        if until == math.inf:
            return "until a seed is added"
        time = datetime.fromtimestamp(min(until + self._saver.skew, _LONGEST_DATED), UTC)
        sooner = ", or until a seed is added" if cause in (Wait.IDLE, Wait.RESTING) else ""
        return f"{roughly(until - now)}, until {time:%Y-%m-%dT%H:%M:%SZ}{sooner}"

    def _show(self, activity: str) -> None:
        if activity != self._shown:
            self._state.transaction.crawl["activity"] = self._shown = str(activity)
            self._saver.touch()
