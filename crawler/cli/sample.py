"""`outprobe sample`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from adapters.text import printable
from crawler.cli import options
from crawler.cli.flags import GRAPH_FILE, Given, SettingFlags
from crawler.cli.options import option
from crawler.cli.output import print_json
from crawler.cli.results import load_graph
from crawler.presentation.outputs import check_output
from crawler.settings import load_settings

if TYPE_CHECKING:
    from crawler.strategies.contract import KnownSample


def sample(
    graph: Annotated[Path, typer.Argument(metavar="GRAPH", help="The whole graph's file.")],
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="The sample's file; the suffix sets the format.")
    ],
    *,
    method: Annotated[
        Literal["node", "edge", "walk", "jump"],
        option(help="Random nodes, random edges, a random walk, or one with 15% jumps. Default: edge."),
    ] = "edge",
    fraction: Annotated[
        float, option(metavar="F", help="The share of the edges to keep. Default: 0.1.")
    ] = 0.1,
    explored: Annotated[
        Path | None,
        option(
            metavar="FILE", help="Where to list the fully explored nodes. Default: OUT with .explored added."
        ),
    ] = None,
    given: Annotated[Given, SettingFlags("random_seed", *GRAPH_FILE)],
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Draw a partial sample of a graph, as the paper does."""
    from adapters.files import write_edge_list, write_keys
    from crawler.replay.starts import Sampler, check_start
    from crawler.session.samples import explored_beside

    settings = load_settings(given)
    check_start(method, fraction)
    check_output(out, [graph], force=force)
    explored = explored or explored_beside(out)
    check_output(explored, [graph], outputs=[out], force=force)

    whole = load_graph(graph, settings)
    sampler = Sampler(whole)
    start = sampler.draw(method, settings.random_seed, fraction)
    labels = [whole.labels[node] for node in start.nodes.tolist()]
    write_edge_list(replace(whole, labels=labels, sources=start.sources, targets=start.targets), out)
    write_keys(explored, [labels[node] for node in start.explored.tolist()])

    known = sampler.known_sample(method, start)
    sizes = {"nodes": len(labels), "edges": len(start.sources), "explored": len(start.explored)}
    if as_json:
        files = {"sample_file": str(out), "explored_file": str(explored)}
        print_json({"method": method, **sizes, **files, "known_sample": asdict(known) if known else None})
        return

    print(f"Wrote {sizes['nodes']:,} nodes and {sizes['edges']:,} edges to {printable(out)},")
    print(f"and {sizes['explored']:,} explored nodes to {printable(explored)}.")
    _print_flags(explored if sizes["explored"] else None, known)


def _print_flags(explored: Path | None, known: "KnownSample | None") -> None:
    """Prints the flags that tell another command what is known of this sample."""
    flags = []
    if explored:
        flags.append(f"--explored {printable(explored)}")
    if known:
        flags.append(f"--known-sample {known.method} --sample-fraction {known.fraction:.6g}")
    if flags:
        print("For plan or crawl:", *flags)
