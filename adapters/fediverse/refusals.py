"""Says what a reply without the wanted document means. Only a server's own word makes an account gone."""

from adapters.errors import AdapterError, HostClosed, HostDown, ListClosed, TryAgain, UnknownAccount
from adapters.fediverse.nodeinfo import NodeInfo
from adapters.http import Client, Reply
from adapters.notes import UNKNOWN_SOFTWARE
from adapters.types import EndReason

MISSING = (404, 410)
_ANY_JSON = "application/activity+json, application/jrd+json, application/json"


def is_json(reply: Reply) -> bool:
    """Whether the reply's `Content-Type` is JSON of some kind."""
    return "json" in reply.headers.get("content-type", "")


def blocked(host: str) -> HostClosed:
    """The error for a 403 that comes from a firewall or a proxy, and not from the server's software."""
    return HostClosed(EndReason.FAILED, f"{host} has blocked this crawler or its address (403).", host=host)


class Refusals:
    """Turns an unwanted status into the right error, with further requests where the status is ambiguous."""

    def __init__(self, client: Client, nodeinfo: NodeInfo) -> None:
        self._client = client
        self._nodeinfo = nodeinfo

    async def explain(self, reply: Reply, asked: str, *, gone: str) -> AdapterError:
        """The error for a request to host `asked`. `gone` is the message for a missing account."""
        host = reply.url.host
        if reply.status in MISSING:
            return await self._explain_absence(reply, gone)
        if reply.status == 401:
            return ListClosed(EndReason.LOGIN_REQUIRED, f"{host} answers signed requests only.", host=host)
        if reply.status == 403:
            if not reply.body:
                message = f"{host} refuses (403). It may have turned federation off."
                return ListClosed(EndReason.FAILED, message, host=host)
            if host == asked and not is_json(reply):
                return blocked(host)

        message = f"{host} answered with status {reply.status}. It may be set up wrongly, or a proxy may be."
        return ListClosed(EndReason.FAILED, message, host=host)

    async def check_life(self, host: str) -> None:
        """Asks a new host for its software, so that one account's error does not make it pass for dead."""
        if self._client.has_served(host):
            return
        has_read_robots = self._client.host_cost(host) == 0
        if has_read_robots:
            await self._nodeinfo.software(host)

    async def _explain_absence(self, reply: Reply, gone: str) -> AdapterError:
        """Tells a missing account from a parked domain's 404, and from a proxy that has lost its server."""
        host = reply.url.host
        had_served = self._client.has_served(host)
        is_from_software = not reply.body or is_json(reply)
        if had_served and is_from_software:
            return UnknownAccount(gone, host=host)

        software = self._nodeinfo.known(host) or await self._nodeinfo.software(host)
        has_nodeinfo = software != UNKNOWN_SOFTWARE
        is_plain_website = reply.is_markup and not has_nodeinfo
        if is_plain_website or not self._client.has_served(host):
            message = f"{host} answers {reply.status}, and may be no fediverse server."
            return ListClosed(EndReason.FAILED, message, host=host)
        if is_from_software or not has_nodeinfo:
            return UnknownAccount(gone, host=host)

        # A known server sent an error page, which may be its proxy's.
        if had_served and not await self._nodeinfo.still_answers(host):
            return HostDown(f"{host} answers {reply.status} to everything.", host=host)
        second_reply = await self._client.get(str(reply.url), accept=_ANY_JSON)
        if second_reply.status not in MISSING:
            return TryAgain(f"{host} answered {reply.status} for a moment.", host=host)
        return UnknownAccount(gone, host=host)
