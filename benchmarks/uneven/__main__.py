"""python -m benchmarks.uneven GRAPH_FOLDER"""

import argparse
import logging
from pathlib import Path

from adapters.errors import BadInput
from benchmarks.uneven import ablations, chart, speed, tables

_TABLES = {
    "headline": tables.headline,
    "mixes": tables.mixes,
    "speed": speed.speed,
    "ablations": ablations.ablations,
}


def main():
    parser = argparse.ArgumentParser(description="Crawls an uneven fediverse. † marks a held-out graph.")
    add = parser.add_argument
    add("folder", type=Path, help="holds an edge list NAME.txt.gz for each graph")
    add("--tables", nargs="*", choices=_TABLES, default=["headline"])
    add("--graphs", nargs="+", metavar="NAME", default=tables.GRAPHS, help="FAMILY.SEED is synthetic")
    add("--trials", type=int, default=3)
    add("--budget", type=int, help="in place of a request for each hundred nodes")
    add("--chart", type=Path, metavar="FILE", help="draw accounts against requests, as .svg or .png")
    options = parser.parse_args()
    if options.trials < 1 or (options.budget is not None and options.budget < 1):
        parser.error("--trials and --budget must be at least 1")
    logging.getLogger("outprobe").setLevel(logging.ERROR)
    bench = tables.Bench(options.folder, tuple(options.graphs), options.trials, options.budget)
    try:
        for name in options.tables:
            _TABLES[name](bench)
        if options.chart:
            chart.draw(bench, options.chart)
    except BadInput as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
