"""`outprobe seed`: opens what is needed to read the seeds' names, and takes no lock."""

from collections.abc import Sequence
from contextlib import AsyncExitStack
from pathlib import Path

from crawler.orchestrator.seeds.adding import add_to_file
from crawler.session.sources import spelling_adapters
from crawler.settings import load_settings
from crawler.store.header import header_of


async def add_seeds(database: Path, keys: Sequence[str]) -> int:
    """Stores seeds for a running daemon or for the next run, and returns how many were added."""
    seeds = load_settings({"seeds": keys}).seeds
    async with AsyncExitStack() as stack:
        adapters = spelling_adapters(header_of(database))
        for adapter in adapters:
            stack.push_async_callback(adapter.aclose)
        return add_to_file(database, seeds, adapters)
