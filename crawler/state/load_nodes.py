"""Loads the nodes and their names, a run of ids at a time and with no Python object kept for any."""

from itertools import compress

import numpy as np

from crawler.graph import CLOSED, FOLLOWERS, FOLLOWING
from crawler.graph.working import view
from crawler.state.crawl import CrawlState
from crawler.state.texts import Integers
from crawler.store.stored import Stored, StoredAliases, StoredDetails, StoredNodes


def load_nodes(stored: Stored, state: CrawlState, ids: range) -> None:
    """Fills in the blank nodes that have these ids. Those that the file lacks are marked as unused."""
    found = stored.nodes(ids)
    _load_names(found, stored.aliases(ids), state)
    _load_hosts(found, state)
    _load_details(stored.node_details(ids), state)
    view(state.graph.found_round)[found.id] = found.found_round
    view(state.nodes.opted_out)[found.id] = found.opted_out > 0
    view(state.nodes.consent_known)[found.id] = found.opted_out >= 0

    if len(found.id) < len(ids):
        _mark_unused(np.setdiff1d(np.arange(ids.start, ids.stop), found.id), state)


def _load_names(found: StoredNodes, aliases: StoredAliases, state: CrawlState) -> None:
    nodes = state.nodes
    index = state.identities.numbers

    starts = nodes.texts.add_all(found.key)
    nodes.keys.point(found.id, starts)
    index.add_entries(found.key, starts, found.id)

    owners = found.id[found.has_handle > 0]
    starts = nodes.texts.add_all(found.handle)
    nodes.handles.point(owners, starts)
    is_alias = np.isin(owners, aliases.node[aliases.is_handle > 0], kind="table")
    index.add_entries(list(compress(found.handle, is_alias.tolist())), starts[is_alias], owners[is_alias])

    starts = nodes.texts.add_all(aliases.alias)
    index.add_entries(aliases.alias, starts, aliases.node[aliases.is_handle == 0])


def _load_hosts(found: StoredNodes, state: CrawlState) -> None:
    numbers = {name: state.hosts[name.decode()].number for name in dict.fromkeys(found.host)}
    view(state.nodes.host_numbers)[found.id] = np.fromiter(map(numbers.get, found.host), np.int32)


def _load_details(details: StoredDetails, state: CrawlState) -> None:
    nodes = state.nodes
    graph = state.graph
    ids = details.id

    view(graph.counts[FOLLOWERS])[ids] = details.followers
    view(graph.counts[FOLLOWING])[ids] = details.following
    view(graph.counts_asked)[ids] = details.counts_asked
    view(graph.sample_degree)[ids] = details.sample_degree
    view(nodes.hearsay)[ids] = details.hearsay
    view(nodes.provisional)[ids] = details.provisional
    view(nodes.hints)[ids] = details.hints
    view(nodes.located)[ids] = details.has_ref
    nodes.refs.point(ids[details.has_ref > 0], nodes.texts.add_all(details.ref))


def _mark_unused(unused: Integers, state: CrawlState) -> None:
    """These nodes were merged away or forgotten. They stay, so that the others keep their numbers."""
    state.nodes.unused.update(unused.tolist())
    view(state.nodes.host_numbers)[unused] = state.hosts[""].number
    for column in state.graph.state:
        view(column)[unused] = CLOSED
