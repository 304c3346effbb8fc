"""Tells the user how long a live crawl is likely to take."""

import logging

from adapters.text import counted
from crawler.orchestrator.context import RunContext

log = logging.getLogger("outprobe")

_UNITS = ((86_400, "day"), (3_600, "hour"), (60, "minute"))
_HOSTS_AT_ONCE = 1.6
"""For a crawl that waits for good pages, as measured on a stand-in shaped like the fediverse."""


def announce(run: RunContext, seconds_at_one_host: float, *, selective: bool) -> None:
    """`selective`: the strategy says what its picks are worth, so the crawl waits for the good ones."""
    if run.state.budget.limit is None or run.spending.allowance:
        return
    hosts = [host for host in run.state.hosts.by_number if host.name and run.state.may_contact(host)]
    at_once = min(max(1, len(hosts)), run.settings.concurrency)
    can_hurry = selective and at_once > 1
    seconds = seconds_at_one_host / (_HOSTS_AT_ONCE if can_hurry else at_once)

    if seconds <= run.stopping.deadline - run.clock.now():
        advice = " A shorter --time trades yield for speed." if can_hurry else ""
        log.info("Spending the whole budget is likely to take %s.%s", roughly(seconds), advice)
    elif can_hurry:
        log.info(
            "Unhurried, this budget would take %s. Keeping to --time trades yield for speed.",
            roughly(seconds),
        )
    else:
        log.info("This budget would take %s, so --time is likely to end the run first.", roughly(seconds))


def roughly(seconds: float) -> str:
    for length, name in _UNITS:
        if seconds >= 1.5 * length:
            return f"about {counted(round(seconds / length), name)}"
    return "about a minute" if seconds >= 45 else "under a minute"
