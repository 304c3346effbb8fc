"""The part of a crawl that the user asks for, with a warning where it is not what they would expect."""

import logging
import math
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import TypedDict

from adapters.errors import BadInput
from adapters.files.writers.network import iso_time
from adapters.text import counted, printable
from crawler.store import Connection
from crawler.store.attribute_names import exported_names, note_clashes
from crawler.store.attributes import Selection
from crawler.store.dates import has_dates
from crawler.store.header import read_header
from crawler.store.network import Extract
from crawler.store.runs import first_run_at
from crawler.store.timeline import lists_read_again

log = logging.getLogger("outprobe")

_ALMOST_NOTHING = 0.05
"""A share of the nodes."""


class Part(TypedDict, total=False):
    """The keyword arguments that choose what to export."""

    explored_only: bool
    members_only: bool
    as_of: str | date | None
    pseudonymise: bool
    keep: Iterable[str]


def moment(given: str | date) -> float:
    """The time that --as-of names. A bare date means the end of that day, and a time with no zone is UTC."""
    when = _parse(given) if isinstance(given, str) else given
    if not isinstance(when, date):
        raise BadInput(
            f"Cannot read {printable(given, 60)} as a date. Write --as-of 2027-03-31, or 2027-03-31T12:00Z."
        )
    if not isinstance(when, datetime):
        when = datetime.combine(when, time.max)
    if when.tzinfo is None:
        when = when.replace(tzinfo=UTC)
    return when.timestamp()


def extract(db: Connection, part: Part, *, changes: bool = False, handles: bool = False) -> Extract:
    """Selects the part, and refuses or warns of choices that cannot give what they ask for."""
    selection = _selection(**part)
    if handles and selection.pseudonymise:
        raise BadInput("--handles would undo --pseudonymise. Leave one of them out.")
    if selection.as_of is not None:
        _check_date(db, selection.as_of)

    found = Extract(db, selection)
    _warn_of_surprises(found, selection)
    if not selection.pseudonymise:
        note_clashes(exported_names(db))
    if selection.as_of is not None and is_before_crawl(db, selection.as_of):
        _warn_of_survivors(found)
    if changes and not lists_read_again(db):
        remedy = "Run --goal changes again later" if found.was_watched else "Crawl it with --goal changes"
        log.warning("This crawl has read no list twice, which it takes to see what has changed. %s.", remedy)
    return found


def _parse(text: str) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(text.strip())
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip())
    return None


def _selection(as_of: str | date | None = None, keep: Iterable[str] = (), **flags: bool) -> Selection:
    kept = (keep,) if isinstance(keep, str) else tuple(keep)
    if kept and not flags.get("pseudonymise"):
        raise BadInput("--keep names a column to keep with --pseudonymise. Without that, all are kept.")
    return Selection(as_of=None if as_of is None else moment(as_of), keep=kept, **flags)


def is_before_crawl(db: Connection, time: float) -> bool:
    began = first_run_at(db)
    return began is not None and time < math.floor(began)


def _check_date(db: Connection, as_of: float) -> None:
    if is_before_crawl(db, as_of) and not has_dates(db):
        raise BadInput(
            f"--as-of is before this crawl began, at {iso_time(first_run_at(db) or 0)}, and none of its"
            " follows has a date. On Bluesky, or a dataset with times, run the crawl again with --dates."
        )

    now = max(datetime.now(UTC).timestamp(), read_header(db).updated_at or 0.0)
    end_of_today = moment(datetime.fromtimestamp(now, UTC).date())
    if as_of > now and as_of != end_of_today:
        log.warning("--as-of is in the future, so this is all that is known now.")


def _warn_of_survivors(found: Extract) -> None:
    log.warning(
        "--as-of is before the crawl, so this shows surviving follows only: any that ended before the crawl"
        f" are missing. It also leaves out {counted(found.undated_edges(), 'follow')} with no date."
    )


def _warn_of_surprises(found: Extract, selection: Selection) -> None:
    header = found.header
    kept = len(found.keys)
    only_for_being_explored = selection.explored_only and not selection.members_only
    if only_for_being_explored and kept < _ALMOST_NOTHING * header.nodes:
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
