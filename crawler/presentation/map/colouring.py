"""The ways to colour a map, each with its legend."""

from typing import NamedTuple

import numpy as np

from crawler.presentation.pages import COLOURS
from crawler.presentation.summary.accounts import largest
from crawler.presentation.summary.layout import name_of
from crawler.presentation.summary.wording import Facts
from crawler.store.findings import NO_HOST, Findings, Numbers

_OTHERS = 0
_FEWEST_HOSTS = 2


class LegendEntry(NamedTuple):
    """One line of a legend."""

    colour: int
    label: str
    accounts: int


class Colouring(NamedTuple):
    """A colour for each account that is drawn, and the legend that explains them.

    Colours count from 1, and 0 is for the others. Beyond `COLOURS` they come again, muted.
    """

    colours: Numbers
    legend: list[LegendEntry]


def colourings(
    findings: Findings, drawn: Numbers, community: Numbers, summary: Facts
) -> dict[str, Colouring]:
    """The colourings that the page offers, by name. It opens with the first."""
    offered = {"community": _by_community(community, summary)}
    by_host = _by_host(findings, drawn)
    if by_host is not None:
        offered["server"] = by_host
    return offered


def _by_community(community: Numbers, summary: Facts) -> Colouring:
    labels = [
        f"{each['number']} · {name_of(each['leaders'][0])}" for each in summary["communities"][:COLOURS]
    ]
    muted = COLOURS + 1 + community % COLOURS
    return _with_legend(np.where(community <= COLOURS, community, muted), labels)


def _by_host(findings: Findings, drawn: Numbers) -> Colouring | None:
    host = findings.host[drawn]
    main_hosts = largest(np.bincount(host[host != NO_HOST]), COLOURS)
    if len(main_hosts) < _FEWEST_HOSTS:
        return None

    colours = np.full(len(drawn), _OTHERS, np.int64)
    for colour, main_host in enumerate(main_hosts, 1):
        colours[host == main_host] = colour
    return _with_legend(colours, [findings.host_names[each] for each in main_hosts])


def _with_legend(colours: Numbers, labels: list[str]) -> Colouring:
    """`labels` names the colours from 1. The muted ones share the line of the others."""
    is_muted = colours > COLOURS
    counts = np.bincount(np.where(is_muted, _OTHERS, colours), minlength=len(labels) + 1).tolist()
    lines = [*enumerate(labels, 1), (_OTHERS, "others, muted" if is_muted.any() else "others")]
    legend = [LegendEntry(colour, label, counts[colour]) for colour, label in lines if counts[colour]]
    return Colouring(colours, legend)
