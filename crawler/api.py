"""The Python API. docs/reference/python.md shows it in use."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import timedelta
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

from adapters.clock import Clock, SystemClock
from adapters.context import Context
from adapters.registry import GRAPH_SOURCE
from crawler.paths import home_expanded
from crawler.presentation.export.choice import Part
from crawler.session.blocking import run_blocking
from crawler.session.crawling import run_crawl
from crawler.session.run import InMemory, Invocation
from crawler.settings.groups.goal import GoalName
from crawler.store.file import open_readonly
from crawler.store.header import read_header
from crawler.store.status import read_status

if TYPE_CHECKING:
    import httpx
    import igraph
    import networkx as nx
    import pandas as pd

FilePath: TypeAlias = str | PathLike[str]
GraphSource: TypeAlias = "FilePath | nx.Graph[Any] | igraph.Graph | pd.DataFrame"


class CrawlOptions(TypedDict, total=False):
    """The settings of docs/reference/settings.md. `source` and `sample` may also be graphs or tables in
    memory.

    Type checkers need these written out. A test holds them equal to the declared settings.
    """

    source: GraphSource
    source_options: Mapping[str, Any]
    budget: int
    budget_per: str
    time: str | float | timedelta
    unit: Literal["requests", "probes"]
    seeds: "Iterable[str | int] | pd.DataFrame"
    seeds_file: FilePath
    seed_column: str
    attributes: Iterable[str] | Literal[False]
    no_attributes: bool
    sample: GraphSource
    explored: FilePath | Iterable[str | int]
    known_sample: Literal["node", "edge"]
    sample_fraction: float
    goal: GoalName
    watch: str
    depth: int
    match: Iterable[str]
    exclude: Iterable[str]
    match_hosts: Iterable[str]
    min_member_followers: int
    profile: Iterable[str]
    prune_profiles: bool
    dates: bool
    strategy: str
    batch: int
    direction: Literal["both", "followers", "following"]
    random_seed: int
    max_pages: int
    min_yield: float
    max_memory: str | int
    contact: str
    rate: str
    concurrency: int
    allow_private: bool
    only_hosts: Iterable[str]
    skip_hosts: Iterable[str]
    skip_hosts_file: FilePath
    lift: Iterable[str]
    own_hosts: Iterable[str]
    consent: Literal["default", "strict"]
    proxy: str
    tokens: Mapping[str, str]
    directed: bool
    columns: str | tuple[str, str]
    encoding: str
    format: str
    labels: FilePath
    page_size: int
    counts: bool
    counts_batch: int
    latency: float
    failure_rate: float
    config: FilePath
    clock: Clock
    transport: "httpx.AsyncBaseTransport"


class FetchOptions(TypedDict, total=False):
    """The settings that `Crawl.review` takes with `fetch`. All others are the last run's."""

    budget: int
    time: str | float | timedelta
    proxy: str
    tokens: Mapping[str, str]
    config: FilePath
    clock: Clock
    transport: "httpx.AsyncBaseTransport"


