"""Plays a sweep's jobs on a Dask cluster. The graphs travel over its connections, so no disk is shared."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from importlib.metadata import version
from typing import Any

from adapters.errors import BadInput, OutprobeError
from adapters.text import printable
from crawler.replay.arena import Arena, SweepJob
from crawler.replay.workers import FinishedJobs

_CONNECT_SECONDS = 10
_log = logging.getLogger("outprobe")


def play_on_cluster(arenas: Mapping[str, Arena], jobs: Sequence[SweepJob], address: str) -> FinishedJobs:
    """Plays the jobs on the workers of the scheduler at `address`."""
    dask = _distributed()
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what is reported below
        logging.getLogger(name).setLevel(logging.CRITICAL)

    with _connect(dask, address) as client:
        try:
            _check_workers(client)
            futures = _submit(client, arenas, jobs)
            for future, outcome in dask.as_completed(futures, loop=client.loop, with_results=True):
                if isinstance(outcome, CancelledError):
                    raise outcome
                yield futures[future], outcome
        except (OSError, CancelledError, dask.KilledWorker) as error:
            first_line = str(error).partition("\n")[0]
            cause = printable(first_line.rstrip("."), 160)
            raise OutprobeError(
                f"The cluster failed ({cause}). Run the command again: it resumes."
            ) from error


def _submit(client: Any, arenas: Mapping[str, Arena], jobs: Sequence[SweepJob]) -> dict[Any, SweepJob]:
    """Sends each arena once, then the jobs, and returns each job under its future."""
    with warnings.catch_warnings():
        # A task, unlike scattered data, is kept by the scheduler and outlives any worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        sent = {
            name: client.submit(Arena, arena.graph, arena.rules, arena.member, pure=False)
            for name, arena in arenas.items()
        }
    arena_of_each = [sent[job.graph] for job in jobs]
    futures = client.map(Arena.play, arena_of_each, jobs, pure=False)
    return dict(zip(futures, jobs, strict=True))


def _distributed() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise BadInput(
            "--scheduler needs Dask. In outprobe's folder, run: pip install '.[cluster]'"
        ) from error
    return distributed


def _connect(dask: Any, address: str) -> Any:
    if not address.strip():  # Dask would take it as a wish for a new cluster
        raise BadInput("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        return dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise BadInput(
            f"'{printable(address, 80)}' is no scheduler's address. Write tcp://HOST:PORT."
        ) from error
    except OSError as error:
        raise OutprobeError(
            f"No Dask scheduler answers at {printable(address, 80)}. Start one, or correct the address."
        ) from error


def _check_workers(client: Any) -> None:
    """Refuses a worker with another version of outprobe, which might give other results."""
    ours = version("outprobe")
    theirs = client.run(version, "outprobe", on_error="return")
    if not theirs:
        _log.warning("The scheduler has no workers yet. Waiting for one.")
    for worker, found in theirs.items():
        if found != ours:
            raise OutprobeError(f"The worker at {printable(worker)} lacks outprobe {ours}. Install it there.")
