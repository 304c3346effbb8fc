"""The graphs by name, and the counts that a source reports of them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import read_graph
from benchmarks.strategies.synthetic import synthetic
from crawler.replay.starts import Sampler

CORE = ("enron", "condmat", "github", "brightkite", "retweet-nemtsov", "slashdot")
DEVELOPMENT = ("enron", "condmat", "github", "hamsterster", "higgs-mention")
"""The only real graphs that the prior was fitted on."""
TUNED_ON = (*DEVELOPMENT, "amazon", "anybeat", "slashdot")


class LoadedGraph(NamedTuple):
    """A true graph, and the sampler that draws a crawl's start from it."""

    network: TrueGraph
    sampler: Sampler


@cache
def load(folder: Path, name: str, directed: bool = False) -> LoadedGraph:
    """`FAMILY.SEED` is a synthetic graph, with a direction of its own. Any other name is a file's."""
    family, _, seed = name.partition(".")
    if seed.isdigit():
        graph = synthetic(family, int(seed))
    else:
        graph = read_graph(folder / f"{name}.txt.gz", directed=directed)
    return LoadedGraph(TrueGraph(graph), Sampler(graph))


def spoiled(counts, rng, share=1 / 3, factors=(-1, 0, 10)):
    """The counts with a share of nodes' multiplied by one of `factors`. A negative count is a missing one."""
    factor = np.where(rng.random(counts.shape[1]) < share, rng.choice(factors, counts.shape[1]), 1)
    return np.where((counts < 0) | (factor < 0), -1, counts * factor).astype(np.int32)
