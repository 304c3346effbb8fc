"""Opens the adapters that know how a database's accounts are spelt and linked to."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from adapters.contract import Adapter
from crawler.session.sources import spelling_adapters
from crawler.store import open_readonly
from crawler.store.header import read_header


@asynccontextmanager
async def naming_adapters(database: Path) -> AsyncIterator[list[Adapter]]:
    """The adapters send no request. A dataset has none."""
    with open_readonly(database) as db:
        adapters = spelling_adapters(read_header(db))

    async with AsyncExitStack() as stack:
        for adapter in adapters:
            stack.push_async_callback(adapter.aclose)
        yield adapters
