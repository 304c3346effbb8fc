"""Reads and checks all that the user gave, before anything is written."""

import json
import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adapters.context import Context
from adapters.contract import Adapter
from adapters.dataset import DatasetAdapter
from adapters.errors import BadInput
from adapters.files import from_networkx, read_graph, read_keys
from adapters.registry import adapter_class
from adapters.text import printable
from crawler.settings import Settings
from crawler.state.sample import Sample
from crawler.store.header import Header

if TYPE_CHECKING:
    import networkx as nx

log = logging.getLogger("outprobe")

_DATASET_SETTINGS = ("page_size", "counts", "counts_batch", "latency", "failure_rate")


@dataclass(frozen=True)
class InMemory:
    """What the Python API may give in place of files."""

    source: "nx.Graph[Any] | None" = None
    sample: "nx.Graph[Any] | None" = None
    explored: Iterable[object] | None = None


def open_adapter(settings: Settings, context: Context, graph: "nx.Graph[Any] | None" = None) -> Adapter:
    if graph is not None:
        return DatasetAdapter(context, from_networkx(graph, directed=settings.directed))
    adapter = adapter_class(settings.source_name)(context)
    if adapter.description:
        log.info("%s", printable(adapter.description))
    return adapter


def check_same_source(
    database: Path, header: Header, settings: Settings, adapter: Adapter | None = None
) -> None:
    """Without `adapter`, checks what can be told before the source is opened."""
    if header.source is None:
        return
    same_kind = header.source.partition(":")[0] == settings.source_name
    if not same_kind or (adapter and adapter.fingerprint != header.fingerprint):
        if header.source == settings.source:
            raise BadInput(
                f"{header.source} is not the graph that {database} was crawled from: the file or its"
                " direction has changed. Restore it, or name a new database."
            )
        raise BadInput(
            f"{database} is a crawl of {header.source}, not of {settings.source}."
            " Leave out --source to resume it, or name a new database."
        )
    if (consent := json.loads(header.settings).get("consent")) != settings.consent:
        raise BadInput(f"{database} was crawled with --consent {consent}. Keep that, or name a new database.")


def check_direction(name: object, *, directed: bool | None, into_directed: bool | None) -> None:
    if directed is False and into_directed:
        raise BadInput(
            f"{name} is undirected, and cannot join a directed graph. If each edge means"
            " 'source follows target', give the sample with --directed."
        )


def explored_beside(sample: Path) -> Path:
    """Where `outprobe sample` lists the explored nodes, unless told otherwise."""
    return sample.with_name(f"{sample.name}.explored")


def read_explored(sample: Path | None, explored: Path | None, encoding: str | None) -> list[str]:
    if explored:
        return read_keys(explored, encoding=encoding)
    if sample and (beside := explored_beside(sample)).is_file() and beside.stat().st_size:
        log.warning("No node counts as explored. Did you mean to add --explored %s?", beside)
    return []


def read_sample(
    settings: Settings, memory: InMemory, *, into_directed: bool | None, own_flags: bool
) -> Sample | None:
    """`own_flags`: --columns and --encoding describe the sample, not a dataset."""
    columns, encoding = (settings.columns, settings.encoding) if own_flags else (None, None)
    if memory.sample is not None:
        graph = from_networkx(memory.sample, directed=settings.directed)
    elif settings.sample is not None:
        # A file that does not state its direction is kept as written, until a source settles it.
        graph = read_graph(
            settings.sample,
            directed=settings.directed,
            default_directed=True,
            columns=columns,
            encoding=encoding,
        )
    elif settings.explored or memory.explored is not None:
        raise BadInput("--explored names nodes of a sample. Give --sample too.")
    else:
        return None
    name = settings.sample.name if settings.sample else "The sample"
    check_direction(name, directed=graph.directed, into_directed=into_directed)
    as_directed = into_directed or (into_directed is None and graph.declared)
    log.info("%s: %s", printable(name), printable((graph if as_directed else graph.undirected()).describe()))
    if memory.explored is not None:
        return Sample(graph, list(map(str, memory.explored)))
    return Sample(graph, read_explored(settings.sample, settings.explored, encoding))


def warn_of_unused(settings: Settings, header: Header) -> None:
    """Settings that the user probably expects to do something, and that will not."""
    known = {f"OUTPROBE_{name.upper()}" for name in Settings.model_fields}
    for name in sorted(name for name in os.environ if name.startswith("OUTPROBE_") and name not in known):
        log.warning("Ignored the variable %s, which names no setting.", printable(name))
    if settings.source_name != "dataset":
        for name in filter(lambda name: getattr(settings, name), _DATASET_SETTINGS):
            log.warning("Ignored --%s, which is for datasets.", name.replace("_", "-"))
    spent = header.probes if settings.unit == "probes" else header.requests
    if settings.budget is not None and settings.budget < spent:
        log.warning("--budget is the total for the file, and %s are spent already.", f"{spent:,}")


def read_seeds(settings: Settings) -> list[str]:
    listed = read_keys(settings.seeds_file, encoding=settings.encoding) if settings.seeds_file else []
    if settings.seeds_file and not listed:
        raise BadInput(f"{settings.seeds_file} names no account. Write one on each line.")
    return list(dict.fromkeys([*settings.seeds, *listed]))
