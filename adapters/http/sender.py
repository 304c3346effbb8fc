"""Sends one request: waits for its turn, pays for it, and repeats it after a passing fault."""

from typing import NamedTuple

from tenacity import AsyncRetrying, RetryCallState, retry_if_exception

from adapters.context import Context
from adapters.errors import Cause, HostClosed, HostUnavailable, ListClosed, RateLimited, SourceFailed
from adapters.http.connections import REPLY_SECONDS, BadCertificate, Connections, HostPool, NotConnected
from adapters.http.conventions import Conventions
from adapters.http.identity import user_agent
from adapters.http.pacer import MAX_SLEEP, Pacer
from adapters.http.quota import retry_after
from adapters.http.replies import GatewayError, Interrupted, Reply, ServerError
from adapters.http.schemes import Schemes
from adapters.http.urls import Url
from adapters.types import EndReason

ATTEMPTS = 3
_RETRY_DEADLINE = 1.5 * REPLY_SECONDS
_RETRY_PAUSE = (0.25, 0.5)
"""The range of seconds to wait before a repeat, for each attempt so far."""

_REQUEST_TIMEOUT = 408
_NOT_IMPLEMENTED = 501
_HOST_DOWN = frozenset({502, 503, 520, 521, 522, 523, 525, 526, 530})  # from 520 on they are Cloudflare's
_CACHE_HEADERS = ("x-cached", "x-cache-status")
_OUT_OF_DATE = ("STALE", "UPDATING")


class WrongScheme(Interrupted):
    """Plain HTTP was tried on a port that seems to want TLS."""


class Request(NamedTuple):
    """A GET request, before its scheme and address are settled."""

    url: Url
    accept: str
    paging: bool = False
    """It is for a list's later page, which some servers limit more tightly."""
    token: str | None = None
    redirected: bool = False
    """A redirect gave the URL, so its scheme is no guess."""


