"""Keeps a run from loading a database that is too large for its memory."""

import logging
from contextlib import AsyncExitStack

from adapters.clock import Clock
from adapters.errors import BadInput
from crawler.orchestrator.memory.forecast import CrawlSize
from crawler.orchestrator.memory.limit import RECHECK_SECONDS, headroom
from crawler.orchestrator.stopping import Stopping, StopReason
from crawler.session.run import Invocation
from crawler.settings import Settings
from crawler.store.activity import AT_MEMORY_LIMIT, showing_activity
from crawler.store.header import Header

log = logging.getLogger("outprobe")

_ALWAYS_LOADED = 2**20
"""A crawl that takes fewer bytes makes no difference, so it is loaded, and stops in the usual way."""


async def wait_until_it_fits(
    invocation: Invocation, settings: Settings, header: Header, stopping: Stopping, clock: Clock
) -> bool:
    """Returns True once the crawl may be loaded, or False if `--time` ends first.

    A daemon serves its page meanwhile. `crawl` does not wait, and raises `BadInput`.
    """
    shortage = _shortage(invocation, settings, header)
    if shortage is None:
        return True
    if not stopping.is_daemon:
        raise BadInput(shortage)

    log.warning("%s Until then the daemon only shows the crawl, and stores no new setting or seed.", shortage)
    async with AsyncExitStack() as stack:
        if invocation.alongside:
            await stack.enter_async_context(invocation.alongside(settings))
        stack.enter_context(showing_activity(invocation.database, AT_MEMORY_LIMIT, StopReason.MEMORY_LIMIT))
        while clock.now() < stopping.deadline:
            if _shortage(invocation, settings, header) is None:
                return True
            await clock.sleep(min(RECHECK_SECONDS, stopping.deadline - clock.now()))
    return False


def _shortage(invocation: Invocation, settings: Settings, header: Header) -> str | None:
    """Why the crawl may not be loaded, and what to do. None if it fits."""
    size = CrawlSize(header.next_node, header.edges)
    if size.held_bytes < _ALWAYS_LOADED:
        return None

    room = headroom(invocation.read_memory(), settings.max_memory)
    needed = size.held_bytes + size.passing_bytes
    if needed <= room.spare:
        return None
    return room.shortage(needed, f"to load the {header.nodes:,} nodes of {invocation.database}")
