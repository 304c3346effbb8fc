"""A sweep's unit of work. Its outcome depends on the job, the rules and the graph alone."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.dataset import Network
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

_AMOUNT = re.compile(r"([0-9]{1,12})|([0-9]{0,6}\.?[0-9]{1,12})%")


@dataclass(frozen=True)
class Amount:
    """A number, or a share of the true graph's nodes."""

    value: Fraction
    is_share: bool

    @classmethod
    def parse(cls, text: str, option: str) -> "Amount":
        match = _AMOUNT.fullmatch(text.strip())
        if not match or not (value := Fraction(match[1] or match[2])):
            raise BadInput(
                f"{option} takes a whole number from 1, or a share of the nodes such as 5%, "
                f"not '{printable(text, 40)}'."
            )
        return cls(value / 100, True) if match[2] else cls(value, False)

    def __str__(self) -> str:
        return f"{float(self.value * 100):g}%" if self.is_share else str(self.value)

    def of(self, nodes: int) -> int:
        return max(1, int(self.value * nodes if self.is_share else self.value))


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
    graph: str
    start: str
    random_seed: int
    strategy: str
    budgets: tuple[int, ...]


class Outcome(NamedTuple):
    """`spent` and `new_nodes` have an item for each of the job's budgets. Nodes are members, if any are."""

    start_nodes: int
    spent: list[int]
    new_nodes: list[int]


class Arena:
    """A true graph and the rules. It travels to workers without the ids, and builds its indexes there."""

    def __init__(self, graph: GraphFile, rules: Rules, member: NDArray[np.bool_] | None = None) -> None:
        self.graph = replace(graph, labels=[""] * len(graph.labels))
        self.rules, self.member = rules, member
        self._last_start: tuple[tuple[str, int], Start] | None = None

    def __reduce__(self) -> tuple[type["Arena"], tuple[GraphFile, Rules, NDArray[np.bool_] | None]]:
        return Arena, (self.graph, self.rules, self.member)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.graph, self.member)

    @cached_property
    def _network(self) -> Network:
        return Network(self.graph)

    def play(self, job: SweepJob) -> Outcome:
        if self._one_crawl_serves_all(job.strategy):
            curves = [self.simulate(job, max(job.budgets)).curve] * len(job.budgets)
        else:
            curves = [self.simulate(job, budget).curve for budget in job.budgets]
        spent = [min(budget, len(curve) - 1) for budget, curve in zip(job.budgets, curves, strict=True)]
        new_nodes = [curve[units] for curve, units in zip(curves, spent, strict=True)]
        start = self._start(job).nodes
        return Outcome(len(start) if self.member is None else int(self.member[start].sum()), spent, new_nodes)

    def simulate(self, job: SweepJob, budget: int) -> Simulation:
        """One finished crawl."""
        rules, start = self.rules, self._start(job)
        chooser = Chooser(
            strategy=self._strategy(job.strategy),
            random_seed=job.random_seed,
            batch=rules.batch.of(self._network.size) if rules.batch else None,
            page_size=rules.page_size,
            counts_batch=0 if rules.counts else rules.counts_batch,
            known_sample=self.sampler.known_sample(job.start, start) if rules.known_sample else None,
        )
        simulation = Simulation(
            self._network,
            start,
            chooser,
            Budget(budget, rules.unit),
            direction=rules.direction,
            max_pages=rules.max_pages,
            counts=true_counts(self._network) if rules.counts or rules.counts_batch else None,
            member=self.member,
        )
        if job.strategy == GREEDY:
            run_greedy(simulation)
        else:
            simulation.run()
        return simulation

    def _one_crawl_serves_all(self, name: str) -> bool:
        """Whether the crawl with a small budget is exactly the beginning of the crawl with a large one."""
        return name == GREEDY or (self.rules.batch is not None and isinstance(self._strategy(name), Scored))

    def _start(self, job: SweepJob) -> Start:
        key, last = (job.start, job.random_seed), self._last_start  # read once: workers may have threads
        if last is None or last[0] != key:
            self._last_start = last = key, self.sampler.draw(*key, self.rules.fraction)
        return last[1]

    def _strategy(self, name: str) -> Strategy:
        """The oracle never consults its own."""
        return Random() if name == GREEDY else load_strategy(name, matching=self.member is not None)
