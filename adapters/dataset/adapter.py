"""The `dataset:PATH` source, with optional paging, counts, latency, rate limit and failures."""

from collections.abc import Sequence
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np

from adapters.context import Context
from adapters.contract import Adapter
from adapters.dataset.entries import Entries
from adapters.dataset.network import Ids, Network, fingerprint
from adapters.errors import BadInput, TryAgain, UnknownAccount
from adapters.files import GraphFile, read_graph, read_labels
from adapters.text import printable
from adapters.types import Account, Direction, ListShape, Page, Profile, SeedKind, Traits

_SLOW_HOST_CONCURRENCY = 1024  # --concurrency is the real limit


class DatasetAdapter(Adapter):
    traits = Traits(live=False, from_file=True)

    def __init__(self, context: Context, graph: GraphFile | None = None) -> None:
        """Serves `graph`, or else the file that the context names."""
        super().__init__(context)
        self._options = options = context.options
        self._name = Path(context.argument).name or "the graph"
        if graph is None:
            if not context.argument:
                raise BadInput(
                    "Say which graph: --source dataset:PATH, or in Python the same networkx graph."
                )
            path = Path(context.argument)
            graph = read_graph(
                path,
                directed=options.directed,
                columns=options.columns,
                encoding=options.encoding,
                format=options.format,
            )
        self.description = f"{self._name}: {graph.describe()}"
        self.fingerprint = fingerprint(graph)
        self._network = Network(graph)
        del graph  # its edge arrays need not be alive while the index is built
        self._index = dict(zip(self._network.labels, range(self._network.size), strict=True))
        self._labels = self._read_labels(options.labels) if options.labels else None
        self._describe = partial(self._accounts, with_counts=options.counts)
        self._next_request = 0.0
        self.traits = Traits(
            directed=self._network.directed,
            page_size=options.page_size,
            live=False,
            from_file=True,
            # One read at a time keeps an instant dataset's crawl repeatable.
            host_concurrency=_SLOW_HOST_CONCURRENCY if options.latency else 1,
            counts_batch=0 if options.counts else options.counts_batch,
            profiles=self._labels is not None,
        )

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
        lists = self._network.followers if direction is Direction.FOLLOWERS else self._network.following
        members, offset = lists.page(node, int(cursor or 0), self._options.page_size)
        entries = Entries(members, self._network.size, self._describe)
        return Page(entries, None if offset is None else str(offset))

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        await self._request()
        nodes = [self._index[account.key] for account in accounts if account.key in self._index]
        return self._accounts(np.array(nodes, np.int32), with_counts=True)

    def wait(self, host: str, *, continuation: bool) -> float:
        return max(0.0, self._next_request - self.context.clock.now()) if self._options.rate else 0.0

    def _read_labels(self, path: Path) -> dict[str, tuple[str, ...]]:
        labels = read_labels(path, encoding=self._options.encoding)
        if self._index.keys().isdisjoint(labels):
            example = printable(self._network.labels[0], 40)
            raise BadInput(
                f"{printable(path.name)} labels no node of {self._name}, whose ids look like {example}."
            )
        return labels

    def _node(self, label: str) -> int:
        try:
            return self._index[label]
        except KeyError:
            example = printable(self._network.labels[0], 40)
            raise UnknownAccount(f"{self._name} has no such node (its ids look like {example})") from None

    def _accounts(self, nodes: Ids, with_counts: bool) -> list[Account]:
        network = self._network
        keys = map(network.labels.__getitem__, nodes.tolist())
        unknown = repeat(None)
        followers = network.followers.lengths[nodes].tolist() if with_counts and network.directed else unknown
        following = network.following.lengths[nodes].tolist() if with_counts else unknown
        accounts = list(map(Account, keys, unknown, repeat(""), followers, following))
        if self._labels is None:
            return accounts
        return [each._replace(profile=Profile(fields=self._labels.get(each.key, ()))) for each in accounts]

    async def _request(self) -> None:
        options, clock = self._options, self.context.clock
        if options.rate:
            now = clock.now()
            turn = max(now, self._next_request)
            self._next_request = turn + options.rate.interval
            await clock.sleep(turn - now)
        await self.context.meter.spend("")
        if options.latency:
            await clock.sleep(options.latency)
        if options.failure_rate and self.context.rng.random() < options.failure_rate:
            raise TryAgain("a simulated failure")
