"""This run's row in the database, from which a methods section can be written."""

from importlib.metadata import version
from typing import NamedTuple

from crawler.orchestrator.context import RunContext
from crawler.store.rows import RunRow
from crawler.store.transaction import Transaction


class _CrawlTotals(NamedTuple):
    """The totals of all runs so far. A run's own figures are their growth."""

    rounds: int
    requests: int
    probes: int
    nodes: int


class RunRecord:
    """Keeps the run's row up to date in every commit.

    Make it before anything is spent, and `begin` it once the run's inputs prove good.
    """

    def __init__(self, run: RunContext, command: str) -> None:
        self._run = run
        self._before = self._totals()

        now = run.clock.now()
        self._row = RunRow(
            run.state.last_run + 1,
            version("outprobe"),
            command,
            now,
            now,
            run.settings.remembered(with_time=True),
            run.settings.goal,
            run.goal.traits.strategy_name,
        )

    def begin(self) -> None:
        self._run.state.on_commit.append(self._write_to)

    def _totals(self) -> _CrawlTotals:
        state = self._run.state
        return _CrawlTotals(state.last_round, state.budget.requests, state.budget.probes, len(state.nodes))

    def _write_to(self, transaction: Transaction) -> None:
        totals = self._totals()
        row = self._row._replace(
            rounds=totals.rounds - self._before.rounds,
            requests=totals.requests - self._before.requests,
            probes=totals.probes - self._before.probes,
            new_nodes=totals.nodes - self._before.nodes,
            ended_at=self._run.clock.now(),
            stop_reason=transaction.crawl.get("stop_reason"),
        )
        transaction.add(row)
