"""Sorts an adapter's errors into the policy's faults."""

from adapters.errors import AdapterError, Cause, HostClosed, HostUnavailable, ListClosed, RateLimited
from adapters.types import EndReason
from crawler.orchestrator.health.policy import Fault

USERS_OWN = {Cause.EXCLUDED, Cause.FORGOTTEN, Cause.PRIVATE}
"""The causes that only the user can lift."""

_OF_ONE_LIST = {Cause.LOGIN: Fault.LOGIN, Cause.ROBOTS: Fault.WITHHELD, Cause.BLOCKED: Fault.WITHHELD}


def fault_of(error: AdapterError, *, made_request: bool, endpoint_has_worked: bool) -> Fault | None:
    """None if asking again could never help."""
    if isinstance(error, RateLimited):
        return Fault.RATE_LIMIT
    if isinstance(error, HostUnavailable):
        return Fault.NO_ANSWER
    if isinstance(error, HostClosed):
        is_sudden_login = error.cause is Cause.LOGIN and endpoint_has_worked
        if made_request and (error.cause is Cause.BLOCKED or is_sudden_login):
            return Fault.TURNED_AWAY
        return Fault.HOST_REFUSES
    if error.cause in _OF_ONE_LIST:
        return _OF_ONE_LIST[error.cause]
    if made_request and reason_of(error) is EndReason.FAILED and error.cause not in USERS_OWN:
        return Fault.BAD_REPLY
    return None


def reason_of(error: AdapterError) -> EndReason:
    """The state of a list that this error ends."""
    return error.reason if isinstance(error, ListClosed) else EndReason.FAILED
