"""Rebuilds the state in memory from the database."""

import numpy as np

from crawler.attributes import Origin
from crawler.budget import Budget
from crawler.chooser import Pick
from crawler.graph import CLOSED, COMPLETE, WorkingGraph
from crawler.graph.working import view
from crawler.members import Rule
from crawler.members.membership import Members
from crawler.state.crawl import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.identity import Identities
from crawler.state.load_nodes import load_nodes
from crawler.state.rounds import Round, unpack
from crawler.store import Connection
from crawler.store.estimates import load_estimate
from crawler.store.header import read_header
from crawler.store.rows import (
    DIRECTION_NAMES,
    ForgottenRow,
    HostRow,
    MemoryRow,
    PickRow,
    RereadRow,
    SampleRow,
    SeedRow,
    StrikeRow,
    TwinRow,
)
from crawler.store.rules import current_rule, read_decisions, read_evidence
from crawler.store.seeds import former_seeds
from crawler.store.stored import Stored

_NODES_A_READ = 1 << 15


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
    state.members.judge.load(read_evidence(connection))
    state.nodes.append_blank(header.next_node)
    for start in range(0, header.next_node, _NODES_A_READ):
        ids = range(start, min(start + _NODES_A_READ, header.next_node))
        load_nodes(stored, state, ids)
        graph.add_edges(*stored.edges(ids))
        state.members.load(*stored.standings(ids))
    state.nodes.saved = header.next_node

    for seed in stored.rows(SeedRow):
        state.seeds[seed.seed] = seed.state
        if seed.strikes:
            state.retries.strikes[seed.seed] = seed.strikes
    state.members.boundary.former_seeds = former_seeds(connection)
    state.samples = {row.digest for row in stored.rows(SampleRow)}
    _load_names(stored, state.identities)
    state.opt_outs.load(connection)
    _load_lists(stored, state)
    _load_pages(stored, state)
    state.pairs.load(*stored.tested_pairs())
    _load_rounds(stored, state)
    state.saved_estimate = load_estimate(connection)
    _load_profiles(stored, state.members)
    state.members.load_decisions(read_decisions(connection))
    state.rereads.load(stored.rows(RereadRow))
    state.rule_number = current_rule(connection)
    return state


def _load_names(stored: Stored, identities: Identities) -> None:
    identities.numbers.link_entries()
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


def _load_profiles(stored: Stored, members: Members) -> None:
    nodes, counts = stored.attribute_counts(Origin.PROFILE, members.profiles.attributes)
    members.profiles.load(nodes.tolist(), counts.tolist())
    for node in members.profiles.stored_nodes():
        members.review(node)
