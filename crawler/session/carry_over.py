"""Takes over the last run's spending and waits, whatever the clock has done since they were stored."""

import math
from pathlib import Path

from adapters.contract import Adapter
from crawler.orchestrator.allowance import Allowance
from crawler.orchestrator.context import RunContext
from crawler.state.hosts import Hosts
from crawler.store import open_readonly
from crawler.store.header import Header
from crawler.store.ledger import Interval, intervals_after


def open_ledger(database: Path, header: Header, parts: RunContext) -> None:
    spending, rate, now = parts.spending, parts.settings.budget_per, parts.clock.now()
    since = -math.inf if header.clock_skew else now - (rate.seconds if rate else 0)
    with open_readonly(database) as connection:
        stored = intervals_after(connection, since)
    spending.allowance = Allowance(rate) if rate else None
    spending.carry_over([(each, _true_end(each, header, now, spending.interval)) for each in stored])
    if header.reserved and header.reserved_unit:
        spending.write_off(header.reserved, header.reserved_unit)
    parts.state.transaction.crawl["written_off"] = header.written_off + header.reserved


def _true_end(interval: Interval, header: Header, now: float, width: int) -> int:
    """Spending cannot lie ahead. If it seems to, the last commit is taken to have been just now."""
    until = interval.until + header.clock_skew
    if until <= now + width:
        return until
    return math.ceil(min(now, until - max(0.0, (header.updated_at or 0.0) - now)))


def keep_pauses(hosts: Hosts, header: Header, adapter: Adapter) -> None:
    """The last run did not follow the clock when it jumped, so its pauses seem over, or too long."""
    stopped_at = (header.updated_at or 0.0) - header.clock_skew
    for host in hosts.by_number:
        seconds = max(host.cool_until, host.notes.get("paused_until", 0.0)) - stopped_at
        if seconds > 0 and not host.closed:
            if header.clock_skew > 0:
                hosts.cool(host, stopped_at + header.clock_skew, seconds)
            # An adapter counts a pause anew when it sees that the clock went back, so it must look now.
            adapter.wait(host.name, continuation=False)
