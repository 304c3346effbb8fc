"""What a crawl shows of itself: the daemon's read-only page, its metrics, and the saved report."""

from contextlib import AbstractAsyncContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from adapters.clock import SystemClock

if TYPE_CHECKING:
    from crawler.settings import Settings


def page_if_asked(database: Path, settings: "Settings") -> AbstractAsyncContextManager[object]:
    """For `Run.alongside`. Only a daemon with `--listen` loads the web server."""
    if settings.listen is None:
        return nullcontext()
    from crawler.presentation.monitor.server import serving

    return serving(database, settings.listen, SystemClock())
