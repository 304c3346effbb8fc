"""Rebuilds the state in memory from the database."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from adapters.types import Account
from crawler.attributes import Origin
from crawler.budget import Budget
from crawler.chooser import Pick
from crawler.graph import CLOSED, COMPLETE, WorkingGraph
from crawler.graph.working import view
from crawler.members import Rule
from crawler.members.membership import Members
from crawler.members.standing import Standing
from crawler.state.crawl import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.identity import Identities
from crawler.state.rounds import Round, unpack
from crawler.store import Connection
from crawler.store.header import read_header
from crawler.store.rows import (
    DIRECTION_NAMES,
    AliasRow,
    ForgottenRow,
    HostRow,
    MemoryRow,
    NodeColumns,
    PickRow,
    SampleRow,
    SeedRow,
    StrikeRow,
    TwinRow,
)
from crawler.store.stored import Stored

_NODES_A_READ = 20_000
_ACCOUNT_COLUMNS = [name for name in Account._fields if name in NodeColumns._fields]
_NOBODY = Account("")
"""Takes the place of a node that was merged away or forgotten, so that the others keep their numbers."""


def load_state(
    connection: Connection, graph: WorkingGraph, hosts: Hosts, budget: Budget, rule: Rule
) -> CrawlState:
    """Fills `graph`, which is empty, and brings `budget` up to date."""
    header = read_header(connection)
    stored = Stored(connection)
    budget.requests = header.requests
    budget.probes = header.probes

    state = CrawlState(graph, hosts, budget, header.secret, rule)
    hosts.load(stored.rows(HostRow))
    for start in range(0, header.next_node, _NODES_A_READ):
        ids = range(start, min(start + _NODES_A_READ, header.next_node))
        _load_nodes(stored.nodes(ids), state, ids)
        graph.add_edges(*stored.edges(ids))
    state.nodes.saved = header.next_node

    for seed in stored.rows(SeedRow):
        state.seeds[seed.seed] = seed.state
        if seed.strikes:
            state.retries.strikes[seed.seed] = seed.strikes
    state.samples = {row.digest for row in stored.rows(SampleRow)}
    _load_names(stored, state.identities)
    _load_lists(stored, state)
    _load_pages(stored, state)
    _load_rounds(stored, state)
    _load_members(stored, state.members)
    return state


def _load_nodes(stored: NodeColumns, state: CrawlState, every_id: range) -> None:
    """Appends a node for every id. Those that `stored` lacks are marked as unused."""
    ids = np.array(stored.id, np.intp)
    unused = np.setdiff1d(every_id, ids).tolist()
    columns = {name: getattr(stored, name) for name in _ACCOUNT_COLUMNS}
    if unused:
        gaps = [node - every_id.start for node in unused]
        columns = {name: _with_gaps(values, gaps, getattr(_NOBODY, name)) for name, values in columns.items()}

    state.nodes.append_columns(columns, 0)
    state.nodes.unused.update(unused)
    state.identities.numbers.update(zip(stored.key, stored.id, strict=True))

    graph = state.graph
    view(graph.counts_asked)[ids] = stored.counts_asked
    view(graph.sample_degree)[ids] = stored.sample_degree
    view(graph.found_round)[ids] = stored.found_round
    for column in graph.state:
        view(column)[unused] = CLOSED


def _with_gaps(values: Sequence[Any], gaps: Sequence[int], filler: Any) -> list[Any]:
    """The values, spread out so that `filler` stands at each of the places in `gaps`, which are sorted."""
    remaining = iter(values)
    spread: list[Any] = []
    for place in gaps:
        spread += islice(remaining, place - len(spread))
        spread.append(filler)
    spread += remaining
    return spread


def _load_names(stored: Stored, identities: Identities) -> None:
    identities.numbers.pop(_NOBODY.key, None)
    identities.numbers.update(stored.rows(AliasRow))
    identities.twins.load(stored.rows(TwinRow))
    identities.forgotten = {row.digest for row in stored.rows(ForgottenRow)}


def _load_lists(stored: Stored, state: CrawlState) -> None:
    nodes, directions, complete, gone = stored.ended_lists()
    state.lists.gone = set(nodes[gone == 1].tolist())
    for direction, column in enumerate(state.graph.state):
        these = directions == direction
        view(column)[nodes[these]] = np.where(complete[these], COMPLETE, CLOSED)

    state.retries.load(stored.rows(StrikeRow))
    for row in stored.resumable_lists():
        list_id = (row.node, DIRECTION_NAMES.index(row.direction))
        if row.cursor is not None:
            state.lists.cursors[list_id] = row.cursor
        if row.retry_at is not None:
            state.retries.add(list_id, row.retry_at)


def _load_pages(stored: Stored, state: CrawlState) -> None:
    graph = state.graph
    log = stored.page_log()
    graph.log.frombytes(np.column_stack(log).tobytes())
    state.saved_log = len(graph.log)

    _rounds, nodes, directions, _entries, _new_nodes = log
    for direction, column in enumerate(graph.pages):
        view(column)[:] = np.bincount(nodes[directions == direction], minlength=graph.size)
    view(graph.probed)[stored.probed()] = True


def _load_rounds(stored: Stored, state: CrawlState) -> None:
    state.last_round = stored.last_round()
    state.last_run = stored.last_run()
    state.memories = {row.strategy: unpack(row.arrays) for row in stored.rows(MemoryRow)}

    state.open_rounds = {row.number: Round(*row) for row in stored.open_rounds()}
    for row in sorted(stored.rows(PickRow)):
        direction = None if row.direction is None else DIRECTION_NAMES.index(row.direction)
        state.open_rounds[row.round].picks.append(Pick(row.node, direction, row.last_page))


def _load_members(stored: Stored, members: Members) -> None:
    nodes, counts = stored.attribute_counts(Origin.PROFILE, members.profiles.attributes)
    members.profiles.load(nodes.tolist(), counts.tolist())
    members.load(stored.rows(Standing))
