"""What a crawl shows of itself: the daemon's read-only page, its metrics, and the saved report."""

from contextlib import AbstractAsyncContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from adapters.clock import SystemClock

if TYPE_CHECKING:
    from crawler.settings import Settings


def page_if_asked(database: Path, settings: "Settings") -> AbstractAsyncContextManager[object]:
    """A context that serves the page while it is open. Without `--listen` it does nothing."""
    if settings.listen is None:
        return nullcontext()
    from crawler.presentation.monitor.server import serving  # only now is the web server loaded

    return serving(database, settings.listen, SystemClock())
