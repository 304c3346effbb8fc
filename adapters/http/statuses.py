"""Says what a refusal means, from a table of statuses, and makes the error that the crawler acts on."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple, Self

from adapters.errors import AdapterError, HostClosed, HostUnavailable, ListClosed, UnknownAccount
from adapters.http.quota import quota, retry_after
from adapters.http.replies import Reply, blocked
from adapters.text import printable
from adapters.types import EndReason
from adapters.values import as_object, as_text

_FORBIDDEN = 403
_FIXED_STATUSES = (408, 429)
_RULE = re.compile(r"(?P<status>4[0-9]{2})(?:\s+(?P<words>.+))?")
_SEARCHED_BYTES = 4_096
_UNSTATED_PAUSE = 60.0
_LONGEST_QUOTE = 160


class Meaning(StrEnum):
    """What an API can mean by a refusal."""

    GONE = "gone"
    HIDDEN = "hidden"
    OPTED_OUT = "opted_out"
    LOGIN = "login"
    BLOCKED = "blocked"
    RATE_LIMIT = "rate_limit"
    UNAVAILABLE = "unavailable"
    FAILED = "failed"


_USUAL_MEANINGS = {
    401: Meaning.LOGIN,
    403: Meaning.BLOCKED,
    404: Meaning.GONE,
    410: Meaning.GONE,
    429: Meaning.RATE_LIMIT,
}


class StatusRule(NamedTuple):
    """The replies with one status whose body holds some words, in any case. Most rules name no words."""

    status: int
    words: str

    @classmethod
    def parse(cls, written: int | str) -> Self:
        """Reads a status such as `403`, or one with words, such as `403 rate limit`. Raises `ValueError`."""
        match = _RULE.fullmatch(str(written).strip())
        if match is None:
            raise ValueError(
                "write a status from 400 to 499, and after it any words that the reply must hold"
            )
        status = int(match["status"])
        if status in _FIXED_STATUSES:
            raise ValueError(f"the meaning of {status} is fixed")
        return cls(status, (match["words"] or "").casefold())

    def covers(self, reply: Reply) -> bool:
        if reply.status != self.status:
            return False
        return self.words in reply.body[:_SEARCHED_BYTES].decode(errors="replace").casefold()


class Statuses:
    """One API's table of what its refusals mean, with the usual meanings for those that it leaves out."""

    def __init__(self, table: Mapping[int | str, str]) -> None:
        rules = [(StatusRule.parse(written), Meaning(meaning)) for written, meaning in table.items()]
        self._rules = sorted(rules, key=lambda pair: not pair[0].words)  # those with words come first

    def asked_pause(self, reply: Reply, now: float) -> float | None:
        """The seconds to wait if the reply is a rate limit. Many APIs say that with a 403 and headers."""
        is_rate_limit = self._meaning(reply) is Meaning.RATE_LIMIT
        if not is_rate_limit and reply.status != _FORBIDDEN:
            return None

        seconds = retry_after(reply.headers, now)
        if seconds is not None:
            return seconds
        stated = quota(reply.headers, now)
        if stated and not stated.left:
            return stated.seconds
        return _UNSTATED_PAUSE if is_rate_limit else None

    def error(self, reply: Reply, token: str | None) -> AdapterError:
        """The error for a reply that is no success and no rate limit. Its message never holds `token`."""
        host = reply.url.host
        answer = f"{reply.status}{_quoted_complaint(reply, token)}"
        match self._meaning(reply):
            case Meaning.GONE:
                return UnknownAccount(f"{host} knows no such account ({reply.status})", host=host)
            case Meaning.HIDDEN:
                return ListClosed(EndReason.HIDDEN, f"{host} withholds it ({answer}).", host=host)
            case Meaning.OPTED_OUT:
                return ListClosed(EndReason.OPTED_OUT, f"it has opted out ({answer})", host=host)
            case Meaning.LOGIN:
                wants = "refuses the token" if token else "asks for a token"
                message = f"{host} {wants} ({answer}). Set OUTPROBE_TOKENS={host}=TOKEN."
                return HostClosed(EndReason.LOGIN_REQUIRED, message, host=host)
            case Meaning.BLOCKED:
                return blocked(reply, _quoted_complaint(reply, token))
            case Meaning.UNAVAILABLE:
                return HostUnavailable(f"{host} is not ready ({answer}).", host=host)
            case _:
                return ListClosed(EndReason.FAILED, f"{host} refused the request ({answer}).", host=host)

    def _meaning(self, reply: Reply) -> Meaning:
        for rule, meaning in self._rules:
            # A CDN's page has the API's status, and says nothing of any account.
            may_be_a_cdn = reply.is_error_page and not rule.words
            if rule.covers(reply) and not may_be_a_cdn:
                return meaning
        if reply.is_error_page:
            return Meaning.BLOCKED
        return _USUAL_MEANINGS.get(reply.status, Meaning.FAILED)


def _quoted_complaint(reply: Reply, token: str | None) -> str:
    """The message in a JSON error, after a colon, or nothing. Some servers repeat a bad token in it."""
    try:
        document = as_object(reply.json())
    except ListClosed:
        return ""

    complaint = as_text(document.get("message")) or as_text(document.get("error"))
    if not complaint:
        return ""
    if token:
        complaint = complaint.replace(token, "TOKEN")
    return f": {printable(complaint, _LONGEST_QUOTE)}"
