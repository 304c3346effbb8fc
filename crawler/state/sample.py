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
from crawler.graph.working import view
from crawler.state.crawl import CrawlState
from crawler.store.rows import SampleRow

log = logging.getLogger("outprobe")

Identify = Callable[[str], Account]


def unidentified(label: str) -> Account:
    """A sample's node in a database that has no source yet."""
    return Account(label, hearsay=True, provisional=True)


@dataclass(frozen=True)
class Sample:
    graph: GraphFile
    explored: Sequence[str] = ()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(
            "\n".join([fingerprint(self.graph), *sorted(self.explored)]).encode()
        ).hexdigest()


def _identify_all(labels: Sequence[str], identify: Identify) -> tuple[list[Account], dict[str, str]]:
    """Also returns why each label that names nobody does not."""
    accounts, unknown = [], {}
    for label in labels:
        try:
            accounts.append(identify(label))
        except UnknownAccount as error:
            accounts.append(unidentified(label))
            unknown[label] = str(error)
    if unknown:
        label, reason = next(iter(unknown.items()))
        example = f"{printable(label, 80)}: {reason}"
        if len(unknown) == len(labels):
            raise BadInput(f"The source knows none of the sample's nodes ({example}). Check that they match.")
        log.warning("%d of the sample's nodes will not be probed, such as %s", len(unknown), example)
    return accounts, unknown


def _close_unknown(state: CrawlState, unknown: dict[str, str]) -> None:
    for label, reason in unknown.items():
        if (node := state.identities.find(label)) is not None:
            state.lists.end_all(node, EndReason.GONE, None, reason)


def _explored_keys(sample: Sample, accounts: Sequence[Account], identify: Identify) -> list[str]:
    names = {name for account in accounts for name in (account.key, *account.aliases)}
    keys: list[str] = []
    strays: list[str] = []
    for label in sample.explored:
        try:
            key = identify(label).key
        except UnknownAccount:
            key = label
        (keys if key in names else strays).append(key)
    if strays and not keys:
        raise BadInput(
            f"No explored node is in the sample ({printable(strays[0], 80)} is not). Check both files."
        )
    if strays:
        log.warning(
            "Ignored %d explored nodes that the sample lacks, such as %s",
            len(strays),
            printable(strays[0], 80),
        )
    return keys


def add_sample(state: CrawlState, sample: Sample, identify: Identify) -> None:
    """Changes nothing if it raises, or if the crawl already has this sample."""
    if sample.digest in state.samples:
        return
    accounts, unknown = _identify_all(sample.graph.labels, identify)
    explored = _explored_keys(sample, accounts, identify)
    find, graph = state.identities.find, state.graph
    state.identities.admit(accounts, 0)
    nodes = np.array([-1 if (node := find(account.key)) is None else node for account in accounts], np.int32)
    sources, targets = nodes[sample.graph.sources], nodes[sample.graph.targets]
    kept = (sources >= 0) & (targets >= 0)  # a forgotten account has no node
    degree_before = graph.snapshot().degree
    state.add_edges(sources[kept], targets[kept])
    gained = graph.snapshot().degree - degree_before
    view(graph.sample_degree)[:] += gained
    state.nodes.changed.update(np.flatnonzero(gained[: state.nodes.saved]).tolist())
    for node in nodes[nodes >= 0].tolist():
        state.members.review(node)
    state.observe(accounts)
    for node in map(find, explored):
        if node is not None:
            state.lists.end_all(node, EndReason.COMPLETE, None)
    _close_unknown(state, unknown)
    state.samples.add(sample.digest)
    state.transaction.add(SampleRow(sample.digest))


def identify_imported(state: CrawlState, identify: Identify) -> None:
    """Gives the source's keys to the nodes that were imported before the database had a source."""
    nodes = state.nodes
    imported = [node for node in range(state.graph.size) if node not in nodes.unused]
    accounts, unknown = _identify_all([nodes.keys[node] for node in imported], identify)
    for node, account in zip(imported, accounts, strict=True):
        state.confirm(node, account)
    _close_unknown(state, unknown)
