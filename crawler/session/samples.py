"""Reads and checks a sample, which is a partial graph that the user gives."""

import logging
from pathlib import Path
from typing import Any

from adapters.errors import BadInput
from adapters.files import GraphFile, from_object, read_graph, read_keys
from adapters.options import FileOptions, declarations
from adapters.text import printable
from crawler.session.run import InMemory
from crawler.settings import Settings
from crawler.state.sample import Sample

log = logging.getLogger("outprobe")


def given_file_options(settings: Settings) -> FileOptions:
    """The file options that were given for this run. Remembered ones described another file."""
    return FileOptions(**{name: settings.chosen(name) for name in declarations(FileOptions)})


def read_sample(
    settings: Settings, memory: InMemory, options: FileOptions, *, into_directed: bool | None, live: bool
) -> Sample | None:
    """The run's sample, if it has one. `into_directed` is None while the direction is unsettled."""
    graph = _read_graph(settings.sample, memory.sample, options, live=live)
    if graph is None:
        if settings.explored or memory.explored is not None:
            raise BadInput("--explored names nodes of a sample. Give --sample too.")
        return None

    name = settings.sample.name if settings.sample else "The sample"
    if into_directed and not graph.directed:
        raise undirected_error(name)

    as_directed = graph.declared if into_directed is None else into_directed
    as_stored = graph if as_directed else graph.undirected()
    log.info("%s: %s", printable(name), printable(as_stored.describe()))

    if memory.explored is not None:
        return Sample(graph, list(map(str, memory.explored)))
    return Sample(graph, read_explored(settings.sample, settings.explored, options.encoding))


def _read_graph(
    path: Path | None, in_memory: object, options: FileOptions, *, live: bool
) -> GraphFile | None:
    arguments: dict[str, Any] = {
        "directed": options.directed,
        # A sample that does not state its direction is kept as written, until a source settles it.
        "default_directed": True,
        "columns": options.columns,
        "live": live,
    }
    if in_memory is not None:
        return from_object(in_memory, **arguments)
    if path is not None:
        return read_graph(path, encoding=options.encoding, format=options.format, **arguments)
    return None


def undirected_error(name: str | Path) -> BadInput:
    """The error for undirected edges that would join a directed graph."""
    return BadInput(
        f"{name} is undirected, and cannot join a directed graph. If each edge means"
        " 'source follows target', give the sample with --directed."
    )


def explored_beside(sample: Path) -> Path:
    """Where `outprobe sample` lists the explored nodes, unless told otherwise."""
    return sample.with_name(f"{sample.name}.explored")


def read_explored(sample: Path | None, explored: Path | None, encoding: str | None) -> list[str]:
    """The keys in `explored`. Without it there are none, and a list beside the sample draws a warning."""
    if explored:
        return read_keys(explored, encoding=encoding)
    if sample:
        beside = explored_beside(sample)
        if beside.is_file() and beside.stat().st_size:
            log.warning("No node counts as explored. Did you mean to add --explored %s?", beside)
    return []
