"""The `dataset:PATH` source, with optional paging, counts, latency, rate limit and failures."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np

from adapters.context import Context
from adapters.contract import Adapter
from adapters.dataset.entries import Entries
from adapters.dataset.network import Ids, TrueGraph, fingerprint
from adapters.dataset.times import DatasetTimes, TimedDatasetOptions
from adapters.errors import BadInput, TryAgain, UnknownAccount
from adapters.files import GraphFile, read_graph, read_labels
from adapters.text import printable
from adapters.types import Account, Dating, Direction, ListShape, Page, Profile, SeedKind, Traits

_SLOW_HOST_CONCURRENCY = 1024  # --concurrency is the real limit


class DatasetAdapter(Adapter):
    """Serves a whole graph a page at a time, and charges a request for each page."""

    traits = Traits(live=False, from_file=True)
    options_class = TimedDatasetOptions

    def __init__(self, context: Context, graph: GraphFile | None = None) -> None:
        """Serves `graph`, or else the file that the context names."""
        super().__init__(context)
        self._options = context.options.read(TimedDatasetOptions)
        self._rate = context.options.rate
        self._name = Path(context.argument).name or "the graph"
        self._next_request = 0.0

        if graph is None:
            graph = self._read_file(context.argument)
        self.description = f"{self._name}: {graph.describe()}"
        self.fingerprint = fingerprint(graph)
        self._graph = TrueGraph(graph)
        self._times = self._read_times(graph)
        del graph  # its edge arrays need not be alive while the index is built

        self._index = dict(zip(self._graph.labels, range(self._graph.size), strict=True))
        self._labels = self._read_labels()
        self._describe = partial(self._accounts, with_counts=self._options.counts)
        self.traits = self._opened_traits()

    async def resolve(self, seed: str) -> Sequence[Account]:
        return [self.identify(seed)]

    def identify(self, label: str) -> Account:
        node = self._node(label)
        if not self._options.counts and self._labels is None:
            return Account(label)
        return self._describe(np.array([node], np.int32))[0]

    def recognise(self, text: str) -> SeedKind:
        return SeedKind.KEY if text in self._index else SeedKind.NONE

    def list_shape(self, account: Account) -> ListShape:
        return ListShape(self._options.page_size, steady=True)

    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        node = self._node(account.key)
        await self._request()

        lists = self._graph.followers if direction is Direction.FOLLOWERS else self._graph.following
        neighbours, next_offset = lists.page(node, int(cursor or 0), self._options.page_size)
        entries = Entries(neighbours, self._graph.size, self._describe)
        if self._times:
            entries.dates = self._times.of_page(node, direction, neighbours)
        if next_offset is None:
            return Page(entries)
        return Page(entries, str(next_offset))

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        await self._request()
        nodes = [self._index[account.key] for account in accounts if account.key in self._index]
        return self._accounts(np.array(nodes, np.int32), with_counts=True)

    def wait(self, host: str, *, continuation: bool) -> float:
        if self._rate is None:
            return 0.0
        return max(0.0, self._next_request - self.context.clock.now())

    def _read_file(self, path: str) -> GraphFile:
        if not path:
            raise BadInput("Say which graph: --source dataset:PATH, or in Python the same networkx graph.")
        return read_graph(
            Path(path),
            directed=self._options.directed,
            columns=self._options.columns,
            encoding=self._options.encoding,
            format=self._options.format,
            timed=self.context.options.dates,
            time_column=self._options.time_column,
        )

    def _read_times(self, graph: GraphFile) -> DatasetTimes | None:
        if graph.times is not None:
            return DatasetTimes(graph)
        if self.context.options.dates:
            raise BadInput(
                f"--dates needs a table with an edge and its time in each row, and {self._name}"
                f" ({graph.format}) is none. Give such a table, or leave out --dates."
            )
        return None

    def _read_labels(self) -> dict[str, tuple[str, ...]] | None:
        path = self._options.labels
        if path is None:
            return None

        labels = read_labels(path, encoding=self._options.encoding)
        if self._index.keys().isdisjoint(labels):
            raise BadInput(
                f"{printable(path.name)} labels no node of {self._name},"
                f" whose ids look like {self._example_id()}."
            )
        return labels

    def _opened_traits(self) -> Traits:
        """The class's traits, with those that depend on the file and the options."""
        options = self._options
        return replace(
            self.traits,
            directed=self._graph.directed,
            page_size=options.page_size,
            # One read at a time keeps an instant dataset's crawl repeatable.
            host_concurrency=_SLOW_HOST_CONCURRENCY if options.latency else 1,
            counts_batch=0 if options.counts else options.counts_batch,
            profiles=self._labels is not None,
            dates=Dating.IN_LISTS if self._times else Dating.NONE,
        )

    def _example_id(self) -> str:
        return printable(self._graph.labels[0], 40)

    def _node(self, label: str) -> int:
        try:
            return self._index[label]
        except KeyError:
            message = f"{self._name} has no such node (its ids look like {self._example_id()})"
            raise UnknownAccount(message) from None

    def _accounts(self, nodes: Ids, with_counts: bool) -> list[Account]:
        """Makes the accounts a column at a time, because a crawl asks for millions."""
        keys = map(self._graph.labels.__getitem__, nodes.tolist())
        handles = repeat(None)
        hosts = repeat("")
        followers: Iterable[int | None] = repeat(None)
        following: Iterable[int | None] = repeat(None)
        if with_counts:
            following = self._graph.following.lengths[nodes].tolist()
            if self._graph.directed:
                followers = self._graph.followers.lengths[nodes].tolist()

        accounts = list(map(Account, keys, handles, hosts, followers, following))
        if self._labels is None:
            return accounts
        return [each._replace(profile=Profile(fields=self._labels.get(each.key, ()))) for each in accounts]

    async def _request(self) -> None:
        """Acts out one request: its turn under the rate limit, its cost, its delay and its failure."""
        clock = self.context.clock
        if self._rate:
            now = clock.now()
            turn = max(now, self._next_request)
            self._next_request = turn + self._rate.interval
            await clock.sleep(turn - now)

        await self.context.meter.spend("")
        if self._options.latency:
            await clock.sleep(self._options.latency)

        failure_rate = self._options.failure_rate
        if failure_rate and self.context.rng.random() < failure_rate:
            raise TryAgain("a simulated failure")
