"""Which nodes of a known graph a match rule takes."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from adapters.errors import BadInput
from adapters.text import printable
from crawler.members import Terms


def matching(
    name: str, keys: Sequence[str], labels: Mapping[str, tuple[str, ...]], terms: Terms
) -> NDArray[np.bool_]:
    """Marks the members of the graph called `name`, as a crawl of that dataset would judge them."""
    if not keys:
        return np.zeros(0, bool)
    if labels.keys().isdisjoint(keys):
        raise BadInput(
            f"--labels names no node of {printable(name)}, whose ids look like {printable(keys[0], 40)}."
        )

    matches = cache(terms.are_in)  # many nodes have the same labels
    member = np.array([matches(labels.get(key, ())) for key in keys], bool)
    if not member.any():
        example = next((label for key in keys for label in labels.get(key, ())), "")
        raise BadInput(
            f"--match takes no node of {printable(name)}, whose labels look like '{printable(example, 40)}'."
        )
    return member
