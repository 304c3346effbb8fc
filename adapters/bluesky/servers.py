"""Finds the server that holds an account's records (its PDS), and asks it."""

from urllib.parse import unquote, urlencode

from adapters.bluesky.appview import AppView
from adapters.bluesky.options import PUBLIC_DIRECTORY, BlueskyOptions
from adapters.context import Context
from adapters.errors import BadInput, HostClosed, HostDown, ListClosed, UnknownAccount
from adapters.http import Reply, Url, normal_host, parse_url
from adapters.http.addresses import is_local_name, is_private
from adapters.http.replies import blocked
from adapters.http.urls import parse_typed_url, split_port
from adapters.text import printable
from adapters.types import EndReason
from adapters.values import JsonObject, as_object, as_objects, as_text

_PLC = "did:plc:"
_WEB = "did:web:"
_SERVICE_ID = "#atproto_pds"
_NO_SUCH_DOCUMENT = (404, 410)
_NO_SUCH_REPO = ("RepoNotFound", "RepoDeactivated", "RepoTakendown", "RepoSuspended")


class HomeServers:
    """The accounts' own servers, and the directory that names them.

    They share the AppView's client, so each has its own pace, robots.txt and address guard.
    """

    def __init__(self, context: Context, appview: AppView) -> None:
        self._client = appview.client
        self.directory = _directory(context, appview.url)
        """None for a private AppView, unless the user names one: the public one knows nothing of it."""

    def locator_host(self, did: str) -> str:
        """The host that `locate` would ask. It is empty if there is none."""
        document = self._document_url(did)
        return document.host if document else ""

    async def locate(self, did: str) -> Url:
        """The address of the account's server, for one request. Raises `UnknownAccount` if it has none."""
        url = self._document_url(did)
        if url is None:
            raise _no_directory(did)

        reply = await self._client.get(str(url))
        if reply.status in _NO_SUCH_DOCUMENT:
            raise UnknownAccount(f"{url.host} knows no such account", host=url.host)
        document = _document(reply)
        if document.get("id") != did:
            raise _unusable(url.host, "did not describe the account asked for")

        server = _named_server(document)
        if server is None:
            raise _unusable(url.host, "names no usable server for the account")
        return server

    async def call(self, server: Url, method: str, **query: object) -> JsonObject:
        """The answer of a method under `com.atproto`.

        Raises `UnknownAccount` if the account has left that server or is not active.
        """
        parameters = urlencode(query, safe=":")
        reply = await self._client.get(f"{server.origin}/xrpc/com.atproto.{method}?{parameters}")
        if _lacks_repo(reply):
            raise UnknownAccount(f"{server.host} holds no such active account", host=server.host)
        return _document(reply)

    async def check(self, host: str) -> None:
        """Raises unless the directory or the account's server at `host` says that it is healthy."""
        url = f"//{host}/xrpc/_health"
        if self.directory and self.directory.host == host:
            url = f"{self.directory.origin}/_health"
        if "error" in await self._client.check(url):
            raise HostDown(f"{host} reports that it is not well.", host=host)

    def _document_url(self, did: str) -> Url | None:
        """Where the DID's document is kept: in the directory, or on the domain that a `did:web` names."""
        if did.startswith(_PLC) and self.directory:
            base = str(self.directory).rstrip("/")
            return parse_url(f"{base}/{did}")
        if not did.startswith(_WEB):
            return None

        name = did.removeprefix(_WEB)
        has_path = ":" in name  # which the protocol does not allow
        host = normal_host(unquote(name))
        if has_path or host is None:
            return None
        return Url("", host, "/.well-known/did.json")


def _directory(context: Context, appview: Url) -> Url | None:
    text = context.options.read(BlueskyOptions).directory
    if text is None:
        return None if _is_private(appview) else parse_url(PUBLIC_DIRECTORY)

    url = parse_typed_url(text.strip())
    if url is None or "?" in url.target:
        raise BadInput(f"'{printable(text, 80)}' is not a directory's URL. Write it like {PUBLIC_DIRECTORY}.")
    if url.scheme == "http" and not context.options.allow_private:
        raise BadInput(f"{url.origin} is plain HTTP. If you run that directory, pass --allow-private.")
    return url


def _is_private(appview: Url) -> bool:
    name, _ = split_port(appview.host)
    return appview.scheme == "http" or is_private(name) or is_local_name(name)


def _named_server(document: JsonObject) -> Url | None:
    for service in as_objects(document.get("service")):
        if as_text(service.get("id")).endswith(_SERVICE_ID):
            return parse_url(as_text(service.get("serviceEndpoint")))
    return None


def _lacks_repo(reply: Reply) -> bool:
    if reply.status != 400 or reply.is_error_page:
        return False
    refusal = as_object(reply.json())
    if refusal.get("error") in _NO_SUCH_REPO:
        return True
    return as_text(refusal.get("message")).startswith("Could not find repo")


def _document(reply: Reply) -> JsonObject:
    """The JSON object of a successful reply. Any other reply raises."""
    host = reply.url.host
    if reply.status == 403 or reply.is_error_page:
        raise blocked(reply)
    if reply.status == 401:
        raise HostClosed(EndReason.LOGIN_REQUIRED, f"{host} asks for a login (401).", host=host)
    if reply.status != 200:
        raise _unusable(host, f"answered with status {reply.status}")

    document = reply.json()
    if not isinstance(document, dict):
        raise _unusable(host, "did not send a JSON object")
    return document


def _no_directory(did: str) -> ListClosed:
    return ListClosed(EndReason.FAILED, f"No directory is known for {printable(did, 80)}.")


def _unusable(host: str, fault: str) -> ListClosed:
    return ListClosed(EndReason.FAILED, f"{host} {fault}.", host=host)
