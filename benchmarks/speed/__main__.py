"""python -m benchmarks.speed [GRAPH] [--only http|store|scale|help]... [--against COMMIT]...

GRAPH, a directed edge list, is what the stand-in fediverse serves; without it, an invented one.
The comparison with Scrapy needs the `bench` extra.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.speed import over_http, storing
from benchmarks.speed.processes import outprobe

PARTS = ("http", "store", "scale", "help")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("graph", type=Path, nargs="?")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--requests", type=int, default=4_000)
    parser.add_argument("--edges", type=int, default=1_000_000, help="of the smaller graph")
    parser.add_argument("--repeats", type=int, default=3, help="of the short runs; the median counts")
    parser.add_argument(
        "--against", action="append", default=[], metavar="COMMIT", help="to run over HTTP too"
    )
    options = parser.parse_args()
    parts = options.only or PARTS
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "http" in parts:
            graph = options.graph or storing.write_graph(folder, options.edges)
            over_http.compare(folder, graph, options.requests, options.repeats, options.against)
        if "store" in parts:
            storing.compare(folder, options.edges, options.repeats)
        if "scale" in parts:
            storing.scale(folder, options.edges, options.repeats)
        if "help" in parts:
            print(f"outprobe --help: {statistics.median(outprobe('--help').seconds for _ in range(9)):.2f} s")


main()
