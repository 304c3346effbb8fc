"""What the page's scripts draw: places, ties, sizes, colours and names."""

from typing import Any, NamedTuple

import numpy as np
import orjson
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from scipy.sparse import coo_array, triu

from adapters.text import counted, printable
from crawler.presentation.map.cards import LONGEST_NAME, LinkFinder, cards
from crawler.presentation.map.colouring import Colouring, colourings
from crawler.presentation.map.columns import Wishes, read_columns
from crawler.presentation.map.core import choose
from crawler.presentation.map.layout import lay_out
from crawler.presentation.map.naming import CommunityName, community_names
from crawler.presentation.map.sizing import DECIMALS, sizings
from crawler.presentation.map.slider import slider
from crawler.presentation.map.undrawn import undrawn
from crawler.presentation.pages import COLOURS
from crawler.presentation.summary.study import Study
from crawler.store.findings import Findings, Numbers, announce

MOST_EDGES = 60_000
"""How many are painted at once."""
MOST_LISTED_EDGES = 400_000
"""How many the page holds, for the cards and for a selected account's arrows."""


class Scene(NamedTuple):
    """A map's picture, with its caption and the ways to colour it."""

    caption: str
    accounts: int
    edges: int
    colourings: list[Colouring]
    community_names: dict[int, CommunityName]
    data: dict[str, Any]
    """What the scripts read. It is empty if there is nobody to draw."""

    def data_as_json(self) -> Markup:
        """JSON that is safe in a script element."""
        return htmlsafe_json_dumps(self.data, dumps=_dumps)


def _dumps(data: object) -> str:
    """It takes arrays as they are. As lists, those of the edges would need ten times the memory."""
    return orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS).decode()


def compose(study: Study, wishes: Wishes, find_links: LinkFinder) -> Scene:
    """Chooses the accounts and edges to draw, and gives them their places, sizes and colours."""
    findings = study.findings
    announce(findings.header, "Laying out the map")
    drawn, which_accounts = choose(findings, study.communities.number)
    drawn, names = _sorted_by_name(findings, drawn)
    edges, edge_count = _edges_among(findings, drawn)
    painted = min(len(edges), MOST_EDGES)
    caption = _caption(which_accounts, painted, edge_count)

    community = study.communities.number[drawn]
    columns = read_columns(findings, drawn, wishes)
    named = community_names(community, columns, names, np.bincount(edges[:, 1], minlength=len(drawn)))
    offered = colourings(columns.values(), community, named, wishes.colour)
    if not names:
        return Scene(caption, 0, 0, offered, named, {})

    by_followers, by_pagerank = sizings(study.counts, drawn)
    radii = np.maximum(by_followers.radii, by_pagerank.radii)  # so that discs overlap under neither
    points = lay_out(_symmetric(edges[:painted], len(drawn)), community, radii)

    data = {
        "caption": caption,
        "directed": findings.directed,
        "names": names,
        "x": points.real.round(DECIMALS).tolist(),
        "y": points.imag.round(DECIMALS).tolist(),
        "edges": edges.ravel(),
        "edge_count": edge_count,
        "painted": painted,
        "community": community.tolist(),
        "community_names": {number: name.words for number, name in named.items()},
        "pagerank": [float(f"{rank:.3g}") for rank in by_pagerank.values],
        "strong_colours": COLOURS,
        "colourings": [colouring.as_json() for colouring in offered],
        "sizings": [by_followers.as_json(), by_pagerank.as_json()],
        "slider": slider(findings, drawn, edges),
        "undrawn": undrawn(study.counts, drawn),
        **cards(study.counts, drawn, columns, find_links),
    }
    return Scene(caption, len(names), painted, offered, named, data)


def _sorted_by_name(findings: Findings, drawn: Numbers) -> tuple[Numbers, list[str]]:
    """The accounts and their names, sorted. The stored order would tell when pseudonyms were found."""
    names = [printable(handle or key, LONGEST_NAME) for key, handle in map(findings.name, drawn)]
    order = sorted(range(len(names)), key=names.__getitem__)
    return drawn[order], [names[at] for at in order]


def _edges_among(findings: Findings, drawn: Numbers) -> tuple[Numbers, int]:
    """The edges that the page holds, shuffled, as rows of two places in `drawn`, and the number of all."""
    edges = findings.follows[drawn][:, drawn].sorted_indices().tocoo()
    if not findings.directed:
        edges = triu(edges, format="coo")
    shuffled = np.random.default_rng(0).permutation(np.column_stack([edges.row, edges.col]))
    return shuffled[:MOST_LISTED_EDGES], edges.nnz


def _symmetric(ends: Numbers, size: int) -> coo_array:
    rows, columns = np.concatenate([ends, ends[:, ::-1]]).T
    return coo_array((np.ones(len(rows)), (rows, columns)), (size, size))


def _caption(which_accounts: str, edges_drawn: int, edge_count: int) -> str:
    edges = counted(edge_count, "edge")
    if edges_drawn < edge_count:
        edges = f"{edges_drawn:,} of the {edges}"
    return f"{which_accounts}, with {edges} among them."
