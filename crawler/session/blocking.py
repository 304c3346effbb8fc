"""Runs a coroutine from code that does not await, even where a loop is running, as in a notebook."""

import asyncio
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

_WAKE_SECONDS = 0.2


def _wait(ended: threading.Event) -> None:
    """Waits in short spells, so that Python can handle a signal that the system gave to another thread."""
    while not ended.wait(_WAKE_SECONDS):
        pass


def run_blocking(work: Coroutine[Any, Any, T]) -> T:
    """Runs `work` on a loop in a thread of its own, and returns its result.

    The first KeyboardInterrupt cancels `work` and waits for it to tidy up. A second does not wait.
    """
    runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
    loop = runner.get_loop()
    task = loop.create_task(work)
    ended = threading.Event()

    def serve() -> None:
        try:
            with runner:
                loop.run_until_complete(asyncio.wait([task]))
        finally:
            ended.set()

    try:
        threading.Thread(target=serve, name="outprobe", daemon=True).start()
        _wait(ended)
    except KeyboardInterrupt:
        with suppress(RuntimeError):  # it has just ended by itself
            loop.call_soon_threadsafe(task.cancel)
        _wait(ended)
        if not task.cancelled():
            task.result()  # an error in tidying up matters more than the interrupt
        raise
    return task.result()
