"""Calls the methods of a Bluesky AppView, and says what each refusal means."""

from urllib.parse import urlencode

from adapters.context import Context
from adapters.errors import BadInput, Cause, HostClosed, HostDown, ListClosed, SourceFailed, UnknownAccount
from adapters.http import Client, Reply, Url
from adapters.http.replies import blocked
from adapters.http.urls import MAX_URL_LENGTH, parse_typed_url
from adapters.notes import SharedNotes, TypedNotes
from adapters.rate import MINUTE, Rate
from adapters.text import printable
from adapters.types import EndReason
from adapters.values import JsonObject

PUBLIC_APPVIEW = "https://public.api.bsky.app"
PROFILES_BATCH = 25
"""The most accounts that one call of `getProfiles` takes."""

_RATE = Rate(3_000, 5 * MINUTE)  # The AppView publishes no limit, so this is that of Bluesky's other servers.
_REFUSES_ALL = (401, 403, 404, 501)
_LIST_METHODS = ("graph.getFollowers", "graph.getFollows")


class AppView:
    """The one server from which all of Bluesky is read: the public one, or that in `bluesky:URL`."""

    def __init__(self, context: Context) -> None:
        url = _address(context)
        self.url = url
        self.host = url.host
        self.client = Client(context, _RATE)
        self._base = str(url).rstrip("/").removesuffix("/xrpc")
        self._notes = TypedNotes[SharedNotes](context.notes)

    async def call(self, method: str, **query: object) -> JsonObject:
        """The answer of a method under `app.bsky`.

        A server that has never given one and refuses is probably the wrong server, so that stops the crawl.
        """
        reply = await self._get(self._url(method, query))
        if reply.status in _REFUSES_ALL and not self._has_served():
            message = (
                f"{self.host} answered {reply.status}: it refuses us, or is no public Bluesky AppView. "
                "Check the URL in --source bluesky:URL, or try again later."
            )
            raise SourceFailed(message, host=self.host)

        if reply.status == 403 or reply.is_error_page:
            raise blocked(reply)
        if reply.status == 401:
            raise HostClosed(EndReason.LOGIN_REQUIRED, f"{self.host} asks for a login (401).", host=self.host)
        if reply.status in _REFUSES_ALL:
            raise self.unusable(f"answered with status {reply.status}")

        document = reply.json()
        if not isinstance(document, dict):
            raise self.unusable("did not send a JSON object")
        if reply.status != 200:
            raise _refusal(reply, document)

        if not self._has_served():
            self._notes.note(self.host, {"software": "bluesky"})
        return document

    async def check(self) -> None:
        """Raises unless the AppView says that it is healthy."""
        document = await self.client.check(f"{self._base}/xrpc/_health")
        if "error" in document:
            raise HostDown(f"{self.host} reports that it is not well.", host=self.host)

    def fits(self, method: str, **query: object) -> bool:
        """Whether that call's URL is short enough to send."""
        return len(self._url(method, query)) <= MAX_URL_LENGTH

    def unusable(self, fault: str) -> ListClosed:
        """The error for an answer that is not what was asked for. `fault` says what the server did."""
        return ListClosed(EndReason.FAILED, f"{self.host} {fault}.", host=self.host)

    def _url(self, method: str, query: dict[str, object]) -> str:
        return f"{self._base}/xrpc/app.bsky.{method}?{urlencode(query, doseq=True, safe=':')}"

    async def _get(self, url: str) -> Reply:
        try:
            return await self.client.get(url)
        except ListClosed as error:
            is_barred = error.reason is EndReason.ROBOTS
            refuses_all = is_barred or isinstance(error, HostClosed)
            if refuses_all and not self._has_served():
                raise SourceFailed(str(error), cause=error.cause, host=error.host) from error
            if is_barred and await self._bars_all_lists():
                raise HostClosed(error.reason, str(error), host=error.host) from error
            raise

    def _has_served(self) -> bool:
        """Whether the server has ever answered a call, in this run or an earlier one."""
        return "software" in self._notes.recall(self.host)

    async def _bars_all_lists(self) -> bool:
        for method in _LIST_METHODS:
            if await self.client.allows(self._url(method, {"actor": "did"})):
                return False
        return True


def _address(context: Context) -> Url:
    text = context.argument.strip() or PUBLIC_APPVIEW
    url = parse_typed_url(text)
    if url is None or "?" in url.target:
        raise BadInput(
            f"'{printable(text, 80)}' is not an AppView's URL. Write it like bluesky:{PUBLIC_APPVIEW}."
        )
    if url.scheme == "http" and not context.options.allow_private:
        raise BadInput(f"{url.origin} is plain HTTP. If you run that server, pass --allow-private.")
    return url


def _refusal(reply: Reply, document: JsonObject) -> ListClosed:
    """The error for a refused call. Only the server's words tell a missing account from a bad query."""
    host = reply.url.host
    name = str(document.get("error"))
    words = str(document.get("message"))
    if name == "AccountTakedown":
        return UnknownAccount("the account is taken down", cause=Cause.SUSPENDED, host=host)
    if name == "AccountDeactivated":
        return UnknownAccount("the account is deactivated", cause=Cause.DEACTIVATED, host=host)
    if words.startswith(("Actor not found", "Profile not found")):
        return UnknownAccount(f"{host} knows no such account", host=host)
    if words.startswith(("List not found", "Starter pack not found")):
        return UnknownAccount(f"{host} knows no such list or starter pack", host=host)

    detail = printable(f"{name}: {words}", 160)
    return ListClosed(EndReason.FAILED, f"{host} answered {reply.status} ({detail}).", host=host)
