"""The live display of a crawl in a terminal."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn

from crawler.cli.output import log
from crawler.session import run

Figures = Callable[[], run.Progress]


class _Display(Progress):
    """Rich's own thread asks for the figures, so the crawl does no work for the display."""

    figures: Figures | None = None

    def follow(self, figures: Figures) -> None:
        now = figures()
        self.reset(self.task_ids[0], total=now.budget, completed=now.spent)
        self.figures = figures

    def get_renderables(self) -> Iterable[RenderableType]:
        if self.figures:
            now = self.figures()
            spent = f"{now.spent:,}/{now.budget:,} {now.unit}"
            text = f"{spent}  {now.nodes:,} nodes  {now.recent_yield:.1f} new/request"
            self.update(self.task_ids[0], completed=now.spent, description=text)
        return super().get_renderables()


def _is_not_a_round(record: logging.LogRecord) -> bool:
    return not hasattr(record, "fields")


@contextmanager
def showing_progress() -> Iterator[Callable[[Figures], None]]:
    """The display takes the place of the log's line for each round."""
    columns = (
        SpinnerColumn(),
        BarColumn(bar_width=12),
        TextColumn("{task.description}"),
        TimeRemainingColumn(),
    )
    log.addFilter(_is_not_a_round)
    try:
        with _Display(
            *columns,
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        ) as display:
            display.add_task("starting", total=None)
            yield display.follow
    finally:
        log.removeFilter(_is_not_a_round)
