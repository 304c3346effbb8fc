"""The options of the dataset source, most of which make a file behave like a live network."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from adapters.options import FileOptions, Option, UnusedWhen

_NO_DATASET = UnusedWhen(lambda run: not run.traits.from_file, "which is for datasets")
_NO_TERMS = UnusedWhen(lambda run: not run.settings.wants_profiles, "which only --match reads")
_COUNTS_ARE_FREE = UnusedWhen(lambda run: run.settings.counts, "since --counts gives every degree free")


@dataclass(frozen=True, kw_only=True)
class DatasetOptions(FileOptions):
    """How a dataset's file is read, and what its requests reveal and cost."""

    labels: Annotated[
        Path | None,
        Option(help="A dataset's lines of `node label`, for --match.", metavar="FILE", unused=[_NO_TERMS]),
    ] = None
    page_size: Annotated[
        int | None,
        Option(
            help="A dataset's entries a page. Default: the whole list.",
            metavar="N",
            bounds={"ge": 1, "lt": 2**31},
            unused=[_NO_DATASET],
        ),
    ] = None
    counts: Annotated[
        bool,
        Option(help="A dataset reports every node's degree.", unused=[_NO_DATASET]),
    ] = False
    counts_batch: Annotated[
        int,
        Option(
            help="A dataset reports N nodes' degrees for one request.",
            metavar="N",
            bounds={"ge": 0, "le": 10_000},
            unused=[_NO_DATASET, _COUNTS_ARE_FREE],
        ),
    ] = 0
    latency: Annotated[
        float,
        Option(
            help="A dataset's simulated delay for each request.",
            metavar="SECONDS",
            bounds={"ge": 0, "le": 3600},
            unused=[_NO_DATASET],
        ),
    ] = 0.0
    failure_rate: Annotated[
        float,
        Option(
            help="The share of a dataset's requests that fail.",
            metavar="P",
            bounds={"ge": 0, "lt": 1},
            unused=[_NO_DATASET],
        ),
    ] = 0.0
