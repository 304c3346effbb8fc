"""What the page's script draws: places, sizes, colours and names."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, triu

from adapters.text import counted, printable
from crawler.presentation.map.core import choose
from crawler.presentation.map.layout import Reals, lay_out
from crawler.presentation.pages import COLOURS
from crawler.presentation.summary import Summary
from crawler.presentation.summary.accounts import Accounts, largest
from crawler.presentation.summary.communities import Communities
from crawler.presentation.summary.sections import name_of
from crawler.store.findings import Findings, Numbers, announce

MOST_EDGES = 60_000
_INK = 0.19
"""The share of the picture that the discs cover."""
_LARGEST_RADIUS = 0.055


class Key(NamedTuple):
    """One line of a legend."""

    colour: int
    label: str
    accounts: int


class Scene(NamedTuple):
    caption: str
    legends: dict[str, list[Key]]
    data: dict[str, Any]


def compose(accounts: Accounts, communities: Communities, summary: Summary) -> Scene:
    findings = accounts.findings
    announce(findings.header, "Laying out the map")
    drawn, which = choose(findings, communities.number)
    drawn, names = _by_name(findings, drawn)
    follows, community = findings.follows[drawn][:, drawn].sorted_indices().tocoo(), communities.number[drawn]
    edges = follows if findings.header.directed else triu(follows, format="coo")
    ends = np.random.default_rng(0).permutation(np.column_stack([edges.row, edges.col]))[:MOST_EDGES]
    arcs = np.concatenate([ends, ends[:, ::-1]])
    radii = _radii(np.maximum(accounts.seen, accounts.reported)[drawn])
    points = lay_out(coo_array((np.ones(len(arcs)), tuple(arcs.T)), follows.shape), community, radii)
    colourings = {"community": _by_community(community, summary), **_by_host(findings, drawn)}
    data = {
        "names": names,
        "labelled": not findings.anonymous,
        "x": points.real.round(4).tolist(),
        "y": points.imag.round(4).tolist(),
        "radius": radii.round(4).tolist(),
        "edges": ends.ravel().tolist(),
        "seen": accounts.seen[drawn].tolist(),
        "reported": accounts.reported[drawn].tolist(),
        "community": community.tolist(),
        "strong": COLOURS,
        "colours": {name: colours.tolist() for name, (colours, _) in colourings.items()},
    }
    part = f"{len(ends):,} of the " if len(ends) < edges.nnz else ""
    caption = f"{which}, with {part}{counted(edges.nnz, 'edge')} among them."
    return Scene(caption, {name: keys for name, (_, keys) in colourings.items()}, data)


def _by_name(findings: Findings, drawn: Numbers) -> tuple[Numbers, list[str]]:
    """The stored order would tell in which order pseudonyms were found."""
    names = [printable(handle or key, 120) for key, handle in map(findings.name, drawn)]
    order = sorted(range(len(names)), key=names.__getitem__)
    return drawn[order], [names[at] for at in order]


def _radii(followers: Numbers) -> Reals:
    """Areas follow the counts, but a celebrity may not cover the map, nor anyone vanish."""
    if not len(followers):
        return np.zeros(0)
    areas = np.minimum(followers + 1.0, 150 * np.median(followers + 1.0))
    areas += 0.15 * areas.mean()
    radii, least = np.sqrt(_INK * areas / areas.sum()), 0.08 / np.sqrt(len(areas))
    return np.asarray(np.clip(radii * min(1, _LARGEST_RADIUS / radii.max()), least, _LARGEST_RADIUS))


def _with_the_rest(colours: Numbers, labels: list[str]) -> tuple[Numbers, list[Key]]:
    """Beyond `COLOURS` the colours come again, muted, and share one key."""
    counts = np.bincount(colours * (colours <= COLOURS), minlength=len(labels) + 1).tolist()
    keys = [*enumerate(labels, 1), (0, "others, muted" if colours.max(initial=0) > COLOURS else "others")]
    return colours, [Key(colour, label, counts[colour]) for colour, label in keys if counts[colour]]


def _by_community(community: Numbers, summary: Summary) -> tuple[Numbers, list[Key]]:
    labels = [f"{one['number']} · {name_of(one['leaders'][0])}" for one in summary["communities"][:COLOURS]]
    muted = COLOURS + 1 + community % COLOURS
    return _with_the_rest(np.where(community <= COLOURS, community, muted), labels)


def _by_host(findings: Findings, drawn: Numbers) -> dict[str, tuple[Numbers, list[Key]]]:
    host = findings.host[drawn] + 1
    main = largest(np.bincount(host)[1:], COLOURS)
    if len(main) < 2:
        return {}
    colours = np.zeros(len(findings.host_names) + 1, np.int64)
    colours[np.add(main, 1)] = np.arange(1, len(main) + 1)
    return {"server": _with_the_rest(colours[host], [findings.host_names[at] for at in main])}
