"""What a strategy may know of the servers of a live network."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crawler.graph.links import Ids


@dataclass(frozen=True, kw_only=True)
class ObservedHosts:
    """The servers that the nodes live on. Host numbers may change between runs.

    The first two arrays have an item for each node, and the rest for each host.
    """

    of_node: Ids
    """The number of each node's host."""
    hints: NDArray[np.uint8]
    """The sum of the `Hint`s that hosts have given about each node."""
    page_size: Ids
    """Entries on a full page, as far as the adapter can tell; 0 if one request gives the whole list."""
    extra_requests: Ids
    """What a list costs beyond a request a page."""
    meeting_cost: Ids
    """Requests that must come before any list can be read. `ObservedGraph.setup_cost` includes them."""
    answered: NDArray[np.bool_]
    """Whether the host has ever given a look-up or a page."""
    failures: Ids
    """Tries in a row that came to nothing."""

    def __len__(self) -> int:
        return len(self.answered)
