"""Says what a reply without the wanted document means. Only a server's own word makes an account gone."""

from adapters.errors import Cause, ListClosed, UnknownAccount
from adapters.fediverse.nodeinfo import NodeInfo
from adapters.http import Client, Reply
from adapters.http.replies import blocked
from adapters.types import EndReason

_ONCE_EXISTED = 410
MISSING = (404, _ONCE_EXISTED)


def is_json(reply: Reply) -> bool:
    """Whether the reply's `Content-Type` is JSON of some kind."""
    return "json" in reply.headers.get("content-type", "")


def refusal(reply: Reply, asked: str) -> ListClosed:
    """The error for an unwanted status that says nothing of an account. `asked` is the host asked first."""
    host = reply.url.host
    if reply.status == 401:
        return ListClosed(EndReason.LOGIN_REQUIRED, f"{host} answers signed requests only.", host=host)
    if reply.status == 403 and not reply.body:
        message = f"{host} refuses (403). It may have turned federation off."
        return ListClosed(EndReason.FAILED, message, host=host)

    if is_block(reply):
        error = blocked(reply)
        if host == asked:
            return error
        # Another host's refusal must not close the one that pointed to it.
        return ListClosed(error.reason, str(error), cause=Cause.BLOCKED, host=host)

    message = f"{host} answered with status {reply.status}. It may be set up wrongly, or a proxy may be."
    return ListClosed(EndReason.FAILED, message, host=host)


def is_block(reply: Reply) -> bool:
    """Whether a firewall or a proxy has turned us away. The server's own 403 would be JSON."""
    if reply.status == 403 and not is_json(reply):
        return True
    return reply.is_error_page


def list_missing(host: str) -> ListClosed:
    """The error for a 404 or 410 on the list of an account that exists."""
    return ListClosed(EndReason.FAILED, f"{host} has the account, but not its list.", host=host)


class Refusals:
    """Tells a server's word that an account is missing from a parked domain's 404."""

    def __init__(self, client: Client, nodeinfo: NodeInfo) -> None:
        self._client = client
        self._nodeinfo = nodeinfo

    def explain(self, reply: Reply, asked: str, *, gone: str) -> ListClosed:
        """The error for a request to host `asked` about an account. `gone` is the message for a missing one.

        A gateway without its server answers 404 too. It is for the crawler to rule that out.
        """
        if reply.status not in MISSING:
            return refusal(reply, asked)

        host = reply.url.host
        if self._client.has_served(host):
            cause = Cause.DELETED if reply.status == _ONCE_EXISTED else Cause.NOT_FOUND
            return UnknownAccount(gone, cause=cause, host=host)
        message = f"{host} answers {reply.status}, and may be no fediverse server."
        return ListClosed(EndReason.FAILED, message, host=host)

    async def check_life(self, host: str) -> None:
        """Asks a new host for its software, so that one account's error does not make it pass for dead."""
        if self._client.has_served(host):
            return
        has_read_robots = self._client.host_cost(host) == 0
        if has_read_robots:
            await self._nodeinfo.software(host)
