"""Adds somebody's partial sample to a crawl."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adapters.dataset.network import fingerprint
from adapters.errors import BadInput, UnknownAccount
from adapters.files import GraphFile
from adapters.text import printable
from adapters.types import Account, EndReason
from crawler.graph.links import Ids
from crawler.graph.working import view
from crawler.state.crawl import CrawlState
from crawler.store.rows import SampleRow
from crawler.strategies.triangles import count_triangles

log = logging.getLogger("outprobe")

Identify = Callable[[str], Account]
"""Gives the account that a sample's label names, or raises `UnknownAccount`."""

_LONGEST_LABEL = 80
_NO_NODE = -1
_EDGES_QUICK_TO_MEASURE = 200_000


@dataclass(frozen=True)
class Sample:
    """A part of the network that the user already has, and the nodes whose lists it holds whole."""

    graph: GraphFile
    explored: Sequence[str] = ()

    @cached_property
    def digest(self) -> str:
        """A hash by which a crawl recognises a sample that it has imported before."""
        text = "\n".join([fingerprint(self.graph), *sorted(self.explored)])
        return hashlib.sha256(text.encode()).hexdigest()


def unidentified(label: str) -> Account:
    """The account that stands for a label which no source has explained."""
    return Account(label, hearsay=True, provisional=True)


def add_sample(state: CrawlState, sample: Sample, identify: Identify, *, is_known: bool = False) -> None:
    """Adds the sample's nodes and edges. Nothing changes if it raises, or if the crawl has the sample."""
    if sample.digest in state.samples:
        return
    accounts, unknown = _identify_all(sample.graph.labels, identify)
    explored = _explored_keys(sample, accounts, identify)

    is_first = not (state.samples or state.graph.log)
    nodes = _admit(state, accounts)
    _add_edges(state, nodes[sample.graph.sources], nodes[sample.graph.targets])
    for node in nodes[nodes != _NO_NODE].tolist():
        state.members.review(node)
    state.observe(accounts)

    for key in explored:
        _end_lists(state, key, EndReason.COMPLETE)
    for label, message in unknown.items():
        _end_lists(state, label, EndReason.GONE, message)
    state.samples.add(sample.digest)
    stored = sample.graph if state.graph.directed else sample.graph.undirected()
    row = SampleRow(sample.digest, len(accounts), len(stored.sources), len(set(explored)))
    is_worth_measuring = is_known or len(stored.sources) <= _EDGES_QUICK_TO_MEASURE
    if is_worth_measuring and is_first:  # only now is the graph the sample alone
        row = row._replace(triangles=count_triangles(state.graph.snapshot().adjacency))
    state.transaction.add(row)


def identify_imported(state: CrawlState, identify: Identify) -> None:
    """Gives the source's keys to the nodes that were imported before the database had a source."""
    nodes = state.nodes
    imported = [node for node in range(state.graph.size) if node not in nodes.unused]
    accounts, unknown = _identify_all(nodes.keys.take(imported), identify)

    for node, account in zip(imported, accounts, strict=True):
        state.confirm(node, account)
    for label, message in unknown.items():
        _end_lists(state, label, EndReason.GONE, message)


def _identify_all(labels: Sequence[str], identify: Identify) -> tuple[list[Account], dict[str, str]]:
    """Returns an account for each label, and the source's message for each label that names nobody."""
    accounts = []
    unknown = {}
    for label in labels:
        try:
            accounts.append(identify(label))
        except UnknownAccount as error:
            accounts.append(unidentified(label))
            unknown[label] = str(error)

    if unknown:
        label, message = next(iter(unknown.items()))
        example = f"{printable(label, _LONGEST_LABEL)}: {message}"
        if len(unknown) == len(labels):
            raise BadInput(f"The source knows none of the sample's nodes ({example}). Check that they match.")
        log.warning("%d of the sample's nodes will not be probed, such as %s", len(unknown), example)
    return accounts, unknown


def _explored_keys(sample: Sample, accounts: Sequence[Account], identify: Identify) -> list[str]:
    """The keys of the explored nodes, without any that the sample lacks."""
    names = {name for account in accounts for name in (account.key, *account.aliases)}
    keys = [_key_of(label, identify) for label in sample.explored]
    strays = [key for key in keys if key not in names]
    if not strays:
        return keys

    example = printable(strays[0], _LONGEST_LABEL)
    if len(strays) == len(keys):
        raise BadInput(f"No explored node is in the sample ({example} is not). Check both files.")
    log.warning("Ignored %d explored nodes that the sample lacks, such as %s", len(strays), example)
    return [key for key in keys if key in names]


def _key_of(label: str, identify: Identify) -> str:
    try:
        return identify(label).key
    except UnknownAccount:
        return label


def _admit(state: CrawlState, accounts: Sequence[Account]) -> Ids:
    """Returns each account's node, or `_NO_NODE` for one that was forgotten."""
    state.identities.admit(accounts, 0)
    found = (state.identities.find(account.key) for account in accounts)
    return np.array([_NO_NODE if node is None else node for node in found], np.int32)


def _add_edges(state: CrawlState, sources: Ids, targets: Ids) -> None:
    """Adds the edges, and notes how many of each node's edges came from samples."""
    graph = state.graph
    kept = (sources != _NO_NODE) & (targets != _NO_NODE)
    degree_before = graph.snapshot().degree
    state.add_edges(sources[kept], targets[kept])

    gained = graph.snapshot().degree - degree_before
    view(graph.sample_degree)[:] += gained
    state.nodes.changed.update(np.flatnonzero(gained[: state.nodes.saved]).tolist())


def _end_lists(state: CrawlState, name: str, reason: EndReason, message: str | None = None) -> None:
    node = state.identities.find(name)
    if node is not None:
        state.lists.end_all(node, reason, None, message)
