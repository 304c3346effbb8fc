"""Applies the user's decisions on accounts to a database, with no request."""

import time
from collections.abc import Mapping
from pathlib import Path

from crawler.budget import Budget
from crawler.members.standing import Decision
from crawler.orchestrator.stopping import StopReason
from crawler.session.database import held, open_state
from crawler.session.redrawing import MemberChange, change_since_last_commit
from crawler.state import CrawlState
from crawler.state.hosts import Hosts
from crawler.store.rows import DecisionRow
from crawler.store.writer import open_writer


async def apply_decisions(database: Path, decisions: Mapping[int, Decision | None]) -> MemberChange:
    """Stores a decision for each of these nodes, or with None takes one back, and settles the members."""
    with held(database) as header:
        directed = not header.is_undirected
        state = open_state(database, header.remembered, Hosts(), Budget(None), directed=directed)
        _decide(state, decisions, time.time())
        change = change_since_last_commit(database, header, state)
        if change.added and header.stop_reason == StopReason.FRONTIER_EMPTY:  # new members have lists to read
            state.transaction.crawl |= {"stop_reason": None, "requests_needed": None}

        async with open_writer(database) as writer:
            await writer.commit(state.take_transaction())
    return change


def _decide(state: CrawlState, decisions: Mapping[int, Decision | None], now: float) -> None:
    standing = dict(state.members.decisions)
    for node, decision in decisions.items():
        exists = 0 <= node < state.graph.size and node not in state.nodes.unused
        if not exists or decision == standing.get(node):
            continue

        if decision is None:
            del standing[node]
            state.transaction.deleted[DecisionRow].append((node,))
        else:
            standing[node] = Decision(decision)
            state.transaction.add(DecisionRow(node, str(decision), now))
    state.members.load_decisions(standing)
