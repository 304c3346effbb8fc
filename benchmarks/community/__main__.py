"""python -m benchmarks.community SHARED_FOLDER"""

import argparse
import logging
from pathlib import Path

from adapters.errors import BadInput
from benchmarks.community import fediverse, finding, groups, likely, redrawing, ties

_TITLES = {
    "finding": "Finding a group",
    "likely": "Ranking likely members",
    "fediverse": "Finding a group on the fediverse",
    "redrawing": "Changing the rule",
    "ties": "Reading all ties",
    "cut-short": "Ties on a short budget",
}
_GROUPS = "dblp:13428 dblp:13103 facebook-pages:3 facebook-pages:2 github:1 blogcatalog:23"
_GROUPS_ON_SERVERS = "facebook-pages:2 github:1"


def main():
    parser = argparse.ArgumentParser(description="Finds groups, and maps their ties.")
    add = parser.add_argument
    add("folder", type=Path, help="holds graphs/NAME.txt.gz, and labelled/ with NAME.labels.txt.gz")
    add("--table", choices=_TITLES, default="finding")
    add("--groups", nargs="+", metavar="NAME", help="GRAPH:LABEL; for the ties, a graph's name")
    add("--trials", type=int, default=3)
    add("--budget", type=int, default=500, help="on the fediverse")
    options = parser.parse_args()
    if min(options.trials, options.budget) < 1:
        parser.error("--trials and --budget must be at least 1")
    logging.getLogger("outprobe").setLevel(logging.ERROR)

    def labelled(default):
        return ((name, groups.real(options.folder, name)) for name in options.groups or default.split())

    print(f"\n{_TITLES[options.table]}\n")
    try:
        if options.table == "finding":
            finding.table(labelled(_GROUPS), options.trials)
        elif options.table == "likely":
            likely.table(labelled(_GROUPS), options.trials)
        elif options.table == "fediverse":
            fediverse.table(labelled(_GROUPS_ON_SERVERS), options.trials, options.budget)
        elif options.table == "redrawing":
            redrawing.table(labelled(_GROUPS_ON_SERVERS), options.trials)
        else:
            table = ties.whole if options.table == "ties" else ties.cut_short
            table(options.folder / "graphs", options.groups or ties.GRAPHS)
    except BadInput as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
