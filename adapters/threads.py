"""Runs blocking work in a thread, off the event loop."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

T = TypeVar("T")


class _DaemonThreads(Executor):
    """Starts a thread for each job, so that no job waits for another or holds up the program's exit."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> "Future[T]":
        future: Future[T] = Future()

        def run() -> None:
            if not future.set_running_or_notify_cancel():
                return
            try:
                future.set_result(fn(*args, **kwargs))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        return future


async def off_loop(work: Callable[[], T]) -> T:
    """Runs `work` in a thread that is abandoned on cancellation, so it must write no file."""
    return await asyncio.get_running_loop().run_in_executor(_DaemonThreads(), work)
