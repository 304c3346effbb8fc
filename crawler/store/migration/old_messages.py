"""Reads causes out of the English that formats 1 and 2 stored. Nothing else may read a message.

The phrases are those of the released versions, whatever today's messages say.
"""

import re
from collections.abc import Mapping

from adapters.errors import Cause, usual_cause
from adapters.types import EndReason

_NOT_CLOSED = (None, "open", "complete")

_FAILURE_PHRASES = {
    "--skip-host": Cause.EXCLUDED,
    "`outprobe forget`": Cause.FORGOTTEN,
    "--allow-private": Cause.PRIVATE,
    "--proxy": Cause.NO_ROUTE,
    "Could not connect to ": Cause.NO_ROUTE,
    " did not resolve.": Cause.NO_ROUTE,
}

# Both formats ended a refused seed's message so, where the account had existed.
_SEED_ENDINGS = {
    "the account is deactivated": Cause.DEACTIVATED,
    "the account is taken down": Cause.SUSPENDED,
    " was deleted.": Cause.DELETED,
}

# Format 2 began a refused seed's message with one of these and a colon.
_SEED_PREFIXES = {
    "not found": Cause.NOT_FOUND,
    "no consent": Cause.OPTED_OUT,
    "excluded": Cause.EXCLUDED,
    "barred": Cause.ROBOTS,
    "needs a login": Cause.LOGIN,
}

# Format 1 stored the adapter's message as it was.
_SEED_PHRASES = {
    **_FAILURE_PHRASES,
    "robots.txt on ": Cause.ROBOTS,
    "signed requests only": Cause.LOGIN,
    "signed-in users": Cause.LOGIN,
    " its token": Cause.LOGIN,
    "has opted out": Cause.OPTED_OUT,
    "asks not to be shown": Cause.OPTED_OUT,
    "names no account": Cause.NOT_FOUND,
    "has no account ": Cause.NOT_FOUND,
    "no such ": Cause.NOT_FOUND,
    "does not exist": Cause.NOT_FOUND,
    "is not an account": Cause.NOT_FOUND,
    "not a Bluesky handle": Cause.NOT_FOUND,
    "Name an account, like": Cause.NOT_FOUND,
}

_PREAMBLE = re.compile(r"\S+ redirects elsewhere\. |\d+ accounts in a row fared alike\. ")
_HOST_AT_THE_START = re.compile(r"(?:robots\.txt on |http://)?(\S*[.:]\S*|localhost) ")
_REFUSALS = (Cause.ROBOTS, Cause.LOGIN, Cause.EXCLUDED, Cause.PRIVATE)


def cause_of_closing(state: str | None, message: str | None) -> Cause | None:
    """Why a list or a host was closed, or None if it was not."""
    if state in _NOT_CLOSED:
        return None
    if state == "failed":
        return _cause_named_in(message, _FAILURE_PHRASES)
    return usual_cause(EndReason(str(state)))


def refusing_host(state: str, message: str | None) -> str | None:
    """The host that refused a list, if the message names one. It need not be the account's own."""
    if message is None:
        return None
    if cause_of_closing(state, message) not in _REFUSALS:
        return None

    named = _HOST_AT_THE_START.match(_PREAMBLE.sub("", message))
    return named[1] if named else None


def cause_of_host(closed: str | None, message: str | None) -> Cause | None:
    """Why a host is closed, or else why it last failed. None if it is well."""
    if closed is not None:
        return cause_of_closing(closed, message)
    if message is None:
        return None
    return _cause_named_in(message, _FAILURE_PHRASES)


def cause_of_seed(state: str, message: str | None) -> Cause | None:
    """Why a seed was refused or put off. None if it was resolved, or is still to be tried."""
    if message is None:
        return Cause.OTHER if state == "refused" else None

    for ending, cause in _SEED_ENDINGS.items():
        if message.endswith(ending):
            return cause

    prefix = message.partition(": ")[0]
    if prefix in _SEED_PREFIXES:
        return _SEED_PREFIXES[prefix]
    if state == "pending" or prefix == "failed":
        return _cause_named_in(message, _FAILURE_PHRASES)
    return _cause_named_in(message, _SEED_PHRASES)


def _cause_named_in(message: str | None, phrases: Mapping[str, Cause]) -> Cause:
    for phrase, cause in phrases.items():
        if message and phrase in message:
            return cause
    return Cause.OTHER
