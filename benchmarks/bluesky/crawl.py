"""One crawl of the invented Bluesky by the real orchestrator and adapter, on a virtual clock."""

import time
from pathlib import Path
from typing import NamedTuple

from adapters.context import Context
from adapters.testing.virtual_time import EPOCH, VirtualClock, run_virtual
from benchmarks.bluesky import people
from benchmarks.bluesky.appview import InventedAppView
from crawler.session.crawling import run_crawl
from crawler.session.run import Invocation
from crawler.store.header import header_of

_FIRST_SEED = 1000
_KIB = 1024


class Usage(NamedTuple):
    """What this process has used so far. It is read from Linux's /proc."""

    cpu_seconds: float
    bytes_written: int
    peak_bytes: int

    @classmethod
    def now(cls):
        return cls(time.process_time(), _figure("io", "wchar"), _figure("status", "VmHWM") * _KIB)


def _figure(file, name):
    text = Path("/proc/self", file).read_text()
    return int(text.partition(f"{name}:")[2].split()[0])


def seeds(number):
    """The handles of some popular accounts, which have ties among them."""
    accounts = range(_FIRST_SEED, _FIRST_SEED + 2 * number)
    return [people.handle(account) for account in accounts if not people.opts_out(account)][:number]


def crawl(database, on_request=lambda: None, *, daemon=False, **settings):
    """Makes or resumes the crawl. `settings` are its own, such as `budget`."""
    start = header_of(database).updated_at or EPOCH
    given = {"source": "bluesky", "contact": "benchmark@example.org"} | settings

    async def run():
        context = Context(clock=VirtualClock(start), transport=InventedAppView(on_request))
        await run_crawl(Invocation(database=database, given=given, context=context, daemon=daemon))

    run_virtual(run())