class Sender:
    """Sends single requests, and turns a server's failure or its call for a pause into an error."""

    def __init__(self, context: Context, pacer: Pacer, conventions: Conventions) -> None:
        self._context = context
        self._pacer = pacer
        self._conventions = conventions
        self._headers = {name.title(): value for name, value in conventions.headers.items()}
        self._headers["User-Agent"] = user_agent(context.options.contact)
        self._headers["Accept-Encoding"] = "gzip"
        self._connections = Connections(context)
        self.schemes = Schemes(context)
        self._healthy: set[str] = set()
        """The hosts whose latest request was answered."""

    def check(self, url: Url) -> None:
        """Raises if the user's options rule `url` out."""
        options = self._context.options
        if not options.allows(url.host):
            raise self._ruled_out(url.host)
        if url.scheme == "http" and not options.allow_private:
            message = f"{url.origin} is plain HTTP. If you run that server, pass --allow-private."
            raise ListClosed(EndReason.FAILED, message, cause=Cause.PRIVATE, host=url.host)

    async def send(self, request: Request) -> Reply:
        """The reply. Only a healthy host gets repeats, so a host that is down costs one request."""
        self.check(request.url)
        host = request.url.host
        clock = self._context.clock
        started = clock.now()
        was_healthy = host in self._healthy

        def give_up(state: RetryCallState) -> bool:
            if state.attempt_number >= ATTEMPTS:
                return True
            if clock.now() - started > _RETRY_DEADLINE:
                return True
            return self._pacer.wait(host, request.paging) > MAX_SLEEP

        retrying = AsyncRetrying(
            retry=retry_if_exception(lambda error: _is_worth_repeating(error, was_healthy=was_healthy)),
            stop=give_up,
            wait=self._pause_before_repeat,
            sleep=clock.sleep,
            reraise=True,
        )
        reply: Reply = await retrying(self._attempt, request)
        return reply

    async def aclose(self) -> None:
        await self._connections.aclose()

    def _ruled_out(self, host: str) -> HostClosed:
        is_forgotten = self._context.options.is_forgotten
        if is_forgotten and is_forgotten(host):
            # The error is stored, so it must not hold the erased name.
            message = "That host was erased with `outprobe forget`."
            return HostClosed(EndReason.FAILED, message, cause=Cause.FORGOTTEN)
        message = f"{host} is ruled out by --only-host or --skip-host."
        return HostClosed(EndReason.FAILED, message, cause=Cause.EXCLUDED, host=host)

    def _pause_before_repeat(self, state: RetryCallState) -> float:
        return state.attempt_number * self._context.rng.uniform(*_RETRY_PAUSE)

    async def _attempt(self, request: Request) -> Reply:
        """One try, which is paid for before it leaves."""
        host = request.url.host
        meter = self._context.meter
        async with self._connections.pool(host) as pool:
            await self._pacer.take_turn(host, request.paging)
            await meter.spend(host)

            try:
                reply = await self._exchange(pool, request)
                self._check_reply(request, reply)
            except (NotConnected, SourceFailed, HostClosed):  # nothing reached the host
                self._healthy.discard(host)
                meter.refund(host)
                raise
            except HostUnavailable:
                self._healthy.discard(host)
                raise

        self._healthy.add(host)
        return reply

    async def _exchange(self, pool: HostPool, request: Request) -> Reply:
        """Picks the scheme. Only a server on a private address may turn out to speak plain HTTP."""
        is_local = self._context.options.allow_private and pool.is_private
        if request.redirected or not is_local:
            return await self._exchange_over(request.url.scheme or "https", pool, request)

        schemes = self.schemes.to_try(request.url)
        if "https" in schemes:
            try:
                return await self._exchange_over("https", pool, request)
            except BadCertificate:
                raise  # it does speak TLS
            except NotConnected:
                if "http" not in schemes:
                    raise
        return await self._exchange_plainly(pool, request)

    async def _exchange_plainly(self, pool: HostPool, request: Request) -> Reply:
        """Tries plain HTTP, and raises `WrongScheme` if the port seems to want TLS after all."""
        host = request.url.host
        try:
            reply = await self._exchange_over("http", pool, request)
        except Interrupted as error:
            if not self.schemes.is_guessed(host):
                raise
            self.schemes.switch_to_tls(host)
            raise WrongScheme(str(error), cause=error.cause, host=error.host) from error

        if self.schemes.rejects_plain_http(reply):
            self.schemes.switch_to_tls(host)
            raise WrongScheme(f"{host} does not take plain HTTP (400).", host=host)
        return reply

    async def _exchange_over(self, scheme: str, pool: HostPool, request: Request) -> Reply:
        url = request.url._replace(scheme=scheme)
        headers = {"Accept": request.accept, **self._headers}
        if request.token and _is_safe_for_token(scheme, pool):
            self._connections.check_token_stays_secret(url)
            headers |= self._conventions.header_with(request.token)
        return await self._connections.exchange(pool, url, headers)

    def _check_reply(self, request: Request, reply: Reply) -> None:
        """Learns from the reply, and raises if it asks for a pause or shows a failing server."""
        host = request.url.host
        seconds = self._conventions.asked_pause(reply)
        if seconds is not None:
            self._pacer.pause(host, seconds)
        elif reply.status == 429:
            seconds = self._pacer.obey_429(host, reply.headers)
        if seconds is not None:
            message = f"{host} asked for a pause of {seconds:.0f} s ({reply.status})."
            raise RateLimited(message, retry_after=seconds, host=host)

        self._pacer.observe(host, request.paging, reply.headers)

        if _is_server_failure(reply.status):
            asked_wait = retry_after(reply.headers, self._context.clock.now())
            if asked_wait:
                self._pacer.pause(host, asked_wait)
            error_class = GatewayError if reply.status in _HOST_DOWN else ServerError
            raise error_class(_status_message(reply), retry_after=asked_wait, reply=reply, host=host)

        if _is_stale_copy(reply):
            message = f"{host} sent an old copy from its cache. It seems to be down."
            raise GatewayError(message, host=host)

        if not reply.is_redirect:
            self.schemes.confirm(reply.url)


def _is_safe_for_token(scheme: str, pool: HostPool) -> bool:
    return scheme == "https" or pool.is_private


def _is_server_failure(status: int) -> bool:
    if status == _NOT_IMPLEMENTED:
        return False
    return status >= 500 or status == _REQUEST_TIMEOUT


def _is_stale_copy(reply: Reply) -> bool:
    """Whether nginx has answered for its application. Mastodon's does for a week, with the present date."""
    return any(reply.headers.get(name, "").upper() in _OUT_OF_DATE for name in _CACHE_HEADERS)


def _status_message(reply: Reply) -> str:
    return f"{reply.url.host} answered with status {reply.status}."


def _is_worth_repeating(error: BaseException, *, was_healthy: bool) -> bool:
    """Whether a second try at once is likely to do better."""
    if isinstance(error, WrongScheme):
        return True
    if not was_healthy:
        return False
    if isinstance(error, ServerError) and error.reply:
        wants_login = b"Unauthenticated" in error.reply.body[:200]  # Pixelfed says so with a 500
        return not (error.retry_after or wants_login)
    return isinstance(error, Interrupted)
