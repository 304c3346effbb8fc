"""One batch for a sample, with no crawl."""

from collections.abc import Collection

from adapters.errors import BadInput
from adapters.files import GraphFile
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.graph import COMPLETE, ObservedGraph, WorkingGraph
from crawler.graph.working import view
from crawler.replay.plan.table import Plan, columns
from crawler.strategies.contract import Batch, KnownSample
from crawler.strategies.estimation import Estimate, from_known_sample
from crawler.strategies.maxout import MaxOut
from crawler.strategies.registry import load_strategy

_ASSUMED_FRACTION = 0.1  # the paper's; the order hardly depends on it while it is small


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
    """Chooses `budget` probes. `ratio` and `clustering` each replace the appendix's estimate."""
    if not len(sample.sources):
        raise BadInput("The sample has no edges, so there is nothing to rank by. Give a file with some.")
    graph = _observe(sample, explored)

    ranker = load_strategy(strategy)
    estimates = {}
    if isinstance(ranker, MaxOut):
        estimate, source = _estimate(graph, known, ratio, clustering)
        ranker = MaxOut(estimate)
        estimates = {**estimate._asdict(), "source": source}

    batch = Batch(nodes=graph.candidates)
    if len(graph.candidates):
        chooser = Chooser(strategy=ranker, random_seed=random_seed, batch=budget, known_sample=known)
        batch = chooser.choose(graph, Budget(budget, "probes"))
    return Plan(strategy, len(graph.candidates), columns(batch, sample.labels.__getitem__), estimates)


def _observe(sample: GraphFile, explored: Collection[str]) -> ObservedGraph:
    graph = WorkingGraph(directed=sample.directed)
    graph.add_nodes(len(sample.labels), 0)
    graph.add_edges(sample.sources, sample.targets)
    view(graph.sample_degree)[:] = graph.snapshot().degree

    explored = set(explored)
    is_explored = [label in explored for label in sample.labels]
    for state in graph.state:
        view(state)[is_explored] = COMPLETE
    return graph.snapshot()


def _estimate(
    graph: ObservedGraph, known: KnownSample | None, ratio: float | None, clustering: float | None
) -> tuple[Estimate, str]:
    """The ratio and the clustering to rank by, and words that say where they come from."""
    if ratio is not None and clustering is not None:
        return Estimate(ratio, clustering), "your values"

    sample = known or _assumed_sample(graph)
    estimate = from_known_sample(graph.adjacency, sample)
    article = "a" if known else "an assumed"
    source = (
        f"the appendix's estimators for {article} random-{sample.method} sample"
        f" of fraction {sample.fraction:g}"
    )
    if ratio is not None:
        return estimate._replace(ratio=ratio), f"your ratio, and {source}"
    if clustering is not None:
        return estimate._replace(clustering=clustering), f"your clustering, and {source}"
    return estimate, source


def _assumed_sample(graph: ObservedGraph) -> KnownSample:
    """Only a node sample has explored nodes, so their presence tells the method."""
    return KnownSample("node" if graph.explored.any() else "edge", _ASSUMED_FRACTION)
