"""Plays a sweep's jobs in this process, or in other processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeAlias

from adapters.errors import OutprobeError
from crawler.replay.arena import Arena, JobOutcome, SweepJob

FinishedJobs: TypeAlias = Generator[tuple[SweepJob, JobOutcome], None, None]
"""Jobs with their outcomes, in the order in which they finish."""

_arenas: dict[str, Arena] = {}
"""Filled in worker processes only."""


def play_locally(
    arenas: Mapping[str, Arena], jobs: Sequence[SweepJob], workers: int | None = None
) -> FinishedJobs:
    """Plays the jobs in so many processes, by default one for each core."""
    workers = min(workers or _cores(), len(jobs))
    if workers <= 1:
        yield from ((job, arenas[job.graph].play(job)) for job in jobs)
        return

    context = multiprocessing.get_context("spawn")  # forking is unsafe beside the progress display's thread
    lifeline, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (dict(arenas), lifeline))
    try:
        with _interrupts_held():
            futures = {pool.submit(_play, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures[future], future.result()
        pool.shutdown()
    except BrokenProcessPool as error:
        raise OutprobeError(
            "A worker died, perhaps for lack of memory. Run it again with fewer --workers: it resumes."
        ) from error
    finally:
        our_end.close()
        pool.shutdown()
        lifeline.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Blocks Ctrl-C. Workers started meanwhile inherit that, so it cannot break into their imports."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_worker(arenas: Mapping[str, Arena], lifeline: "Connection[None, None]") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    _arenas.update(arenas)
    threading.Thread(target=_exit_with_parent, args=(lifeline,), daemon=True).start()


def _exit_with_parent(lifeline: "Connection[None, None]") -> None:
    """Ends this worker, even in the middle of a job, once the sweep has stopped or been killed."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(1)


def _play(job: SweepJob) -> JobOutcome:
    return _arenas[job.graph].play(job)
