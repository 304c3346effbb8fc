"""A sweep's unit of work. Its outcome depends on the job, the rules and the graph alone."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.dataset import TrueGraph
from adapters.dataset.network import Ids
from adapters.errors import BadInput
from adapters.files import GraphFile
from adapters.text import printable
from crawler.budget import Budget, Unit
from crawler.chooser import Chooser
from crawler.replay.oracle import run_greedy
from crawler.replay.simulation import Simulation, Start, true_counts
from crawler.replay.starts import Sampler
from crawler.strategies.contract import Strategy
from crawler.strategies.registry import load_strategy
from crawler.strategies.simple import Random, Scored

GREEDY = "all-seeing greedy"
"""Stands for the oracle in a job. No user can ask for it as a strategy."""

_AMOUNT = re.compile(r"(?P<number>[0-9]{1,12})|(?P<percent>[0-9]{0,6}\.?[0-9]{1,12})%")


@dataclass(frozen=True)
class Amount:
    """A number, or a share of the true graph's nodes."""

    value: Fraction
    is_share: bool

    @classmethod
    def parse(cls, text: str, option: str) -> "Amount":
        """Reads `200` or `5%`. An error names the command line's `option`."""
        match = _AMOUNT.fullmatch(text.strip())
        if match is not None:
            is_share = match["percent"] is not None
            value = Fraction(match["percent"]) / 100 if is_share else Fraction(match["number"])
            if value > 0:
                return cls(value, is_share)
        raise BadInput(
            f"{option} takes a whole number from 1, or a share of the nodes such as 5%, "
            f"not '{printable(text, 40)}'."
        )

    def __str__(self) -> str:
        if self.is_share:
            return f"{float(self.value * 100):g}%"
        return str(self.value)

    def of(self, nodes: int) -> int:
        """The amount as a number, for a graph of so many nodes. It is at least 1."""
        number = self.value * nodes if self.is_share else self.value
        return max(1, int(number))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What all the crawls of a sweep have in common."""

    unit: Unit = "requests"
    fraction: float = 0.1
    batch: Amount | None = None
    direction: str = "both"
    max_pages: int | None = None
    page_size: int | None = None
    counts: bool = False
    counts_batch: int = 0
    known_sample: bool = False


class SweepJob(NamedTuple):
    """One strategy, from one start in one graph, to be run with each of the budgets."""

    graph: str
    start: str
    random_seed: int
    strategy: str
    budgets: tuple[int, ...]


class JobOutcome(NamedTuple):
    """What a job's crawls spent and found, with an item for each budget.

    Under a match rule only the members count as nodes.
    """

    start_nodes: int
    spent: list[int]
    new_nodes: list[int]


class Arena:
    """A true graph and the rules, on which jobs are played.

    It travels to workers without the nodes' names, and builds its indexes there.
    """

    def __init__(self, graph: GraphFile, rules: Rules, member: NDArray[np.bool_] | None = None) -> None:
        self.graph = replace(graph, labels=[""] * len(graph.labels))
        self.rules = rules
        self.member = member
        self._last_start: tuple[tuple[str, int], Start] | None = None

    def __reduce__(self) -> tuple[type["Arena"], tuple[GraphFile, Rules, NDArray[np.bool_] | None]]:
        return Arena, (self.graph, self.rules, self.member)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.graph, self.member)

    @cached_property
    def _network(self) -> TrueGraph:
        return TrueGraph(self.graph)

    def play(self, job: SweepJob) -> JobOutcome:
        """Runs the job's crawls, and reads off what each budget bought."""
        spent = []
        new_nodes = []
        for budget, curve in zip(job.budgets, self._curves(job), strict=True):
            units = min(budget, len(curve) - 1)  # a crawl may run out of nodes before its budget
            spent.append(units)
            new_nodes.append(curve[units])
        return JobOutcome(self._start_size(job), spent, new_nodes)

    def simulate(self, job: SweepJob, budget: int) -> Simulation:
        """Runs one crawl to its end."""
        start = self._start(job)
        simulation = Simulation(
            self._network,
            start,
            self._chooser(job, start),
            Budget(budget, self.rules.unit),
            direction=self.rules.direction,
            max_pages=self.rules.max_pages,
            counts=self._reported_counts(),
            member=self.member,
        )
        if job.strategy == GREEDY:
            run_greedy(simulation)
        else:
            simulation.run()
        return simulation

    def _curves(self, job: SweepJob) -> list[list[int]]:
        """For each budget, what had been found after each unit of it."""
        if self._one_crawl_serves_all(job.strategy):
            longest = self.simulate(job, max(job.budgets))
            return [longest.curve] * len(job.budgets)
        return [self.simulate(job, budget).curve for budget in job.budgets]

    def _one_crawl_serves_all(self, strategy: str) -> bool:
        """Whether the crawl with a small budget is exactly the beginning of the crawl with a large one."""
        if strategy == GREEDY:
            return True
        has_fixed_batch = self.rules.batch is not None
        return has_fixed_batch and isinstance(self._strategy(strategy), Scored)

    def _chooser(self, job: SweepJob, start: Start) -> Chooser:
        rules = self.rules
        known_sample = None
        if rules.known_sample:
            known_sample = self.sampler.known_sample(job.start, start)
        return Chooser(
            strategy=self._strategy(job.strategy),
            random_seed=job.random_seed,
            batch=rules.batch.of(self._network.size) if rules.batch else None,
            page_size=rules.page_size,
            counts_batch=0 if rules.counts else rules.counts_batch,
            known_sample=known_sample,
        )

    def _strategy(self, name: str) -> Strategy:
        if name == GREEDY:
            return Random()  # a chooser needs one, though the oracle never asks it
        return load_strategy(name, matching=self.member is not None)

    def _reported_counts(self) -> Ids | None:
        if self.rules.counts or self.rules.counts_batch:
            return true_counts(self._network)
        return None

    def _start(self, job: SweepJob) -> Start:
        """Draws the job's start. Jobs in a row often share theirs, so the last one is kept."""
        key = (job.start, job.random_seed)
        last = self._last_start  # read once: workers may have threads
        if last is not None and last[0] == key:
            return last[1]

        start = self.sampler.draw(job.start, job.random_seed, self.rules.fraction)
        self._last_start = (key, start)
        return start

    def _start_size(self, job: SweepJob) -> int:
        nodes = self._start(job).nodes
        if self.member is None:
            return len(nodes)
        return int(self.member[nodes].sum())
