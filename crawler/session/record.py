"""This run's row in the database, from which a methods section can be written."""

from importlib.metadata import version

import orjson

from crawler.orchestrator.context import RunContext
from crawler.store.rows import RunRow
from crawler.store.transaction import Transaction


class RunRecord:
    """Make it before anything is spent, and `begin` it once the run's inputs prove good."""

    def __init__(self, parts: RunContext, command: str) -> None:
        self._parts = parts
        state, settings = parts.state, parts.settings
        self._before = self._totals()
        kept = orjson.dumps(orjson.loads(settings.remembered()) | {"time": settings.time}).decode()
        now, goal = parts.clock.now(), parts.goal
        self._row = RunRow(
            state.last_run + 1,
            version("outprobe"),
            command,
            now,
            now,
            kept,
            settings.goal,
            goal.traits.strategy_name,
        )

    def begin(self) -> None:
        self._parts.state.on_commit.append(self._write_to)

    def _totals(self) -> tuple[int, int, int, int]:
        state = self._parts.state
        return state.last_round, state.budget.requests, state.budget.probes, len(state.nodes)

    def _write_to(self, changes: Transaction) -> None:
        rounds, requests, probes, nodes = (
            now - before for now, before in zip(self._totals(), self._before, strict=True)
        )
        row = self._row._replace(rounds=rounds, requests=requests, probes=probes, new_nodes=nodes)
        changes.add(
            row._replace(ended_at=self._parts.clock.now(), stop_reason=changes.crawl.get("stop_reason"))
        )
