"""When each edge of a dataset was made."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from adapters.dataset.network import Ids
from adapters.dataset.options import DatasetOptions
from adapters.files import GraphFile
from adapters.files.graph import edge_codes
from adapters.options import Option
from adapters.types import Direction, FollowDate


@dataclass(frozen=True, kw_only=True)
class TimedDatasetOptions(DatasetOptions):
    """A dataset's options, with the one that has no flag of its own."""

    time_column: Annotated[
        str | None,
        Option(help="The column that --dates reads, by name or number. Default: by content.", metavar="NAME"),
    ] = None


class DatasetTimes:
    """Looks up the times of the edges on a page."""

    def __init__(self, graph: GraphFile) -> None:
        assert graph.times is not None, "the graph was read with its times"
        self._times = graph.times
        self._labels = graph.labels
        self._directed = graph.directed
        self._codes = edge_codes(graph.sources, graph.targets, directed=graph.directed)

    def of_page(self, node: int, direction: Direction, entries: Ids) -> list[FollowDate]:
        owner = np.full_like(entries, node)
        ends = (entries, owner) if direction is Direction.FOLLOWERS else (owner, entries)
        places = self._codes.searchsorted(edge_codes(*ends, directed=self._directed))

        timed = zip(entries.tolist(), self._times[places].tolist(), strict=True)
        return [FollowDate(self._labels[entry], time) for entry, time in timed if not math.isnan(time)]
