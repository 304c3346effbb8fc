"""Who is to blame for a failed request, and how long they wait. It does no input or output.

A failure can lie with three things, each of which counts its own *strikes*, or failures in a row:

- the *host*,
- an *endpoint*, which is one kind of request on one host,
- the *subject*, which is the list, account or seed that the request was for.

Only a success of the same thing clears its strikes, so work that goes well never hides work that does not.
"""

from enum import Enum, auto
from typing import NamedTuple

MINUTE = 60.0
HOUR = 3_600.0
DAY = 86_400.0
WEEK = 7 * DAY
MONTH = 30 * DAY

PATTERN = 2
"""After so many subjects in a row, an endpoint's next failure needs no second try to be believed."""


class Fault(Enum):
    """What went wrong with a request."""

    NO_ANSWER = auto()
    """A 5xx, a time-out, a reset, or no connection."""
    BAD_REPLY = auto()
    """A reply of no use, such as a web page, or a 404 that nothing bears out."""
    RATE_LIMIT = auto()
    TURNED_AWAY = auto()
    """An error page from a CDN, or a demand for a login where there was none before."""
    HOST_REFUSES = auto()
    """robots.txt, a login or one of the user's settings bars every request of this kind."""
    LOGIN = auto()
    """This one account needs a login."""
    WITHHELD = auto()
    """robots.txt or a 403 bars this one list, or its account is missing and nothing can bear that out."""


class Wait(NamedTuple):
    """Work stays queued through a pause. A closure ends its lists until the time is up."""

    seconds: float
    closes: bool


class Waits(NamedTuple):
    """The seconds to wait after each strike: first the pauses, and then the closures."""

    pauses: tuple[float, ...]
    closures: tuple[float, ...]
    """The last one repeats."""

    def after(self, strikes: int) -> Wait:
        if strikes <= len(self.pauses):
            return Wait(self.pauses[strikes - 1], closes=False)
        closure = min(strikes - len(self.pauses), len(self.closures))
        return Wait(self.closures[closure - 1], closes=True)


_FROM_MINUTES = (15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 8 * HOUR, 16 * HOUR, DAY, 2 * DAY, WEEK)
_FROM_AN_HOUR = (HOUR, 6 * HOUR, DAY, 2 * DAY, 4 * DAY, WEEK)
_FROM_A_DAY = (DAY, 2 * DAY, 4 * DAY, WEEK)

PATIENT = Waits((2, 6, 18, 54, 60, 60, 120, 120, 240, 300), _FROM_MINUTES)
SLOWING = Waits((1, 10, 20, 40, 80, 160, 320, 640, 900), _FROM_AN_HOUR)
THREE_TRIES = Waits((10, 180), _FROM_AN_HOUR)
ONE_MORE_TRY = Waits((60,), _FROM_A_DAY)
REFUSED = Waits((), _FROM_A_DAY)
TWO_IN_A_ROW = Waits((0,), _FROM_AN_HOUR)
FIVE_IN_A_ROW = Waits((0,) * 4, _FROM_AN_HOUR)
TEN_IN_A_ROW = Waits((0, 0, 2, 6, 18, 54, 60, 120, 240), _FROM_MINUTES)
TWENTY_IN_A_ROW = Waits((0,) * 19, _FROM_MINUTES)
DISPENSABLE = Waits((), _FROM_AN_HOUR)
BROKEN = Waits((), (*_FROM_AN_HOUR, 2 * WEEK, MONTH))
BARRED = Waits((), (*_FROM_A_DAY, 2 * WEEK, MONTH))


class RetryRule(NamedTuple):
    """One row of the policy. A `new` host has never served, and a `new` endpoint has never worked."""

    tries: int
    """The subject is to blame once it has failed so often, with a reply from the host in between."""
    subject: Waits | None
    host: Waits = PATIENT
    new_host: Waits = THREE_TRIES
    endpoint: Waits | None = None
    new_endpoint: Waits | None = None

    @property
    def is_servers_word(self) -> bool:
        """The server has said what it refuses, so there is nothing to find out."""
        return self.tries == 1


RULES = {
    Fault.NO_ANSWER: RetryRule(2, BROKEN, PATIENT, THREE_TRIES, TEN_IN_A_ROW, FIVE_IN_A_ROW),
    Fault.BAD_REPLY: RetryRule(2, BROKEN, PATIENT, TWO_IN_A_ROW, TEN_IN_A_ROW, FIVE_IN_A_ROW),
    Fault.RATE_LIMIT: RetryRule(3, BROKEN, SLOWING, SLOWING, FIVE_IN_A_ROW, FIVE_IN_A_ROW),
    Fault.TURNED_AWAY: RetryRule(2, BROKEN, ONE_MORE_TRY, REFUSED, FIVE_IN_A_ROW, FIVE_IN_A_ROW),
    Fault.HOST_REFUSES: RetryRule(1, None, endpoint=REFUSED, new_endpoint=REFUSED),
    Fault.LOGIN: RetryRule(1, BARRED, endpoint=TWENTY_IN_A_ROW, new_endpoint=FIVE_IN_A_ROW),
    Fault.WITHHELD: RetryRule(1, BARRED),
}


class Record(NamedTuple):
    """What is known at the moment of a failure, which is not yet counted in the strikes."""

    host_has_served: bool = True
    host_strikes: int = 0
    endpoint_has_worked: bool = True
    endpoint_strikes: int = 0
    endpoint_is_needed: bool = True
    """False for counts, without which every list can still be read."""
    is_another_account: bool = True
    """It is not the one that the endpoint's last strike was for."""
    subject_strikes: int = 0
    tries: int = 1
    """The subject's failures in this job, this one included, that each came after a reply from the host."""


class Action(NamedTuple):
    """Who gets a strike, and the wait that it brings. If it is the host, the job is tried again."""

    host: Wait | None = None
    endpoint: Wait | None = None
    subject: Wait | None = None


def decide(fault: Fault, record: Record) -> Action:
    rule = RULES[fault]
    if not _lies_with_subject(fault, record):
        waits = rule.host if record.host_has_served else rule.new_host
        return Action(host=waits.after(record.host_strikes + 1))
    subject = rule.subject.after(record.subject_strikes + 1) if rule.subject else None
    return Action(endpoint=_endpoint_wait(rule, record), subject=subject)


def is_time_for_check(record: Record) -> bool:
    """Every other request to a failing host asks for something else, to learn how far the fault goes."""
    return record.host_has_served and record.host_strikes % 2 == 1


def _lies_with_subject(fault: Fault, record: Record) -> bool:
    rule = RULES[fault]
    if rule.is_servers_word:
        return True
    if not record.host_has_served:  # a deleted account's 410 looks like a parked domain's
        return fault is Fault.BAD_REPLY
    if record.host_strikes:
        return False
    if record.subject_strikes or record.endpoint_strikes >= PATTERN:
        return True
    if fault is Fault.BAD_REPLY and not record.endpoint_has_worked:
        return True
    return record.tries >= rule.tries


def _endpoint_wait(rule: RetryRule, record: Record) -> Wait | None:
    """An account that is known to be broken tells nothing of the endpoint, unless that is on its last try."""
    waits = rule.endpoint if record.endpoint_has_worked else rule.new_endpoint
    if waits is None:
        return None
    if not record.host_has_served and not rule.is_servers_word:
        waits = rule.new_host
    if not record.endpoint_is_needed:
        waits = DISPENSABLE
    wait = waits.after(record.endpoint_strikes + 1)
    is_news = record.is_another_account and not record.subject_strikes
    return wait if is_news or wait.closes else None
