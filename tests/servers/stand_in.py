"""What the stand-ins share: listeners, the request log, random failures, and a thread to run in."""

import asyncio
import random
import resource
import threading
import time
from collections import Counter
from typing import NamedTuple

from tests.servers.wire import Listener, html_reply

_ACCIDENTS = ("reset", "timeout", "cut", 500, 502, 503)


class Logged(NamedTuple):
    """One request in a stand-in's log, and how it was answered."""

    host: str
    path: str
    """With its query."""
    time: float
    status: int
    """0 if no status line was sent."""
    headers: dict[str, str]
    """The request's, with names in lower case."""
    accident: str | None


class StandIn:
    """The base of the servers that tests crawl.

    `async with` serves on the running loop; `with` serves from a thread, in real time.
    """

    def __init__(self, *, clock=None, log=True, failure_rate=0.0, accidents=_ACCIDENTS, seed=0):
        self.now = clock.now if clock else time.time
        self.failure_rate = failure_rate
        self.intercept = None
        """A function of each `Request`. A `Reply` that it returns replaces the usual one."""
        self.log = []
        self.requests = 0
        self.statuses = Counter()
        self._logging = log
        self._accidents = accidents
        self._rng = random.Random(seed)
        self._listeners = {}
        self._thread = self._loop = None
        self._crashes = []

    def _open(self):
        """Create the listeners with `_listen`, and switch them on."""
        raise NotImplementedError

    def _listen(self, serve, port=0, name=None):
        number = len(self._listeners)
        address = f"127.0.{number // 250}.{number % 250 + 2}"
        listener = Listener(lambda request: self._answer(serve, request), address, port, name)
        self._listeners[listener.host] = listener
        return listener

    def _answer(self, serve, request):
        try:
            reply = self.intercept(request) if self.intercept else None
            if not reply:
                reply = serve(request)
        except Exception as error:  # A crawler would shrug off a 500, so leaving the block raises it.
            self._crashes.append(error)
            reply = html_reply(500)
        if self.failure_rate and self._rng.random() < self.failure_rate:
            accident = self._rng.choice(self._accidents)
            if isinstance(accident, int):
                reply = html_reply(accident)
            else:
                reply.accident = accident
        status = 0 if reply.accident in ("reset", "timeout") else reply.status
        self.requests += 1
        self.statuses[status] += 1
        if self._logging:
            self.log.append(
                Logged(request.host, request.target, self.now(), status, request.headers, reply.accident)
            )
        return reply

    @property
    def connections(self):
        """How many are open now."""
        return self._call(lambda: sum(len(each.connections) for each in self._listeners.values()))

    async def resolver(self, name):
        """For `Context.resolver`: knows these hosts' names and addresses, and no others."""
        for host, listener in self._listeners.items():
            if host.rpartition(":")[0] == name:
                return [listener.address]
        raise OSError(f"{name} is not a host of this stand-in")

    def switch_off(self, host=None):
        """Drop the connections of `host`, or of every host, and refuse new ones."""
        self._call(lambda: [listener.switch_off() for listener in self._select(host)])

    def switch_on(self, host=None):
        self._call(lambda: [listener.switch_on() for listener in self._select(host)])

    def _select(self, host):
        return [self._listeners[host]] if host else self._listeners.values()

    def _call(self, function):
        """Run `function` on the loop that serves."""
        if self._thread in (None, threading.current_thread()):
            return function()

        async def call():
            return function()

        return asyncio.run_coroutine_threadsafe(call(), self._loop).result()

    def _close(self):
        for listener in self._listeners.values():
            listener.close()
        if self._crashes:
            raise self._crashes[0]

    async def __aenter__(self):
        self._open()
        return self

    async def __aexit__(self, *exception):
        self._close()

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._call(self._open)
        return self

    def __exit__(self, *exception):
        try:
            self._call(self._close)
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()
            self._thread = None


def allow_open_files(count):
    """Raise this process's limit on open files, which is often 1,024, to `count` if it may."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
