"""Which analyses a crawl can bear, in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

from adapters.text import counted
from crawler.presentation.summary.wording import Facts, listed, percent
from crawler.settings import Settings

_WHOLE_ENOUGH = 0.95
"""The share of pairs that must be known for measures of structure to be trusted."""


class _Analysis(NamedTuple):
    """A kind of analysis, in words, and whether the crawl can bear it."""

    is_sound: bool
    text: str


def advice(summary: Facts, settings: Settings) -> dict[str, list[str]]:
    """The `can` and `cannot` of the summary's coverage."""
    if not summary["nodes"]:
        return {"can": [], "cannot": []}

    analyses = [
        *_of_members(summary, settings),
        *_of_everyone(summary),
        *_of_single_accounts(summary),
        *_of_dates(summary),
        _of_change(summary),
    ]
    return {
        "can": [analysis.text for analysis in analyses if analysis.is_sound],
        "cannot": [analysis.text for analysis in analyses if not analysis.is_sound],
    }


def _can(text: str) -> _Analysis:
    return _Analysis(True, text)


def _cannot(text: str) -> _Analysis:
    return _Analysis(False, text)


def _of_structure(group: Facts, whom: str, remedy: str, *, directed: bool) -> Iterator[_Analysis]:
    known = group["pairs_known"]
    if known is None:
        return

    measures = ["density", "reciprocity", "clustering", "centrality", "communities"]
    if not directed:
        measures.remove("reciprocity")
    claim = f"The {listed(measures)} of {whom}: whether a follow exists is known for {percent(known)}"
    if known >= _WHOLE_ENOUGH:
        yield _can(f"{claim} of their pairs.")
    else:
        yield _cannot(f"{claim} of their pairs, and not for a random part. {remedy}")


def _of_members(summary: Facts, settings: Settings) -> Iterator[_Analysis]:
    group = summary["coverage"]["members"]
    if group is None:
        return

    if group["lists"]["unread"] or group["lists"]["open"]:
        remedy = "--goal ties reads the rest, except lists that are closed or that your settings rule out."
    else:
        remedy = "The other lists are closed."
    yield from _of_structure(group, "the members", remedy, directed=summary["directed"])

    if _has_total(summary):
        yield _can("The group's size, as far as members' readable lists join it: see how much is left.")
    elif settings.match:
        remedy = "" if settings.min_member_followers else " --goal estimate counts the second kind."
        yield _cannot(
            f"The group's size: it lacks those who use none of the terms, or were not found.{remedy}"
        )


def _has_total(summary: Facts) -> bool:
    estimate = summary["estimate"]
    return bool(estimate and estimate["total"] and not estimate["outdated"])


def _of_everyone(summary: Facts) -> Iterator[_Analysis]:
    group = summary["coverage"]["all"]
    if summary["members"] is None:
        remedy = "Take the communities as a sketch: they gather round the lists that were read."
    else:
        remedy = "The crawl was aimed at the members."
    yield from _of_structure(group, "all accounts found", remedy, directed=summary["directed"])

    pairs_known = group["pairs_known"] or 0
    unexplored = group["accounts"] - group["explored"]
    if unexplored and pairs_known < _WHOLE_ENOUGH:
        yield _cannot(
            f"Degree distributions or path lengths: {unexplored:,} of the"
            f" {counted(group['accounts'], 'account')} may have follows that were not read,"
            " so degrees come out low and paths long."
        )

    shares = "Shares"
    if summary["members"] is None and _has_total(summary):
        yield _can("The size of the network that can be reached, and the figures that are corrected for it.")
        shares = "Other shares"
    yield _cannot(f"{shares} or averages for the whole network: a crawl favours accounts with many follows.")


def _of_single_accounts(summary: Facts) -> Iterator[_Analysis]:
    group = summary["coverage"]["all"]
    if group["explored"]:
        yield _can(f"Degrees and neighbours of the {counted(group['explored'], 'account')} read in full.")
    if group["with_counts"]:
        accounts = counted(group["with_counts"], "account")
        yield _can(f"Ranking {accounts} by reported followers, which does not depend on what was read.")
    if summary["edges"]:
        yield _can("Showing that a follow existed when it was read. A missing one may only be unread.")


def _of_dates(summary: Facts) -> Iterator[_Analysis]:
    dates = summary["dates"]
    if dates and dates["dated"]:
        yield _can(
            f"When {counted(dates['dated'], 'follow')} began. Any that ended before the crawl are missing."
        )


def _of_change(summary: Facts) -> _Analysis:
    if summary["lists_read_again"]:
        lists = f"the {counted(summary['lists_read_again'], 'list')} read more than once"
        return _can(f"Change over time in {lists}. A follow undone between two readings is missed.")
    remedy = "--goal changes" if summary["changes"] is None else "A later run of --goal changes"
    lost = "Follows that end" if summary["dates"] else "Change over time"
    return _cannot(f"{lost}: no list was read twice. {remedy} reads them again.")
