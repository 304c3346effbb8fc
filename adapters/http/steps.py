"""Keeps the replies of a step that was cut short, so that its repeat need not pay for them again."""

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from adapters.errors import HostUnavailable, RateLimited
from adapters.http.replies import Reply
from adapters.http.sender import Request

_MAX_KEPT_REPLIES = 512
_MAX_KEPT_BYTES = 65_536

_current_step: ContextVar[dict[Request, Reply] | None] = ContextVar("current_step", default=None)
"""The replies so far of the step that the running task is in."""


class StepCache:
    """Holds the replies of interrupted steps until they are asked for again. Each is given out once."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Request, Reply] = OrderedDict()

    @contextmanager
    def step(self) -> Iterator[None]:
        """Wraps requests that belong together. A step inside another is part of the outer one."""
        if _current_step.get() is not None:
            yield
            return

        replies: dict[Request, Reply] = {}
        reset = _current_step.set(replies)
        try:
            yield
        except RateLimited:
            self._keep(replies)
            raise
        except HostUnavailable:
            self._keep(_untouched_by_outage(replies))
            raise
        finally:
            _current_step.reset(reset)

    def add(self, request: Request, reply: Reply) -> None:
        """Adds a reply to the current step, to be kept if that step is cut short."""
        replies = _current_step.get()
        if replies is not None:
            replies[request] = reply

    def take(self, request: Request) -> Reply | None:
        """The reply that an interrupted step got to this request, if there is one."""
        return self._kept.pop(request, None)

    def _keep(self, replies: dict[Request, Reply]) -> None:
        for request, reply in replies.items():
            if len(reply.body) <= _MAX_KEPT_BYTES:
                self._kept[request] = reply
        while len(self._kept) > _MAX_KEPT_REPLIES:
            self._kept.popitem(last=False)


def _untouched_by_outage(replies: dict[Request, Reply]) -> dict[Request, Reply]:
    """The redirects and the data. An error or a web page may already have been part of the outage."""
    return {request: reply for request, reply in replies.items() if reply.is_redirect or reply.has_data}
