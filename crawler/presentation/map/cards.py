"""What the page says of each drawn account, and by which its search finds one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from adapters.text import printable
from adapters.types import Account
from crawler.attributes import AttributeValue, Origin
from crawler.presentation.map.columns import DrawnColumn
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.groups.words import value_in_words
from crawler.store.findings import Findings, Marks, Numbers
from crawler.store.header import Header
from crawler.store.review import accounts_of

LinkFinder = Callable[[Header, Sequence[Account]], Sequence[str | None]]
"""Gives the address of each account's profile, where it knows one."""

LONGEST_NAME = 120
LONGEST_KEY = 300
_LONGEST_VALUE = 300
_LONGEST_BIO = 1_000
_NAME_COLUMNS = ("name", "name_table", "full name", "full_name", "display name", "display_name")
_OF_THE_CRAWL = ("host", "depth", "seeded_by")
"""The crawl's other attributes have a place of their own on the card, or say nothing of the person."""


def keys_as_links(header: Header, accounts: Sequence[Account]) -> Sequence[str | None]:
    """The links that need no adapter: those of accounts whose key is an address."""
    return [account.key for account in accounts]


def cards(
    counts: FollowerCounts, drawn: Numbers, columns: Mapping[str, DrawnColumn], find_links: LinkFinder
) -> dict[str, Any]:
    """The scene's lists that fill the cards. Each has an entry for every drawn account."""
    findings = counts.findings
    shown = {
        "seen": counts.seen[drawn].tolist(),
        "reported": counts.reported[drawn].tolist(),
        "following_seen": np.diff(findings.follows.indptr)[drawn].tolist(),
        "attributes": [_as_json(column) for column in columns.values() if _is_listed(column)],
    }
    if findings.anonymous:
        return shown | {"profiles": None}
    return shown | {"profiles": _profiles(findings, drawn, columns, find_links)}


def _profiles(
    findings: Findings, drawn: Numbers, columns: Mapping[str, DrawnColumn], find_links: LinkFinder
) -> list[dict[str, Any]]:
    """All that tells who an account is. A pseudonymised map has none of it."""
    nodes = findings.ids[drawn].tolist()
    by_node = accounts_of(findings.db, nodes)
    accounts = [by_node[node] for node in nodes]
    links = find_links(findings.header, accounts)
    name_columns = [column for column in columns.values() if _holds_names(column)]
    bios = columns["bio"].values if "bio" in columns else [None] * len(nodes)
    is_whole = _whole_on_the_map(findings, drawn)

    return [
        {
            "key": printable(account.key, LONGEST_KEY),
            "link": _if_https(links[at]),
            "name": _name_at(name_columns, at),
            "bio": _in_lines(bios[at]),
            "following": int(findings.following.reported[drawn[at]]),
            "unread": [direction for direction in is_whole if not is_whole[direction][at]],
        }
        for at, account in enumerate(accounts)
    ]


def _whole_on_the_map(findings: Findings, drawn: Numbers) -> dict[str, Marks]:
    """By direction, whose ties to the drawn accounts are all known: from its own list, or from theirs."""
    was_read = {direction: side.complete[drawn] for direction, side in findings.sides.items()}
    is_all_known = any(marks.all() for marks in was_read.values())
    return {direction: marks | is_all_known for direction, marks in was_read.items()}


def _holds_names(column: DrawnColumn) -> bool:
    return column.attribute.name.lower() in _NAME_COLUMNS


def _name_at(name_columns: Sequence[DrawnColumn], at: int) -> str:
    """The user's own name for an account, or else the profile's."""
    names = (column.values[at] for column in name_columns)
    return printable(next(filter(None, names), ""), LONGEST_NAME)


def _in_lines(bio: AttributeValue) -> str:
    lines = filter(str.strip, str(bio or "").splitlines())
    text = "\n".join(printable(line.replace("\t", " "), _LONGEST_BIO) for line in lines)
    if len(text) > _LONGEST_BIO:
        return text[:_LONGEST_BIO] + "…"
    return text


def _if_https(link: str | None) -> str | None:
    """The link, if it is plain https and no user name in it can pass for its host."""
    if link is None or not link.startswith("https://") or not link.isprintable():
        return None
    try:
        host = urlsplit(link).netloc
    except ValueError:
        return None
    is_plain = bool(host) and not set(host) & set("@\\ ")
    return link if is_plain else None


def _is_listed(column: DrawnColumn) -> bool:
    attribute = column.attribute
    if attribute.origin is Origin.CRAWL:
        return attribute.name in _OF_THE_CRAWL
    return attribute.name != "bio"


def _as_json(column: DrawnColumn) -> dict[str, Any]:
    attribute = column.attribute
    # A name is cut as in the card's heading, so that the card sees that it need not repeat it.
    limit = LONGEST_NAME if _holds_names(column) else _LONGEST_VALUE
    is_worth_searching = attribute.origin is Origin.TABLE or _holds_names(column)
    return {
        "name": printable(attribute.name, LONGEST_NAME),
        "values": [_value_in_words(value, limit) for value in column.values],
        "is_searched": attribute.kind is str and is_worth_searching,
    }


def _value_in_words(value: AttributeValue, limit: int) -> str:
    if value is None:
        return ""
    return printable(value_in_words(value), limit)
