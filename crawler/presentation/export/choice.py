"""The part of a crawl that the user asks for, with a word wherever it is not what they would expect."""

import logging
import math
from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import TypedDict

from adapters.errors import BadInput
from adapters.files.writers.network import iso_time
from adapters.text import counted, printable
from crawler.store import Connection
from crawler.store.attributes import Selection
from crawler.store.header import read_header
from crawler.store.network import Extract
from crawler.store.runs import first_run_at
from crawler.store.timeline import lists_read_again

log = logging.getLogger("outprobe")

_ALMOST_NOTHING = 0.05


class Part(TypedDict, total=False):
    explored_only: bool
    members_only: bool
    as_of: str | date | None
    pseudonymise: bool


def moment(given: str | date) -> float:
    """A bare date means the end of that day. A time with no zone is in UTC."""
    value: object = given
    if isinstance(given, str):
        for kind in (datetime, date):
            with suppress(ValueError):
                value = kind.fromisoformat(given.strip())
    if not isinstance(value, date):
        raise BadInput(
            f"Cannot read {printable(given, 60)} as a date. Write --as-of 2027-03-31, or 2027-03-31T12:00Z."
        )
    when = value if isinstance(value, datetime) else datetime.combine(value, time.max)
    return (when if when.tzinfo else when.replace(tzinfo=UTC)).timestamp()


def _selection(as_of: str | date | None = None, **flags: bool) -> Selection:
    return Selection(as_of=None if as_of is None else moment(as_of), **flags)


def extract(db: Connection, part: Part, *, changes: bool = False, handles: bool = False) -> Extract:
    selection = _selection(**part)
    if handles and selection.pseudonymise:
        raise BadInput("--handles would undo --pseudonymise. Leave one of them out.")
    if selection.as_of is not None:
        _check_date(db, selection.as_of)
    found = Extract(db, selection)
    _warn(found, selection)
    if changes and not lists_read_again(db):
        remedy = "Run --goal changes again later" if found.was_watched else "Crawl it with --goal changes"
        log.warning("This crawl has read no list twice, which it takes to see what has changed. %s.", remedy)
    return found


def _check_date(db: Connection, as_of: float) -> None:
    if (began := first_run_at(db)) is not None and as_of < math.floor(began):
        raise BadInput(
            f"--as-of is before this crawl began, at {iso_time(began)}. Lists do not say when a follow"
            " was made, so nothing is known of an earlier time."
        )
    now = max(datetime.now(UTC).timestamp(), read_header(db).updated_at or 0.0)
    if as_of > now and as_of != moment(datetime.fromtimestamp(now, UTC).date()):
        log.warning("--as-of is in the future, so this is all that is known now.")


def _warn(found: Extract, selection: Selection) -> None:
    kept, header = len(found.keys), found.header
    if selection.explored_only and not selection.members_only and kept < _ALMOST_NOTHING * header.nodes:
        log.warning(
            f"--explored-only keeps {kept:,} of {counted(header.nodes, 'node')}: few were read whole."
            " For every follow within a group, crawl with --goal ties and export with --members-only."
        )
    if selection.members_only and header.all_members:
        log.warning(
            "--members-only keeps everyone: without --match, --match-host, --depth or another --goal,"
            " every account is a member."
        )
    if found.withheld:
        log.warning(
            f"Left empty, since it would tell which server accounts are on: {', '.join(found.withheld)}."
        )
