"""Measures `maxout` in the paper's setting: 10% of the edges known, and probes for 5% of the nodes.

python -m benchmarks.paper gains GRAPH...   new nodes as a ratio to one batch of high-degree
python -m benchmarks.paper batch GRAPH      the time and memory of one batch
python -m benchmarks.paper hubs             the same where three hubs share all their followers

These figures stand behind the means of `gains` in docs/methods/maxoutprobe.md:

                     random  maxout  node samples  scored after  20 rounds
    enron              0.41    1.00          0.96          0.95       0.88
    condmat            0.68    1.01          0.98          0.95       0.81
    brightkite         0.54    0.98          0.92          0.94       0.64
    retweet-nemtsov    0.45    1.02          1.05          1.02       1.02
    github             0.46    1.00          1.00          0.98       0.83
    slashdot           0.46    1.00          1.00          1.00       1.01

In that page's grid on enron, the four that lose find these shares of random's new nodes: low-dispersion 0.75,
low-clustering 0.59, high-clustering 0.52 and low-degree 0.25. The areas under the curve of gain are:

                 node  edge  walk  jump
    maxout       58.9  63.3  67.3  68.7
    high-degree  61.9  62.4  66.0  68.1
"""

import argparse
import resource
import time
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import GraphFile, read_graph
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.graph import ObservedGraph
from crawler.replay.oracle import run_greedy
from crawler.replay.plan import plan_sample
from crawler.replay.simulation import Simulation, Start
from crawler.replay.starts import METHODS, Sampler
from crawler.strategies import Ask, Batch, Strategy
from crawler.strategies.maxout import MaxOut
from crawler.strategies.simple import HighDegree, Random


class ScoredAfterEstimation(MaxOut):
    """The other reading of the paper: Selection sees what the estimation probes found."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        return super().choose(
            graph, replace(ask, memory={**ask.memory, "estimating": np.array([False])}), rng
        )


def simulation(
    network: TrueGraph, start: Start, strategy: Strategy, seed: int, rounds: int = 1
) -> Simulation:
    budget = network.size // 20
    chooser = Chooser(strategy=strategy, random_seed=seed, batch=-(-budget // rounds))
    return Simulation(network, start, chooser, Budget(budget, "probes"))


def trial(network: TrueGraph, start: Start, seed: int) -> list[int]:
    """New nodes of high-degree, then of each column."""
    strategies = (HighDegree(), Random(), MaxOut(), ScoredAfterEstimation())
    crawls = [simulation(network, start, strategy, seed) for strategy in strategies]
    crawls.append(simulation(network, start, MaxOut(), seed, rounds=20))
    for crawl in crawls:
        crawl.run()
    run_greedy(greedy := simulation(network, start, Random(), seed))
    return [crawl.new_nodes for crawl in [*crawls, greedy]]


def gains(paths: list[Path], trials: int) -> None:
    print(
        "| graph | random | maxout | maxout, scored after estimation | maxout, 20 rounds | greedy |", end=""
    )
    print("".join(f" maxout from {method} |" for method in METHODS), "|---" * 10 + "|", sep="\n")
    lines = []
    for path in paths:
        graph = read_graph(path, directed=False)
        network, sampler, ratios = TrueGraph(graph), Sampler(graph), []
        for method in METHODS:
            found = np.sum(
                [trial(network, sampler.draw(method, seed), seed) for seed in range(trials)], axis=0
            )
            ratios.append(found[1:] / found[0])
        lines.append([*map(geometric_mean, np.transpose(ratios)), *(each[1] for each in ratios)])
        show(path.name.partition(".")[0], lines[-1])
    show("geometric mean", list(map(geometric_mean, np.transpose(lines))))


def show(name: str, ratios: list[float]) -> None:
    print(f"| {name} |" + "".join(f" {ratio:.2f} |" for ratio in ratios), flush=True)


def batch(path: Path) -> None:
    graph = read_graph(path, directed=False)
    network, start = TrueGraph(graph), Sampler(graph).draw("edge", 0)
    for strategy in (HighDegree(), MaxOut()):
        began = time.process_time()
        (crawl := simulation(network, start, strategy, 0)).run()
        seconds = time.process_time() - began
        print(f"{type(strategy).__name__}: {crawl.budget.probes:,} probes in {seconds:.2f} CPU s")


def hubs() -> None:
    for followers in (100_000, 1_000_000):
        sources = np.repeat(np.arange(3, dtype=np.int32), followers)
        targets = np.tile(np.arange(3, followers + 3, dtype=np.int32), 3)
        graph = GraphFile(list(map(str, range(followers + 3))), sources, targets, False, True, "", 0, 0)
        began = time.process_time()
        plan_sample(graph, ["0", "1", "2"], 10_000, ratio=10, clustering=0.1)
        print(f"{followers:,} followers: 10,000 picks in {time.process_time() - began:.2f} CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measure", choices=["gains", "batch", "hubs"])
    parser.add_argument("graphs", nargs="*", type=Path)
    parser.add_argument("--trials", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.measure == "hubs":
        hubs()
    elif not arguments.graphs:
        parser.error("name a graph file")
    elif arguments.measure == "batch":
        batch(arguments.graphs[0])
    else:
        gains(arguments.graphs, arguments.trials)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Whole run: {time.process_time():.1f} CPU s, {peak:.0f} MiB at the peak")


if __name__ == "__main__":
    main()
