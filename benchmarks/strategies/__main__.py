"""python -m benchmarks.strategies GRAPH_FOLDER"""

import argparse
import os
from pathlib import Path

_USUAL = ("seeds", "sample", "regret", "directed", "counts", "synthetic", "speed")
_BY_LETTER = {"A": "sample", "B": "seeds", "C": "regret"}
"""The earlier names of three protocols, which `--protocol` still takes."""


def _options():
    parser = argparse.ArgumentParser(description="Compares the strategies. † marks a held-out graph.")
    add = parser.add_argument
    add("folder", type=Path, help="holds an edge list NAME.txt.gz for each graph")
    add(
        "--protocol",
        nargs="*",
        type=lambda name: _BY_LETTER.get(name, name),
        choices=(*_USUAL, "others"),
        default=_USUAL,
        help="all but 'others' by default",
    )
    add(
        "--graphs",
        nargs="+",
        metavar="NAME",
        help="in place of each protocol's own; FAMILY.SEED is synthetic",
    )
    add("--trials", type=int, help="in place of each protocol's own")
    add("--workers", type=int, default=os.cpu_count())
    add("--ablations", action="store_true", help="also switch off each part of maxout-adaptive")
    add("--cache", type=Path, metavar="FILE", help="keeps finished crawls; delete it when the code changes")
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    if options.trials is not None and options.trials < 1:
        parser.error("--trials must be at least 1")
    return options


def main():
    options = _options()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # NumPy reads these when imported
    from adapters.errors import BadInput
    from benchmarks.strategies import speed, tables
    from benchmarks.strategies.crawls import CurveCache

    protocols = {
        "sample": tables.from_samples,
        "seeds": tables.live_like,
        "regret": tables.regret,
        "directed": tables.directed,
        "counts": tables.paid_counts,
        "synthetic": tables.unseen_synthetic,
        "others": tables.every_other,
        "speed": speed.speed,
    }
    bench = tables.StrategyBench(
        CurveCache(options.folder, options.workers, options.cache), options.graphs, options.trials
    )
    try:
        for name in options.protocol:
            protocols[name](bench)
        if options.ablations:
            tables.ablations(bench)
    except BadInput as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
