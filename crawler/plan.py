"""What to probe next, worked out without a network: for a sample, or for a crawl's next round."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adapters.errors import BadInput
from adapters.files import GraphFile
from adapters.types import Direction
from crawler.budget import Budget
from crawler.graph import COMPLETE, FOLLOWERS, ObservedGraph, WorkingGraph
from crawler.graph.working import view
from crawler.planner import Planner
from crawler.strategies.contract import Batch, KnownSample
from crawler.strategies.estimation import Estimate, from_known_sample
from crawler.strategies.maxout import MaxOut
from crawler.strategies.registry import load_strategy

_ASSUMED_FRACTION = 0.1  # the paper's; the order hardly depends on it while it is small


@dataclass(frozen=True)
class Plan:
    strategy: str
    candidates: int
    columns: dict[str, list[Any]]
    """Each has an item for each pick, best first."""
    estimates: dict[str, Any] = field(default_factory=dict)
    """For `maxout` on a sample: the "ratio", the "clustering" and, in words, their "source"."""


def plan_sample(
    sample: GraphFile,
    explored: Collection[str],
    budget: int,
    *,
    strategy: str = "maxout",
    known: KnownSample | None = None,
    ratio: float | None = None,
    clustering: float | None = None,
    random_seed: int = 0,
) -> Plan:
    """One batch of `budget` probes. `ratio` and `clustering` each replace the appendix's estimate."""
    if not len(sample.sources):
        raise BadInput("The sample has no edges, so there is nothing to rank by. Give a file with some.")
    graph = _observe(sample, explored)
    chooser, estimates = load_strategy(strategy), {}
    if isinstance(chooser, MaxOut):
        estimate, source = _estimate(graph, known, ratio, clustering)
        chooser, estimates = MaxOut(estimate), {**estimate._asdict(), "source": source}
    batch = Batch(nodes=graph.candidates)
    if len(graph.candidates):
        planner = Planner(strategy=chooser, random_seed=random_seed, batch=budget, known_sample=known)
        batch = planner.choose(graph, Budget(budget, "probes"))
    return Plan(strategy, len(graph.candidates), columns(batch, sample.labels), estimates)


def columns(batch: Batch, keys: Sequence[str]) -> dict[str, list[Any]]:
    """`keys` names every node of the graph that the batch was chosen from."""
    nodes = batch.nodes.tolist()
    result: dict[str, list[Any]] = {
        "rank": list(range(1, len(nodes) + 1)),
        "node": [keys[node] for node in nodes],
    }
    if batch.directions is not None:
        names = (Direction.FOLLOWERS if row == FOLLOWERS else Direction.FOLLOWING for row in batch.directions)
        result["direction"] = [name.value for name in names]
    if batch.pages is not None:
        result["pages"] = batch.pages.tolist()
    for name, values in batch.parts.items():
        result.setdefault(name, [_plain(value) for value in values.tolist()])
    return result


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, and the last digits of an estimate are noise."""
    if isinstance(value, float):
        return round(value, 6) if np.isfinite(value) else None
    return value


def _observe(sample: GraphFile, explored: Collection[str]) -> ObservedGraph:
    graph = WorkingGraph(directed=sample.directed)
    graph.add_nodes(len(sample.labels), 0)
    graph.add_edges(sample.sources, sample.targets)
    view(graph.sample_degree)[:] = graph.snapshot().degree
    done = set(explored)
    for state in graph.state:
        view(state)[[label in done for label in sample.labels]] = COMPLETE
    return graph.snapshot()


def _estimate(
    graph: ObservedGraph, known: KnownSample | None, ratio: float | None, clustering: float | None
) -> tuple[Estimate, str]:
    if ratio is not None and clustering is not None:
        return Estimate(ratio, clustering), "your values"
    sample = known or KnownSample("node" if graph.explored.any() else "edge", _ASSUMED_FRACTION)
    estimate = from_known_sample(graph.adjacency, sample)
    source = (
        f"the appendix's estimators for {'a' if known else 'an assumed'} "
        f"random-{sample.method} sample of fraction {sample.fraction:g}"
    )
    if ratio is not None:
        return estimate._replace(ratio=ratio), f"your ratio, and {source}"
    if clustering is not None:
        return estimate._replace(clustering=clustering), f"your clustering, and {source}"
    return estimate, source
