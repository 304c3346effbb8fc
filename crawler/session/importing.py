"""`outprobe import`: adds a sample to a database, with no request."""

from collections.abc import Mapping
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

from adapters.context import Context
from crawler.budget import Budget
from crawler.session.database import held, open_state
from crawler.session.inputs import InMemory, check_same_source, open_adapter, read_sample
from crawler.settings import load_settings
from crawler.state.hosts import Hosts
from crawler.state.sample import Identify, add_sample, unidentified
from crawler.store import file
from crawler.store.inputs import input_rows
from crawler.store.writer import open_writer


async def import_sample(database: Path, given: Mapping[str, Any]) -> None:
    """`given` holds the sample's own settings. If the database has a source, that names the nodes."""
    async with AsyncExitStack() as stack:
        header = stack.enter_context(held(database))
        directed = None if header.directed is None else bool(header.directed)
        own, live = load_settings(given), not (header.source or "").startswith("dataset")
        sample = read_sample(own, InMemory(), into_directed=directed, live=live, own_flags=True)
        assert sample is not None
        settings = load_settings({"source": header.source}, remembered=header.settings)
        identify: Identify = unidentified
        if header.source:
            context = Context(argument=settings.source_argument, options=settings.source_options())
            adapter = open_adapter(settings, context)
            stack.push_async_callback(adapter.aclose)
            check_same_source(database, header, settings, adapter)
            identify = adapter.identify
        if directed is None and sample.graph.declared:
            directed = sample.graph.directed
        if not file.exists(database):
            file.create(database)
        state = open_state(database, settings, Hosts(), Budget(None), directed=directed is not False)
        add_sample(state, sample, identify)
        state.transaction.extend(input_rows([own.sample, own.explored]))
        if header.directed is None:
            state.transaction.crawl["directed"] = directed
        writer = await stack.enter_async_context(open_writer(database))
        await writer.commit(state.take_transaction())
