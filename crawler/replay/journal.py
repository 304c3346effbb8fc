"""Keeps the outcomes of an unfinished sweep, so that the same command resumes it."""

import json
import logging
import os
from contextlib import suppress
from pathlib import Path

from adapters.text import printable
from crawler.replay.arena import JobOutcome, SweepJob

_log = logging.getLogger("outprobe")


class Journal:
    """A file of JSON lines in the user's cache. If it cannot be written, the sweep goes on without it."""

    def __init__(self, name: str) -> None:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
        folder = os.path.expanduser(cache)  # noqa: PTH111 - Path's own raises if there is no home
        self.path = Path(folder, "outprobe", f"sweep-{name}.jsonl")
        self._writable = True

    def read(self) -> dict[SweepJob, JobOutcome]:
        """The outcomes that earlier runs of this sweep saved."""
        outcomes = {}
        with suppress(OSError):
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a line that a crash cut short
                    (graph, start, seed, strategy, budgets), outcome = json.loads(line)
                    job = SweepJob(graph, start, seed, strategy, tuple(budgets))
                    outcomes[job] = JobOutcome(*outcome)
        return outcomes

    def add(self, job: SweepJob, outcome: JobOutcome) -> None:
        if not self._writable:
            return
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps([job, outcome]))  # the break comes first, to end a torn line
        except OSError as error:
            self._writable = False
            _log.warning(
                "Cannot write %s (%s), so this sweep could not resume. Set XDG_CACHE_HOME to another folder.",
                printable(self.path),
                error.strerror,
            )

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
