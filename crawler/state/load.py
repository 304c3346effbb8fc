"""Rebuilds the state in memory from the database."""

import numpy as np

from adapters.types import Account
from crawler.budget import Budget
from crawler.chooser import Pick
from crawler.graph import CLOSED, COMPLETE, WorkingGraph
from crawler.graph.working import view
from crawler.members import Rule
from crawler.state.crawl import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.rounds import Round, unpack
from crawler.store import Connection
from crawler.store.header import read_header
from crawler.store.rows import (
    DIRECTION_NAMES,
    AliasRow,
    ForgottenRow,
    HostRow,
    MemberRow,
    MemoryRow,
    NodeColumns,
    PickRow,
    SampleRow,
    SeedRow,
    TwinRow,
)
from crawler.store.stored import Stored

_NODES_A_READ = 20_000
_FIELDS = Account._fields[: Account._fields.index("hints") + 1]
"""Aliases have a table of their own, and any column stands in for them."""
_UNUSED = Account("")


def load_state(
    connection: Connection, graph: WorkingGraph, hosts: Hosts, budget: Budget, rule: Rule
) -> CrawlState:
    """Fills `graph`, which is empty, and brings `budget` up to date."""
    header, stored = read_header(connection), Stored(connection)
    budget.requests, budget.probes = header.requests, header.probes
    state = CrawlState(graph, hosts, budget, header.secret, rule)
    hosts.load(stored.rows(HostRow))
    for start in range(0, header.next_node, _NODES_A_READ):
        span = (start, min(header.next_node, start + _NODES_A_READ) - 1)
        _load_nodes(stored.nodes(span), state, range(start, span[1] + 1))
        graph.add_edges(*stored.edges(span))
    state.nodes.saved = header.next_node
    state.identities.numbers.pop("", None)
    state.identities.numbers.update(stored.rows(AliasRow))
    state.identities.twins.load(stored.rows(TwinRow))
    state.identities.forgotten = {row.digest for row in stored.rows(ForgottenRow)}
    state.seeds = {row.seed: row.state for row in stored.rows(SeedRow)}
    state.samples = {row.digest for row in stored.rows(SampleRow)}
    _load_lists(stored, state)
    _load_pages(stored, state)
    _load_rounds(stored, state)
    state.members.load(stored.rows(MemberRow))
    state.members.profiles.asked = dict(
        zip(*(column.tolist() for column in stored.profile_fields()), strict=True)
    )
    for node in state.members.profiles.asked:
        state.members.review(node)
    return state


def _load_nodes(stored: NodeColumns, state: CrawlState, every: range) -> None:
    graph, ids = state.graph, np.array(stored.id, np.intp)
    columns = [getattr(stored, name, stored.id) for name in _FIELDS]
    unused = np.setdiff1d(every, ids).tolist()
    if unused:
        by_id = dict(zip(stored.id, zip(*columns, strict=True), strict=True))
        columns = list(zip(*(by_id.get(node, _UNUSED) for node in every), strict=False))
    state.nodes.append_columns(columns, 0)
    state.nodes.unused.update(unused)
    state.identities.numbers.update(zip(stored.key, stored.id, strict=True))
    view(graph.counts_asked)[ids] = stored.counts_asked
    view(graph.sample_degree)[ids] = stored.sample_degree
    view(graph.found_round)[ids] = stored.found_round
    for column in graph.state:
        view(column)[unused] = CLOSED


def _load_lists(stored: Stored, state: CrawlState) -> None:
    nodes, directions, complete, gone = stored.ended_lists()
    state.lists.gone = set(nodes[gone == 1].tolist())
    for direction, column in enumerate(state.graph.state):
        these = directions == direction
        view(column)[nodes[these]] = np.where(complete[these], COMPLETE, CLOSED)
    for row in stored.resumable_lists():
        list_id = row.node, DIRECTION_NAMES.index(row.direction)
        if row.cursor is not None:
            state.lists.cursors[list_id] = row.cursor
        if row.retry_at is not None:
            state.lists.retries[row.retry_at].append(list_id)


def _load_pages(stored: Stored, state: CrawlState) -> None:
    graph, log = state.graph, stored.page_log()
    graph.log.frombytes(np.column_stack(log).tobytes())
    state.saved_log = len(graph.log)
    nodes, directions = log[1:3]
    for direction, column in enumerate(graph.pages):
        view(column)[:] = np.bincount(nodes[directions == direction], minlength=graph.size)
    view(graph.probed)[stored.probed()] = True


def _load_rounds(stored: Stored, state: CrawlState) -> None:
    state.last_round, state.last_run = stored.last_round(), stored.last_run()
    state.open_rounds = {row.number: Round(*row) for row in stored.open_rounds()}
    for row in sorted(stored.rows(PickRow)):
        direction = None if row.direction is None else DIRECTION_NAMES.index(row.direction)
        state.open_rounds[row.round].picks.append(Pick(row.node, direction, row.last_page))
    state.memories = {row.strategy: unpack(row.arrays) for row in stored.rows(MemoryRow)}
