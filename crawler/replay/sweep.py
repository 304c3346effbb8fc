"""A sweep crawls every combination of graph, start, budget, strategy and trial."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from importlib.metadata import version
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.errors import BadInput
from adapters.files import GraphFile
from adapters.text import printable
from crawler.replay.arena import GREEDY, Amount, Arena, JobOutcome, Rules, SweepJob
from crawler.replay.journal import Journal
from crawler.replay.workers import FinishedJobs, play_locally

_YARDSTICKS = ("random", "high-degree", GREEDY)
_TRIAL_STRIDE = 1_000_003  # so that sweeps with neighbouring random seeds share no trial
_MOST_JOBS = 1_000_000
_DIGEST_LENGTH = 20

Player = Callable[[Mapping[str, Arena], Sequence[SweepJob]], FinishedJobs]


class CrawlResult(NamedTuple):
    """What one crawl found, and what the yardsticks found from the same start with the same budget."""

    graph: str
    start: str
    strategy: str
    trial: int
    budget: int
    spent: int
    new_nodes: int
    unit: str
    random_seed: int
    graph_nodes: int
    start_nodes: int
    random_new_nodes: int
    high_degree_new_nodes: int
    greedy_new_nodes: int
    counted: str = "nodes"
    """Or "members": then the start's nodes and all new nodes are those that the match rule takes."""


class Sweep:
    """All the jobs of one `outprobe replay`, and the outcomes that they have had so far.

    A start that a graph cannot give is refused on construction, before any work.
    """

    def __init__(
        self,
        graphs: Mapping[str, GraphFile],
        *,
        starts: Sequence[str],
        budgets: Sequence[Amount],
        strategies: Sequence[str],
        trials: int,
        rules: Rules,
        random_seed: int = 0,
        members: Mapping[str, NDArray[np.bool_]] | None = None,
    ) -> None:
        self._rules = rules
        self._starts = _distinct(starts)
        self._strategies = _distinct(strategies)
        played = _distinct([*strategies, *_YARDSTICKS])
        if len(graphs) * len(self._starts) * trials * len(played) > _MOST_JOBS:
            raise BadInput(f"A sweep may have {_MOST_JOBS:,} jobs at most. Lower --trials, or split it.")

        members = members or {}
        self._seeds = [random_seed + trial * _TRIAL_STRIDE for trial in range(trials)]
        self._arenas = {name: Arena(graph, rules, members.get(name)) for name, graph in graphs.items()}
        self._budgets = {name: _as_numbers(budgets, graph) for name, graph in graphs.items()}
        self._check_starts()

        self.jobs = [
            SweepJob(name, start, seed, strategy, self._budgets[name])
            for name, start, seed, strategy in product(graphs, self._starts, self._seeds, played)
        ]
        self.journal = Journal(self._digest())
        """The caller discards it once the results are safe."""
        saved = self.journal.read()
        self._outcomes: dict[SweepJob, JobOutcome] = {job: saved[job] for job in self.jobs if job in saved}

    @property
    def done(self) -> int:
        """How many jobs are finished."""
        return len(self._outcomes)

    def run(
        self, play: Player = play_locally, on_progress: Callable[[], None] = lambda: None
    ) -> list[CrawlResult]:
        """Plays the jobs that are not yet finished, and returns the results of all."""
        waiting = [job for job in self.jobs if job not in self._outcomes]
        if waiting:
            with closing(play(self._arenas, waiting)) as finished:
                for job, outcome in finished:
                    self.journal.add(job, outcome)
                    self._outcomes[job] = outcome
                    on_progress()
        return list(self._results())

    def _check_starts(self) -> None:
        for name, start in product(self._arenas, self._starts):
            try:
                self._arenas[name].sampler.check(start, self._rules.fraction)
            except BadInput as error:
                raise BadInput(f"{printable(name)}: {error}") from error

    def _results(self) -> Iterator[CrawlResult]:
        for name, budgets in self._budgets.items():
            for start, budget, strategy in product(self._starts, budgets, self._strategies):
                for trial, seed in enumerate(self._seeds):
                    yield self._result(SweepJob(name, start, seed, strategy, budgets), budget, trial)

    def _result(self, job: SweepJob, budget: int, trial: int) -> CrawlResult:
        arena = self._arenas[job.graph]
        outcome = self._outcomes[job]
        index = job.budgets.index(budget)

        def found_by(yardstick: str) -> int:
            return self._outcomes[job._replace(strategy=yardstick)].new_nodes[index]

        return CrawlResult(
            graph=job.graph,
            start=job.start,
            strategy=job.strategy,
            trial=trial,
            budget=budget,
            spent=outcome.spent[index],
            new_nodes=outcome.new_nodes[index],
            unit=self._rules.unit,
            random_seed=job.random_seed,
            graph_nodes=len(arena.graph.labels),
            start_nodes=outcome.start_nodes,
            random_new_nodes=found_by("random"),
            high_degree_new_nodes=found_by("high-degree"),
            greedy_new_nodes=found_by(GREEDY),
            counted="nodes" if arena.member is None else "members",
        )

    def _digest(self) -> str:
        """A name for the journal, which changes with anything that an outcome depends on."""
        digest = hashlib.sha256(ascii((version("outprobe"), self._rules, self.jobs)).encode())
        for arena in self._arenas.values():
            graph = arena.graph
            digest.update(repr((graph.directed, len(graph.labels), len(graph.sources))).encode())
            digest.update(graph.sources.tobytes() + graph.targets.tobytes())
            if arena.member is not None:
                digest.update(arena.member.tobytes())
        return digest.hexdigest()[:_DIGEST_LENGTH]


def _distinct(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _as_numbers(budgets: Sequence[Amount], graph: GraphFile) -> tuple[int, ...]:
    """The distinct budgets for this graph, from the smallest."""
    return tuple(sorted({budget.of(len(graph.labels)) for budget in budgets}))
