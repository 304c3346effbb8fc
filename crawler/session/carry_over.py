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


def open_ledger(database: Path, header: Header, run: RunContext) -> None:
    """Counts what earlier runs spent against `--budget-per`, and writes off a reserve that a crash left."""
    spending = run.spending
    rate = run.settings.budget_per
    now = run.clock.now()

    period = rate.seconds if rate else 0
    since = -math.inf if header.clock_skew else now - period  # after a jump, any stored time may be recent
    with open_readonly(database) as connection:
        stored = intervals_after(connection, since)
    spending.allowance = Allowance(rate) if rate else None
    spending.carry_over([(each, _true_end(each, header, now, spending.interval)) for each in stored])

    if header.reserved and header.reserved_unit:
        spending.write_off(header.reserved, header.reserved_unit)
    run.state.transaction.crawl["written_off"] = header.written_off + header.reserved


def _true_end(interval: Interval, header: Header, now: float, width: int) -> int:
    """When a stored interval of spending ended, by today's clock."""
    until = interval.until + header.clock_skew
    if until <= now + width:
        return until

    # Spending cannot lie ahead, so the clock was set back. Take the last commit to have been just now.
    set_back = max(0.0, header.last_commit - now)
    return math.ceil(min(now, until - set_back))


def keep_pauses(hosts: Hosts, header: Header, adapter: Adapter) -> None:
    """Keeps what was left of each host's pause, which a jump of the clock would end or prolong."""
    stopped_at = header.last_commit - header.clock_skew
    for host in hosts.by_number:
        paused_until = max(host.cool_until, host.notes.get("paused_until", 0.0))
        seconds_left = paused_until - stopped_at
        if seconds_left <= 0 or host.closed:
            continue

        if header.clock_skew > 0:
            hosts.cool(host, stopped_at + header.clock_skew, seconds_left)
        # An adapter counts a pause anew when it sees that the clock went back, so it must look now.
        adapter.wait(host.name, continuation=False)
