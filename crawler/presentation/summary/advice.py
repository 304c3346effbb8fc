"""Which analyses a crawl can bear, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

from adapters.text import counted
from crawler.presentation.summary.wording import percent

_WHOLE_ENOUGH = 0.95
_STRUCTURE = "density, reciprocity, clustering, centrality and communities"

_Verdicts = Iterator[tuple[bool, str]]


def advice(summary: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, list[str]]:
    topics = (_members, _everyone, _accounts, _time)
    verdicts = [verdict for topic in topics for verdict in topic(summary, settings) if summary["nodes"]]
    return {
        "can": [text for can, text in verdicts if can],
        "cannot": [text for can, text in verdicts if not can],
    }


def _structure(group: Mapping[str, Any], whom: str, directed: bool, remedy: str) -> _Verdicts:
    if (known := group["pairs_known"]) is None:
        return
    measures = _STRUCTURE if directed else _STRUCTURE.replace("reciprocity, ", "")
    claim = f"The {measures} of {whom}: whether a follow exists is known for"
    if known >= _WHOLE_ENOUGH:
        yield True, f"{claim} {percent(known)} of their pairs."
    else:
        yield False, f"{claim} {percent(known)} of their pairs, and not for a random part. {remedy}"


def _members(summary: Mapping[str, Any], settings: Mapping[str, Any]) -> _Verdicts:
    if not (group := summary["coverage"]["members"]):
        return
    is_unread = group["lists"]["unread"] or group["lists"]["open"]
    remedy = "The other lists are closed."
    if is_unread:
        remedy = "--goal ties reads the rest, except lists that are closed or that your settings rule out."
    yield from _structure(group, "the members", summary["directed"], remedy)
    if settings.get("match"):
        yield False, "The group's size: it lacks those who use none of the terms, or were not found."


def _everyone(summary: Mapping[str, Any], _: Mapping[str, Any]) -> _Verdicts:
    group = summary["coverage"]["all"]
    remedy = "Take the communities as a sketch: they gather round the lists that were read."
    if summary["members"] is not None:
        remedy = "The crawl was aimed at the members."
    yield from _structure(group, "all accounts found", summary["directed"], remedy)
    if (group["pairs_known"] or 0) < _WHOLE_ENOUGH and (unread := group["accounts"] - group["explored"]):
        why = f"{unread:,} of the {counted(group['accounts'], 'account')} may have follows that were not read"
        yield False, f"Degree distributions or path lengths: {why}, so degrees come out low and paths long."
    yield False, "Shares or averages for the whole network: a crawl favours accounts with many follows."


def _accounts(summary: Mapping[str, Any], _: Mapping[str, Any]) -> _Verdicts:
    group = summary["coverage"]["all"]
    if group["explored"]:
        yield True, f"Degrees and neighbours of the {counted(group['explored'], 'account')} read in full."
    if group["with_counts"]:
        accounts = counted(group["with_counts"], "account")
        yield True, f"Ranking {accounts} by reported followers, which does not depend on what was read."
    if summary["edges"]:
        yield True, "Showing that a follow existed when it was read. A missing one may only be unread."


def _time(summary: Mapping[str, Any], _: Mapping[str, Any]) -> _Verdicts:
    if not summary["lists_read_again"]:
        remedy = "--goal changes" if summary["changes"] is None else "A later run of --goal changes"
        yield False, f"Change over time: no list was read twice. {remedy} reads them again."
    else:
        lists = f"the {counted(summary['lists_read_again'], 'list')} read more than once"
        yield True, f"Change over time in {lists}. A follow undone between two readings is missed."
