"""`outprobe import`: adds a sample to a database, with no request."""

from collections.abc import Mapping
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

from crawler.budget import Budget
from crawler.session.database import held, open_state
from crawler.session.run import InMemory
from crawler.session.samples import given_file_options, read_sample
from crawler.session.sources import (
    check_same_network,
    check_same_source,
    idle_context,
    open_adapter,
    settings_to_resume,
)
from crawler.settings import Settings, load_settings
from crawler.state.hosts import Hosts
from crawler.state.sample import Identify, Sample, add_sample, unidentified
from crawler.store import file
from crawler.store.header import Header
from crawler.store.inputs import input_rows
from crawler.store.writer import open_writer


async def import_sample(database: Path, given: Mapping[str, Any]) -> None:
    """Adds the sample that `given` describes. If the database has a source, that names the nodes."""
    async with AsyncExitStack() as stack:
        header = stack.enter_context(held(database))
        sample_settings = load_settings(given)
        sample = _read(sample_settings, header)

        settings = settings_to_resume(header)
        identify: Identify = unidentified
        if header.source:
            adapter = open_adapter(settings, idle_context(settings))
            stack.push_async_callback(adapter.aclose)
            check_same_source(database, header, settings)
            check_same_network(database, header, settings, adapter)
            identify = adapter.identify

        if not file.exists(database):
            file.create(database)
        directed = _direction(header, sample)
        state = open_state(database, settings, Hosts(), Budget(None), directed=directed is not False)
        add_sample(state, sample, identify)
        state.transaction.extend(input_rows([sample_settings.sample, sample_settings.explored]))
        if header.directed is None:
            state.transaction.crawl["directed"] = directed

        writer = await stack.enter_async_context(open_writer(database))
        await writer.commit(state.take_transaction())


def _read(settings: Settings, header: Header) -> Sample:
    sample = read_sample(
        settings,
        InMemory(),
        given_file_options(settings),
        into_directed=None if header.directed is None else bool(header.directed),
        live=not header.source_spec.traits.from_file,
    )
    assert sample is not None
    return sample


def _direction(header: Header, sample: Sample) -> bool | None:
    """Whether the graph is directed, or None while neither the database nor the sample says."""
    if header.directed is not None:
        return bool(header.directed)
    if sample.graph.declared:
        return sample.graph.directed
    return None
