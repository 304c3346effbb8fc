"""What the page's script draws: places, sizes, colours and names."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, triu

from adapters.text import counted, printable
from crawler.presentation.map.colouring import LegendEntry, colourings
from crawler.presentation.map.core import choose
from crawler.presentation.map.layout import Reals, lay_out
from crawler.presentation.pages import COLOURS
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.communities import Communities
from crawler.presentation.summary.wording import Facts
from crawler.store.findings import Findings, Numbers, announce

MOST_EDGES = 60_000
_LONGEST_NAME = 120
_DECIMALS = 4

_INK = 0.19
"""The share of the picture that the discs cover."""
_LARGEST_RADIUS = 0.055
_LARGEST_AREA = 150
"""As a multiple of the median area."""
_BASE_AREA = 0.15
"""What every disc gets on top of its own area, as a share of the mean."""
_SMALLEST_RADIUS = 0.08
"""To be divided by the square root of the number of discs."""


class Scene(NamedTuple):
    """A map's picture, with its caption and a legend for each colouring."""

    caption: str
    legends: dict[str, list[LegendEntry]]
    data: dict[str, Any]
    """What paint.js and controls.js read, as JSON."""


def compose(counts: FollowerCounts, communities: Communities, summary: Facts) -> Scene:
    """Chooses the accounts and edges to draw, and gives them their places, sizes and colours."""
    findings = counts.findings
    announce(findings.header, "Laying out the map")
    drawn, which_accounts = choose(findings, communities.number)
    drawn, names = _sorted_by_name(findings, drawn)
    community = communities.number[drawn]
    ends, edge_count = _edges_to_draw(findings, drawn)

    radii = _radii(np.maximum(counts.seen, counts.reported)[drawn])
    points = lay_out(_symmetric(ends, len(drawn)), community, radii)
    offered = colourings(findings, drawn, community, summary)

    data = {
        "names": names,
        "labelled": not findings.anonymous,
        "x": points.real.round(_DECIMALS).tolist(),
        "y": points.imag.round(_DECIMALS).tolist(),
        "radius": radii.round(_DECIMALS).tolist(),
        "edges": ends.ravel().tolist(),
        "seen": counts.seen[drawn].tolist(),
        "reported": counts.reported[drawn].tolist(),
        "community": community.tolist(),
        "strong": COLOURS,
        "colours": {name: colouring.colours.tolist() for name, colouring in offered.items()},
    }
    legends = {name: colouring.legend for name, colouring in offered.items()}
    return Scene(_caption(which_accounts, len(ends), edge_count), legends, data)


def _sorted_by_name(findings: Findings, drawn: Numbers) -> tuple[Numbers, list[str]]:
    """The accounts and their names, sorted. The stored order would tell when pseudonyms were found."""
    names = [printable(handle or key, _LONGEST_NAME) for key, handle in map(findings.name, drawn)]
    order = sorted(range(len(names)), key=names.__getitem__)
    return drawn[order], [names[at] for at in order]


def _edges_to_draw(findings: Findings, drawn: Numbers) -> tuple[Numbers, int]:
    """A random choice of the edges among `drawn`, as rows of two places there, and the number of all."""
    edges = findings.follows[drawn][:, drawn].sorted_indices().tocoo()
    if not findings.directed:
        edges = triu(edges, format="coo")
    shuffled = np.random.default_rng(0).permutation(np.column_stack([edges.row, edges.col]))
    return shuffled[:MOST_EDGES], edges.nnz


def _symmetric(ends: Numbers, size: int) -> coo_array:
    rows, columns = np.concatenate([ends, ends[:, ::-1]]).T
    return coo_array((np.ones(len(rows)), (rows, columns)), (size, size))


def _radii(followers: Numbers) -> Reals:
    """Sizes the discs. Areas follow the counts, but a celebrity may not cover the map, nor anyone vanish."""
    if not len(followers):
        return np.zeros(0)
    areas = followers + 1.0
    areas = np.minimum(areas, _LARGEST_AREA * np.median(areas))
    areas += _BASE_AREA * areas.mean()

    radii = np.sqrt(_INK * areas / areas.sum())
    radii *= min(1, _LARGEST_RADIUS / radii.max())
    return np.asarray(np.clip(radii, _SMALLEST_RADIUS / np.sqrt(len(areas)), _LARGEST_RADIUS))


def _caption(which_accounts: str, edges_drawn: int, edge_count: int) -> str:
    edges = counted(edge_count, "edge")
    if edges_drawn < edge_count:
        edges = f"{edges_drawn:,} of the {edges}"
    return f"{which_accounts}, with {edges} among them."