@dataclass(frozen=True)
class Crawl:
    """A crawl's database, and its totals when this object was made."""

    database: Path
    nodes: int
    edges: int
    probes: int
    requests: int
    stop_reason: str | None

    def status(self) -> dict[str, Any]:
        """What `outprobe status --json` would print now."""
        return asdict(read_status(self.database, time.time()))

    def summary(self, *, by: str | Iterable[str] = ()) -> dict[str, Any]:
        """What `outprobe summary --json` would print now. `by` names attributes to compare members by."""
        from crawler.presentation.summary import summary_of

        names = [by] if isinstance(by, str) else list(by)
        return summary_of(self.database, time.time(), names)

    def map(
        self,
        out: FilePath,
        *,
        colour: str | None = None,
        color: str | None = None,
        pseudonymise: bool = False,
        keep: str | Iterable[str] = (),
        force: bool = False,
    ) -> dict[str, Any]:
        """As `outprobe map`, and returns what `--json` would print. `color` is the same as `colour`."""
        from crawler.presentation.map import write_map
        from crawler.session.links import profile_links

        if colour is None:
            colour = color
        elif color is not None:
            raise TypeError("map() takes colour or color, and not both")

        return write_map(
            self.database,
            home_expanded(out),
            time.time(),
            colour=colour,
            pseudonymise=pseudonymise,
            keep=[keep] if isinstance(keep, str) else list(keep),
            force=force,
            find_links=profile_links,
        )

    def review(
        self,
        sheet: FilePath,
        *,
        apply: bool = False,
        fetch: bool = False,
        likely: int | None = None,
        force: bool = False,
        **options: Unpack[FetchOptions],
    ) -> dict[str, int]:
        """As `outprobe review`: writes the sheet or applies it, and returns what `--json` would print."""
        from crawler.review import run_review

        unknown = sorted(options.keys() - FetchOptions.__optional_keys__)
        if unknown:
            raise TypeError(f"review() got an unexpected keyword argument '{unknown[0]}'")

        invocation = _invocation(self.database, options)
        path = home_expanded(sheet)
        reviewing = run_review(invocation, path, apply=apply, fetch=fetch, likely=likely, force=force)
        return asdict(run_blocking(reviewing))

    def annotate(
        self,
        table: "FilePath | pd.DataFrame",
        *,
        attributes: Iterable[str] | None = None,
        seed_column: str | None = None,
        encoding: str | None = None,
    ) -> dict[str, Any]:
        """Joins a table's columns to the accounts that it names. Returns what `annotate --json` prints."""
        from crawler.session.annotating import annotate

        source = home_expanded(table) if isinstance(table, str | PathLike) else table
        given = {"attributes": attributes, "seed_column": seed_column, "encoding": encoding}
        return asdict(run_blocking(annotate(self.database, source, **given)))

    def to_networkx(self, **part: Unpack[Part]) -> "nx.Graph[str]":
        """A `DiGraph` if the source is directed. Nodes are keys, with the attributes that exports have."""
        from crawler.presentation.export import to_networkx

        return to_networkx(self.database, **part)

    def to_pandas(
        self, *, changes: bool = False, handles: bool = False, **part: Unpack[Part]
    ) -> "tuple[pd.DataFrame, pd.DataFrame]":
        """The node table, and the edges or else the changes. Needs the `pandas` extra."""
        from crawler.presentation.export import to_pandas

        return to_pandas(self.database, changes=changes, handles=handles, **part)

    def export(
        self,
        out: FilePath,
        *,
        nodes: FilePath | None = None,
        changes: bool = False,
        handles: bool = False,
        for_: str | None = None,
        force: bool = False,
        **part: Unpack[Part],
    ) -> None:
        """As `outprobe export`: the format follows the extension, and `nodes` names a node table."""
        from crawler.presentation.export import export

        table = None if nodes is None else home_expanded(nodes)
        out = home_expanded(out)
        export(
            self.database, out, nodes=table, changes=changes, handles=handles, for_=for_, force=force, **part
        )


def open_crawl(database: FilePath) -> Crawl:
    """An existing crawl, finished or running."""
    path = home_expanded(database).absolute()
    with open_readonly(path) as connection:
        header = read_header(connection)
    return Crawl(path, header.nodes, header.edges, header.probes, header.requests, header.stop_reason)


async def crawl_async(database: FilePath, **options: Unpack[CrawlOptions]) -> Crawl:
    """Crawls into `database`, or resumes it. Cancelling stops it cleanly."""
    await run_crawl(_invocation(database, options))
    return open_crawl(database)


def crawl(database: FilePath, **options: Unpack[CrawlOptions]) -> Crawl:
    """`crawl_async` for scripts and notebooks. An interrupt stops it cleanly."""
    return run_blocking(crawl_async(database, **options))


def _invocation(database: FilePath, options: CrawlOptions | FetchOptions) -> Invocation:
    """Sorts the options into settings, objects in memory, and stand-ins for the clock and the network."""
    given: dict[str, Any] = dict(options)
    config = given.pop("config", None)
    clock = given.pop("clock", None) or SystemClock()
    transport = given.pop("transport", None)
    memory = InMemory(
        source=_pop_object(given, "source"),
        sample=_pop_object(given, "sample"),
        explored=_pop_object(given, "explored"),
        seeds=given.pop("seeds") if hasattr(given.get("seeds"), "columns") else None,
    )

    if memory.source is not None:
        given["source"] = GRAPH_SOURCE
    elif isinstance(given.get("source"), PathLike):
        given["source"] = f"{GRAPH_SOURCE}:{fspath(given['source'])}"
    if given.get("seeds") is not None:
        given["seeds"] = _as_seeds(given["seeds"])

    return Invocation(
        database=home_expanded(database),
        given=given,
        config=home_expanded(config) if config else None,
        memory=memory,
        context=Context(clock=clock, transport=transport),
    )


def _pop_object(given: dict[str, Any], name: str) -> Any:
    """Removes and returns an option that is given in memory. The name of a file is left where it is."""
    if isinstance(given.get(name), str | PathLike | None):
        return None
    return given.pop(name)


def _as_seeds(seeds: object) -> list[str]:
    """A lone string or number is one seed."""
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        return [str(seed) for seed in seeds]
    return [str(seeds)]
