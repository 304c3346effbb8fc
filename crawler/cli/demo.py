"""`outprobe demo`: real crawls of a bundled graph."""

import logging
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from adapters.errors import BadInput
from adapters.text import printable
from crawler.cli import options
from crawler.cli.bundled import copy_fixtures, fixture
from crawler.cli.output import log, print_json, print_table

if TYPE_CHECKING:
    from crawler.api import Crawl

_BUDGET = 200
_ESTIMATE_BUDGET = 300
_SEEDS = ["user1000", "user2000", "user3000"]
_STRATEGIES = ["maxout-adaptive", "maxout", "bfs", "random"]
_PAGE_SIZE = 40
_TOPIC = "physics"
_FOR_MEMBERS = ["maxout-adaptive", "most-members", "snowball"]


def demo(
    folder: Annotated[
        Path | None,
        options.option(metavar="DIR", help="Where to make the demo's folder. Default: with temporary files."),
    ] = None,
    files: Annotated[
        Path | None,
        options.option(metavar="DIR", help="Only copy the files of the tutorial and the guides into DIR."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Crawl a small bundled network, compare strategies, and map and measure a community in it."""
    if files and folder:
        raise BadInput("--files only copies files, so it has no use for --folder. Give one of them.")
    if files:
        _give_files(files, as_json=as_json)
        return

    folder = Path(tempfile.mkdtemp(prefix="outprobe-demo-", dir=folder))
    graph = Path(shutil.copy(fixture("village.txt.gz"), folder))
    log.setLevel(logging.WARNING)

    crawls = {name: _crawl(graph, f"{name}.db", strategy=name) for name in _STRATEGIES}
    main = crawls[_STRATEGIES[0]]
    if as_json:
        print_json(main.status() | {"database": str(main.database)})
        return

    _compare_strategies(crawls)
    _show_a_community(graph)
    print(
        "\nTry next:",
        f"  outprobe status {main.database}",
        f"  outprobe crawl {main.database} --budget {2 * _BUDGET}",
        f"  outprobe export {main.database} village.graphml",
        f"  outprobe replay {graph} --start edge --budget 5%",
        "  outprobe crawl fedi.db --source mastodon --seed @you@your.server --budget 500"
        " --contact you@example.org",
        "\nFor the tutorial (docs/tutorial.md), get its files with: outprobe demo --files fixtures",
        sep="\n",
    )


def _give_files(folder: Path, *, as_json: bool) -> None:
    copies = copy_fixtures(folder)
    if as_json:
        print_json({"files": [str(copy) for copy in copies]})
    else:
        print(f"The folder {printable(folder)} now has {', '.join(copy.name for copy in copies)}.")


def _crawl(graph: Path, name: str, budget: int = _BUDGET, **options: Any) -> "Crawl":
    from crawler.api import crawl

    database = graph.with_name(name)
    return crawl(
        database, source=graph, seeds=_SEEDS, budget=budget, page_size=_PAGE_SIZE, counts=True, **options
    )


def _compare_strategies(crawls: dict[str, "Crawl"]) -> None:
    rows = []
    for name, found in crawls.items():
        new_nodes = found.nodes - len(_SEEDS)
        rows.append((name, found.nodes, found.edges, new_nodes / found.requests))

    print(f"An invented follower network, crawled from {len(_SEEDS)} accounts with {_BUDGET} requests:\n")
    print_table(["strategy", "nodes", "edges", "new nodes a request"], rows)


def _show_a_community(graph: Path) -> None:
    labels = Path(shutil.copy(fixture("village.labels.txt.gz"), graph.parent))
    crawls = {
        name: _crawl(graph, f"{_TOPIC}-{name}.db", strategy=name, labels=labels, match=[_TOPIC])
        for name in _FOR_MEMBERS
    }
    rows = [(name, found.status()["members"]) for name, found in crawls.items()]
    print(f"\nThe same budget with --match {_TOPIC}, which looks for the members of one community:\n")
    print_table(["strategy", "members"], rows)

    main = crawls[_FOR_MEMBERS[0]]
    mapped = _crawl(graph, main.database.name, budget=10 * _BUDGET, goal="ties")
    group = mapped.to_networkx(members_only=True)
    print(
        f"\nThen --goal ties took {mapped.requests - main.requests:,} more requests to read the"
        f" {group.number_of_edges():,} follows among {len(group):,} members.\nThey are in {mapped.database}"
    )
    _estimate_the_community(graph, labels, mapped)


def _estimate_the_community(graph: Path, labels: Path, mapped: "Crawl") -> None:
    """Works on a copy, since the members that it finds would leave the ties unfinished."""
    copy = Path(shutil.copy(mapped.database, graph.with_name(f"{_TOPIC}-estimate.db")))
    estimated = _crawl(graph, copy.name, budget=mapped.requests + _ESTIMATE_BUDGET, goal="estimate")
    requests = estimated.requests - mapped.requests
    print(f"\nLast, --goal estimate spent {requests:,} requests at random, to tell how many are left:\n")
    print(*estimated.summary()["estimate"]["text"], sep="\n")

    joined, labelled = _true_sizes(graph, labels, set(estimated.to_networkx(members_only=True)))
    print(f"The truth is {joined:,}. Another {labelled - joined:,} have the label, but no such link.")


def _true_sizes(path: Path, labels: Path, found: set[str]) -> tuple[int, int]:
    """How many members are joined to those found, and how many there are. No crawl is told this."""
    import networkx as nx

    from adapters.files import read_graph, read_labels

    members = found | {key for key, topics in read_labels(labels).items() if _TOPIC in topics}
    graph = read_graph(path)
    links = nx.Graph(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    group = nx.relabel_nodes(links, dict(enumerate(graph.labels))).subgraph(members)
    return sum(len(part) for part in nx.connected_components(group) if part & found), len(members)
