"""python -m benchmarks.estimate FOLDER, where FOLDER holds graphs/ and labelled/"""

import argparse
import logging
import tempfile
from pathlib import Path

import numpy as np

from adapters.errors import BadInput
from benchmarks.estimate.cases import Case
from benchmarks.estimate.trials import on_fediverse, on_graph
from benchmarks.uneven.world import MIXES, World, load

_USUAL = """anybeat condmat enron brightkite retweet-nemtsov slashdot
    facebook-pages:3 github:1 blogcatalog:23 dblp:13103""".split()  # noqa: SIM905
_HELD_OUT = """github hamsterster higgs-mention facebook-pages blogcatalog
    facebook-pages:0 facebook-pages:1 blogcatalog:7""".split()  # noqa: SIM905
_FEDIVERSE = ["anybeat", "enron", "brightkite", "slashdot", "github"]
_CASES = {"protocol": _USUAL, "held-out": _HELD_OUT, "fediverse": _FEDIVERSE}
_COLUMNS = ["Case", "Trials", "Seen", "Estimate", "Mean error", "Median error", "Holds", "Width", "At least"]


def main():
    parser = argparse.ArgumentParser(description="Sets --goal estimate beside the truth.")
    add = parser.add_argument
    add("folder", type=Path, help="holds graphs/ and labelled/")
    add("--table", choices=_CASES, default="protocol")
    add("--cases", nargs="+", metavar="GRAPH[:LABEL]", help="in place of the table's own")
    add("--crawls", type=int, default=2, help="crawls from other seeds, or on other servers, for each row")
    add("--draws", type=int, default=5, help="estimates after each crawl")
    add("--requests", type=int, help="for an estimate. Default: 300, and 1,000 on the fediverse")
    add("--mix", choices=MIXES, default="usual", help="of the fediverse's servers")
    add("--no-counts", action="store_true", help="the graph reports no degrees")
    add("--cache", type=Path, help="a folder that keeps the crawls for another time")
    options = parser.parse_args()
    if options.crawls < 1 or options.draws < 1:
        parser.error("--crawls and --draws must be at least 1")

    logging.getLogger("outprobe").setLevel(logging.ERROR)
    rows = _fediverse_rows if options.table == "fediverse" else _graph_rows
    with tempfile.TemporaryDirectory() as folder:
        try:
            _print_table(rows(options, options.cases or _CASES[options.table], options.cache or Path(folder)))
        except BadInput as error:
            raise SystemExit(str(error)) from None


def _graph_rows(options, names, cache):
    for name in names:
        case = Case(options.folder, name, counts=not options.no_counts)
        for budget in case.budgets:
            trials = []
            for number in range(options.crawls):
                before = case.crawled(cache, budget, number)
                trials += on_graph(case, before, options.requests or 300, options.draws)
            yield f"{name}, {budget:,}", trials


def _fediverse_rows(options, names, cache):
    for name in names:
        trials = []
        for number in range(options.crawls):
            world = World(load(options.folder / "graphs", name), MIXES[options.mix], number)
            before = cache / f"fediverse.{options.mix}.{name}.{number}.db"
            trials += on_fediverse(world, before, options.requests or 1000, options.draws)
        yield name, trials


def _print_table(rows):
    """Figures are shares of the truth. An "at least N" counts as an estimate of N, and has no width."""
    print("\nEstimating a size: shares of the truth\n")
    print(f"| {' | '.join(_COLUMNS)} |\n|---|{'---:|' * (len(_COLUMNS) - 1)}")
    everything = []
    for name, trials in rows:
        _print_row(name, trials)
        everything += trials
    _print_row("**All**", everything)


def _print_row(name, trials):
    totals = [trial.total for trial in trials]
    errors = [trial.error for trial in trials]
    widths = [trial.high - trial.low for trial in trials if trial.high]
    cells = [
        name,
        str(len(trials)),
        f"{np.mean([trial.seen for trial in trials]):.2f}",
        f"{np.mean(totals):.2f} ± {np.std(totals):.2f}",
        f"{np.mean(errors):.1%}",
        f"{np.median(errors):.1%}",
        f"{np.mean([trial.holds for trial in trials]):.0%}",
        f"{np.mean(widths):.0%}" if widths else "",
        str(len(trials) - len(widths)),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
