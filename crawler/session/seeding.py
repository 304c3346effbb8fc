"""`outprobe seed`: opens what is needed to read the seeds' names, and takes no lock."""

from collections.abc import Sequence
from contextlib import AsyncExitStack
from pathlib import Path

from crawler.orchestrator.seeds.adding import add_to_file
from crawler.session.forgetting import spelling_adapters
from crawler.settings import load_settings
from crawler.store.header import header_of


async def add_seeds(database: Path, keys: Sequence[str]) -> int:
    async with AsyncExitStack() as stack:
        seeds, adapters = load_settings({"seeds": keys}).seeds, spelling_adapters(header_of(database))
        for adapter in adapters:
            stack.push_async_callback(adapter.aclose)
        return add_to_file(database, seeds, adapters)
