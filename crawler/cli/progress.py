"""The live display of a crawl in a terminal."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console, RenderableType

from crawler.cli.output import log
from crawler.orchestrator.scheduling.eta import roughly
from crawler.session.run import Progress, ReadProgress

_SPEED_SECONDS = 300
"""The period over which the speed is averaged."""
_LONG_SECONDS = 120
"""A crawl with more than this to go is told of --time."""


def describe(now: Progress, speed: float | None) -> str:
    """The display's line of text. `speed` is the budget spent in a second, lately."""
    spent = f"{now.spent:,}" if now.budget is None else f"{now.spent:,}/{now.budget:,}"
    parts = [f"{spent} {now.unit}", f"{now.nodes:,} nodes"]
    if now.members is not None:
        parts.append(f"{now.members:,} members")

    gains = "new" if now.counts_nodes else f"{now.noun}s"
    parts.append(f"{now.recent_yield:.1f} {gains}/request")

    seconds = _seconds_left(now, speed)
    if seconds < math.inf:
        parts.append(f"{roughly(seconds)} left")
        if now.seconds_left is None and seconds > _LONG_SECONDS:
            parts.append("(--time trades yield for speed)")
    return "  ".join(parts)


def _seconds_left(now: Progress, speed: float | None) -> float:
    """The time until --time or the budget ends the run, or infinity if neither is known."""
    by_time = math.inf if now.seconds_left is None else now.seconds_left
    if not speed or now.budget is None:
        return by_time
    return min(by_time, (now.budget - now.spent) / speed)


class _ProgressBar(rich.progress.Progress):
    """A bar whose own thread asks for the figures, so that the crawl does no work for the display."""

    _read_progress: ReadProgress | None = None

    def follow(self, read_progress: ReadProgress) -> None:
        now = read_progress()
        self.reset(self.task_ids[0], total=now.budget, completed=now.spent)
        self._read_progress = read_progress

    def get_renderables(self) -> Iterable[RenderableType]:
        if self._read_progress:
            now = self._read_progress()
            task = self.tasks[0]
            self.update(task.id, completed=now.spent, description=describe(now, task.speed))
        return super().get_renderables()


def _is_not_a_round(record: logging.LogRecord) -> bool:
    return not hasattr(record, "fields")


@contextmanager
def showing_progress() -> Iterator[Callable[[ReadProgress], None]]:
    """Shows a bar in place of the log's line for each round. It yields the run's `on_start`."""
    log.addFilter(_is_not_a_round)
    try:
        with _ProgressBar(
            rich.progress.SpinnerColumn(),
            rich.progress.BarColumn(bar_width=12),
            rich.progress.TextColumn("{task.description}"),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
            speed_estimate_period=_SPEED_SECONDS,
        ) as bar:
            bar.add_task("starting", total=None)
            yield bar.follow
    finally:
        log.removeFilter(_is_not_a_round)
