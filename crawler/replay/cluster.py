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
from crawler.replay.workers import Outcomes

_CONNECT_SECONDS = 10
_log = logging.getLogger("outprobe")


def play_on_cluster(arenas: Mapping[str, Arena], jobs: Sequence[SweepJob], address: str) -> Outcomes:
    dask = _distributed()
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what is reported below
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(dask, address) as client:
        try:
            _check_workers(client)
            with warnings.catch_warnings():
                # A task, unlike scattered data, is kept by the scheduler and outlives any worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                sent = {
                    name: client.submit(Arena, each.graph, each.rules, pure=False)
                    for name, each in arenas.items()
                }
            where = [sent[job.graph] for job in jobs]
            futures = dict(zip(client.map(Arena.play, where, jobs, pure=False), jobs, strict=True))
            for future, outcome in dask.as_completed(futures, loop=client.loop, with_results=True):
                if isinstance(outcome, CancelledError):
                    raise outcome
                yield futures[future], outcome
        except (OSError, CancelledError, dask.KilledWorker) as error:
            cause = printable(str(error).partition("\n")[0].rstrip("."), 160)
            raise OutprobeError(
                f"The cluster failed ({cause}). Run the command again: it resumes."
            ) from error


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
    """Another version might give other rows."""
    ours = version("outprobe")
    theirs = client.run(version, "outprobe", on_error="return")
    if not theirs:
        _log.warning("The scheduler has no workers yet. Waiting for one.")
    for worker, found in theirs.items():
        if found != ours:
            raise OutprobeError(f"The worker at {printable(worker)} lacks outprobe {ours}. Install it there.")
