"""Opens a source's adapter, and checks that it is the source that the database was crawled from."""

import logging
from dataclasses import replace
from pathlib import Path

from adapters.context import Context, SourceOptions
from adapters.contract import Adapter
from adapters.dataset import DatasetAdapter
from adapters.dataset.times import TimedDatasetOptions
from adapters.errors import BadInput
from adapters.files import from_object
from adapters.registry import adapter_class
from adapters.text import printable
from adapters.types import Traits
from crawler.settings import Settings, load_settings
from crawler.store.header import Header

log = logging.getLogger("outprobe")

_LIKELY_SOURCES = ("mastodon", "bluesky")
"""Between them, these know every spelling of an account that a built-in source does."""


def open_adapter(settings: Settings, context: Context, graph: object = None) -> Adapter:
    """The adapter that the settings name, or else one that serves `graph` from memory."""
    if graph is not None:
        time_column = context.options.read(TimedDatasetOptions).time_column
        whole = from_object(
            graph,
            directed=settings.directed,
            columns=settings.columns,
            timed=context.options.dates,
            time_column=time_column,
        )
        return DatasetAdapter(context, whole)

    adapter = adapter_class(settings.source_spec.name)(context)
    if adapter.description:
        log.info("%s", printable(adapter.description))
    return adapter


def with_readable_lists(settings: Settings, traits: Traits) -> Settings:
    """The settings, with `direction` narrowed to the one list that a source may be limited to."""
    if traits.only_list is None:
        return settings
    if settings.direction not in ("both", traits.only_list):
        raise BadInput(f"{settings.source} has no lists of {settings.direction}. Leave out --direction.")
    return replace(settings, direction=traits.only_list.value)


def settings_to_resume(header: Header) -> Settings:
    """The settings that a run on this database would have if it were given no flag."""
    return load_settings({"source": header.source}, remembered=header.settings)


def idle_context(settings: Settings) -> Context:
    """The context for an adapter that only names accounts, and sends no request."""
    return Context(argument=settings.source_spec.argument, options=settings.adapter_options())


def spelling_adapters(header: Header) -> list[Adapter]:
    """The adapters that can tell which spellings name one account in this database. None sends a request."""
    if header.source is None:
        context = Context(options=SourceOptions(contact="nobody@example.org"))
        return [adapter_class(name)(context) for name in _LIKELY_SOURCES]

    settings = settings_to_resume(header)
    if settings.source_spec.traits.from_file:  # a file's ids have only one spelling
        return []
    return [adapter_class(settings.source_spec.name)(idle_context(settings))]


def check_same_source(database: Path, header: Header, settings: Settings) -> None:
    """Refuses another kind of source, or another consent, which can be told before the source is opened."""
    if header.source is None:
        return
    if header.source_spec.name != settings.source_spec.name:
        raise _other_source(database, header, settings)

    consent = header.remembered.consent
    if consent != settings.consent:
        raise BadInput(f"{database} was crawled with --consent {consent}. Keep that, or name a new database.")


def check_same_network(database: Path, header: Header, settings: Settings, adapter: Adapter) -> None:
    """Refuses an opened source that is of the right kind, but is not the same network."""
    if header.source is None or adapter.fingerprint == header.fingerprint:
        return
    if header.source != settings.source:
        raise _other_source(database, header, settings)

    what = "the file or its direction"
    if not settings.source_spec.traits.from_file:
        what = "its address, a --source-option, or how its description names accounts and lists"
    raise BadInput(
        f"{header.source} is not the graph that {database} was crawled from: {what} has changed."
        " Restore it, or name a new database."
    )


def _other_source(database: Path, header: Header, settings: Settings) -> BadInput:
    return BadInput(
        f"{database} is a crawl of {header.source}, not of {settings.source}."
        " Leave out --source to resume it, or name a new database."
    )
