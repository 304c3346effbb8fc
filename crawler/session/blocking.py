"""Runs a coroutine from code that does not await, even where a loop is running, as in a notebook."""

import asyncio
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")


def run_blocking(work: Coroutine[Any, Any, T]) -> T:
    """The first KeyboardInterrupt cancels `work` and waits for it to tidy up; a second does not wait."""
    runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
    loop = runner.get_loop()
    task = loop.create_task(work)
    ended: Future[None] = Future()

    def serve() -> None:
        try:
            with runner:
                loop.run_until_complete(asyncio.wait([task]))
        finally:
            ended.set_result(None)

    try:
        threading.Thread(target=serve, name="outprobe", daemon=True).start()
        ended.result()
    except KeyboardInterrupt:
        with suppress(RuntimeError):  # it has just ended by itself
            loop.call_soon_threadsafe(task.cancel)
        ended.result()
        if not task.cancelled():
            task.result()
        raise
    return task.result()
