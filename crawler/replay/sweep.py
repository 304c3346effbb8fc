"""Graphs x starts x budgets x strategies x trials, as jobs and then as rows."""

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
from crawler.replay.arena import GREEDY, Amount, Arena, Outcome, Rules, SweepJob
from crawler.replay.journal import Journal
from crawler.replay.workers import Outcomes, play_locally

_YARDSTICKS = ("random", "high-degree", GREEDY)
_TRIAL_STRIDE = 1_000_003  # so that sweeps with neighbouring random seeds share no trial
_MOST_JOBS = 1_000_000

Player = Callable[[Mapping[str, Arena], Sequence[SweepJob]], Outcomes]


class CrawlResult(NamedTuple):
    """One crawl, and what the yardsticks found from the same start with the same budget."""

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
    """Whatever a graph cannot give is refused on construction, before any work."""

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
        self._starts, self._strategies = list(dict.fromkeys(starts)), list(dict.fromkeys(strategies))
        played = list(dict.fromkeys([*strategies, *_YARDSTICKS]))
        if len(graphs) * len(self._starts) * trials * len(played) > _MOST_JOBS:
            raise BadInput(f"A sweep may have {_MOST_JOBS:,} jobs at most. Lower --trials, or split it.")
        self._rules = rules
        self._seeds = [random_seed + trial * _TRIAL_STRIDE for trial in range(trials)]
        self._arenas = {
            name: Arena(graph, rules, (members or {}).get(name)) for name, graph in graphs.items()
        }
        self._budgets = {
            name: tuple(sorted({budget.of(len(graph.labels)) for budget in budgets}))
            for name, graph in graphs.items()
        }
        for name, start in product(graphs, self._starts):
            try:
                self._arenas[name].sampler.check(start, rules.fraction)
            except BadInput as error:
                raise BadInput(f"{printable(name)}: {error}") from error
        self.jobs = [
            SweepJob(name, start, seed, strategy, self._budgets[name])
            for name, start, seed, strategy in product(graphs, self._starts, self._seeds, played)
        ]
        self.journal = Journal(self._digest())
        """Discard it once the rows are safe."""
        saved = self.journal.read()
        self._outcomes: dict[SweepJob, Outcome] = {job: saved[job] for job in self.jobs if job in saved}

    @property
    def done(self) -> int:
        return len(self._outcomes)

    def run(
        self, play: Player = play_locally, on_progress: Callable[[], None] = lambda: None
    ) -> list[CrawlResult]:
        if waiting := [job for job in self.jobs if job not in self._outcomes]:
            with closing(play(self._arenas, waiting)) as outcomes:
                for job, outcome in outcomes:
                    self.journal.add(job, outcome)
                    self._outcomes[job] = outcome
                    on_progress()
        return list(self._rows())

    def _rows(self) -> Iterator[CrawlResult]:
        for (name, budgets), start in product(self._budgets.items(), self._starts):
            cells = product(enumerate(budgets), self._strategies, enumerate(self._seeds))
            for (index, budget), strategy, (trial, seed) in cells:
                own, random, high_degree, greedy = (
                    self._outcomes[SweepJob(name, start, seed, each, budgets)]
                    for each in (strategy, *_YARDSTICKS)
                )
                yield CrawlResult(
                    graph=name,
                    start=start,
                    strategy=strategy,
                    trial=trial,
                    budget=budget,
                    spent=own.spent[index],
                    new_nodes=own.new_nodes[index],
                    unit=self._rules.unit,
                    random_seed=seed,
                    graph_nodes=len(self._arenas[name].graph.labels),
                    start_nodes=own.start_nodes,
                    random_new_nodes=random.new_nodes[index],
                    high_degree_new_nodes=high_degree.new_nodes[index],
                    greedy_new_nodes=greedy.new_nodes[index],
                    counted="nodes" if self._arenas[name].member is None else "members",
                )

    def _digest(self) -> str:
        """Changes with anything, other than the job itself, that an outcome depends on."""
        digest = hashlib.sha256(ascii((version("outprobe"), self._rules, self.jobs)).encode())
        for arena in self._arenas.values():
            graph = arena.graph
            digest.update(repr((graph.directed, len(graph.labels), len(graph.sources))).encode())
            digest.update(graph.sources.tobytes() + graph.targets.tobytes())
            digest.update(b"" if arena.member is None else arena.member.tobytes())
        return digest.hexdigest()[:20]
