"""The options that say how to read a graph file, be it a dataset or a sample."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from adapters.options.declaration import Option, OptionGroup, RunFacts, UnusedWhen


def _reads_no_graph(run: RunFacts) -> bool:
    return not (run.traits.from_file or run.has_sample)


_NO_GRAPH = UnusedWhen(_reads_no_graph, "which describes a dataset or a --sample")


@dataclass(frozen=True, kw_only=True)
class FileOptions(OptionGroup):
    """What to assume of a graph file, in place of what its reader would detect."""

    help_group: ClassVar[str] = "Datasets and files"

    directed: Annotated[
        bool | None,
        Option(
            help="Overrides the direction that a file states.",
            flag="--directed/--undirected",
            unused=[_NO_GRAPH],
        ),
    ] = None
    columns: Annotated[
        tuple[str, str] | None,
        Option(
            help="A table's source and target columns, by name or number.",
            metavar="A,B",
            advice="name two columns, as A,B",
            unused=[_NO_GRAPH],
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option(help="A file's text encoding, such as cp1252.", metavar="NAME"),
    ] = None
    format: Annotated[
        str | None,
        Option(
            help="How to take a table's rows: edgelist or adjlist. Default: by content.",
            metavar="NAME",
            unused=[_NO_GRAPH],
        ),
    ] = None
