"""This run's row in the database, from which a methods section can be written."""

from importlib.metadata import version
from typing import NamedTuple

from crawler.orchestrator.context import RunContext
from crawler.orchestrator.recent import RecentYield
from crawler.orchestrator.stopping import StopReason
from crawler.store.header import Header
from crawler.store.rows import RunRow
from crawler.store.runs import REVIEW
from crawler.store.transaction import Transaction


class _CrawlTotals(NamedTuple):
    """The totals of all runs so far. A run's own figures are their growth."""

    rounds: int
    requests: int
    probes: int
    nodes: int


class RunRecord:
    """Keeps the run's row, and the yield that `status` shows, up to date in every commit.

    Make it before anything is spent, and `begin` it once the run's inputs prove good.
    """

    def __init__(self, run: RunContext, command: str, header: Header) -> None:
        self._run = run
        self._header = header
        self._yield: RecentYield | None = None
        self._before = self._totals()

        now = run.clock.now()
        self._row = RunRow(
            run.state.last_run + 1,
            version("outprobe"),
            command,
            now,
            now,
            run.settings.remembered(with_time=True),
            REVIEW if command == REVIEW else run.settings.goal,
            run.goal.traits.strategy_name,
        )

    def begin(self) -> None:
        self._run.state.on_commit.append(self._write_to)

    def start_counting_yield(self) -> None:
        """Call it once the seeds are in, since neither they nor a new rule are any request's gain."""
        traits = self._run.goal.traits
        noun = None if traits.counts_nodes else traits.noun
        if noun != self._header.yield_noun:
            self._run.state.transaction.crawl |= {"yield_noun": noun, "recent_yield": None}
        if noun is not None:
            self._yield = RecentYield(self._run.state.budget.requests, self._run.goal.found())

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
        self._write_yield(transaction)

        if row.command == REVIEW:
            self._keep_the_last_status(transaction)

    def _keep_the_last_status(self, transaction: Transaction) -> None:
        """Has `status` go on telling of the last run that read lists, as far as that is still true."""
        transaction.crawl.pop("stop_reason", None)
        transaction.crawl.pop("yield_noun", None)
        transaction.crawl.pop("recent_yield", None)

        if self._header.stop_reason == StopReason.BUDGET_SPENT:
            is_raised = self._run.state.budget.remaining > 0
            transaction.crawl["stop_reason"] = None if is_raised else self._header.stop_reason

    def _write_yield(self, transaction: Transaction) -> None:
        # Some goals take stock only when a round or the run ends.
        has_taken_stock = transaction.finished_rounds or transaction.crawl.get("stop_reason")
        if self._yield is None or not has_taken_stock:
            return
        self._yield.mark(self._run.state.budget.requests, self._run.goal.found())
        if self._yield.requests:
            transaction.crawl["recent_yield"] = self._yield.per_request
