"""The public base of an adapter that reads one server's API, and is a good guest there."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any
from urllib.parse import quote, urlencode

from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput, HostClosed, ListClosed, UnknownAccount
from adapters.http.client import Client
from adapters.http.conventions import BEARER, Conventions
from adapters.http.replies import Reply
from adapters.http.statuses import Statuses
from adapters.http.urls import Url, parse_typed_url, parse_url
from adapters.options import declarations
from adapters.rate import MINUTE, Rate
from adapters.text import printable
from adapters.types import Account, EndReason

_NO_PATH_SEGMENTS = ("", ".", "..")


class HttpAdapter(Adapter):
    """An adapter whose requests are paid for, paced, repeated and guarded, and obey robots.txt.

    Set the attributes that differ for your API, and write `resolve` and `fetch` with `get`.
    """

    url: str = ""
    """The API's address. The user may give another, as in `--source NAME:URL`."""
    rate: Rate = Rate(300, 5 * MINUTE)
    """The pace, unless the user gives `--rate`. The server's own headers always win."""
    headers: Mapping[str, str] = {}
    """What every request carries, such as a version of the API. Never put a secret here."""
    token_header: str = BEARER
    """The header for the user's token, which goes to the API's own host alone."""
    statuses: Mapping[int | str, str] = {}
    """What refusals mean where that is not the usual, as in `{403: "hidden"}`."""
    has_opt_in: bool = False
    """Accounts can opt in, and the adapter honours `--consent strict`. Otherwise that is refused."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if context.options.consent == "strict" and not self.has_opt_in:
            raise BadInput("This source has no opt-in, so nobody would pass --consent strict. Leave it out.")

        self.options: Any = context.options.read(self.options_class)
        """An instance of `options_class`, with the user's values."""
        argument_is_address = not self.url or parse_url(context.argument) is not None
        self._base = _base_address(context.argument if argument_is_address else self.url, context)
        self.url = str(self._base).rstrip("/")
        self.host = self._base.host
        """The API's host, which is also that of every account."""
        self.fingerprint = self._network()
        if context.argument and not argument_is_address:
            self.fingerprint += f" {context.argument}"

        self._statuses = Statuses(self.statuses)
        conventions = Conventions(
            headers=self.headers,
            token_header=self.token_header,
            asked_pause=lambda reply: self._statuses.asked_pause(reply, context.clock.now()),
        )
        self._client = Client(context, self.rate, conventions=conventions)
        self._token = self._client.options.tokens.get(self.host)

    async def get(self, path: str, /, *values: object, **query: object) -> Reply:
        """The successful reply to a GET request. Any other raises the error that `statuses` implies.

        `path` is under `url`, or is a whole URL such as a next link. `values` fill its `{}`s, and `query`
        is added without its Nones. Both are escaped.
        """
        url = self._address(path, values, query)
        is_at_home = url.host == self.host
        try:
            reply = await self._client.get(str(url), token=is_at_home)
        except HostClosed as error:
            if is_at_home:
                raise
            message = f"{self.host} links elsewhere. {error}"  # which must not close our own host
            raise ListClosed(error.reason, message, cause=error.cause, host=error.host) from error

        if reply.is_success:
            return reply
        if reply.url.host != self.host:
            message = f"{self.host} leads to {reply.url.host}, which answered with status {reply.status}."
            raise ListClosed(EndReason.FAILED, message, host=reply.url.host)
        raise self._statuses.error(reply, self._token)

    def step(self) -> AbstractContextManager[None]:
        """Wraps several `get`s of one call, so that a repeat after a pause need not pay for them again."""
        return self._client.step()

    def identify(self, label: str) -> Account:
        return Account(label, host=self.host)

    def wait(self, host: str, *, continuation: bool) -> float:
        return self._client.wait(self.host)

    def host_cost(self, host: str) -> int:
        return self._client.host_cost(self.host)

    async def aclose(self) -> None:
        await self._client.aclose()

    def _address(self, path: str, values: tuple[object, ...], query: Mapping[str, object]) -> Url:
        text = path.format(*map(escaped, values)) if values else path
        if parse_url(text) is None:
            text = f"{self.url}/{text.lstrip('/')}"

        given = {name: value for name, value in query.items() if value is not None}
        if given:
            text += "&" if "?" in text else "?"
            text += urlencode(given, doseq=True, errors="replace", quote_via=quote)

        url = parse_url(text)
        if url is None:
            message = f"'{printable(text, 80)}' is not a usable address."
            raise ListClosed(EndReason.FAILED, message, host=self.host)
        if url.host == self.host and url.scheme != "https":  # a server behind a gateway may link to http://
            return url._replace(scheme=self._base.scheme)
        return url

    def _network(self) -> str:
        """The address, with the values of any options that choose among the networks there."""
        address = f"{self.host}{self._base.target}".rstrip("/")
        declared = declarations(self.options_class)
        chosen = {
            name: getattr(self.options, name) for name in declared if declared[name].option.picks_network
        }
        if not chosen:
            return address
        return f"{address} {json.dumps(chosen, default=_in_order, sort_keys=True)}"


def escaped(value: object) -> str:
    """A value as one piece of a URL. Raises `UnknownAccount` for one that would name another path."""
    text = str(value)
    if text in _NO_PATH_SEGMENTS:
        raise UnknownAccount(f"{text!r} cannot name an account")
    return quote(text, safe="", errors="replace")


def _in_order(value: object) -> object:
    """A value that JSON lacks, in a form that is the same in every process."""
    return sorted(value) if isinstance(value, frozenset) else str(value)


def _base_address(text: str, context: Context) -> Url:
    if not text.strip():
        raise BadInput("Say where the API is, as in --source NAME:https://api.example.org.")

    url = parse_typed_url(text.strip())
    if url is None or "?" in url.target:
        # It is not quoted, since it may hold a password or a key.
        raise BadInput("The API's address must be like https://api.example.org/v1, with no login or query.")
    if url.scheme == "http" and not context.options.allow_private:
        raise BadInput(f"{url.origin} is plain HTTP. If you run that server, pass --allow-private.")
    return url
