"""outprobe: map the most of a network that a fixed budget allows. This module is the public API."""

from typing import TYPE_CHECKING, Any

from adapters.errors import BadInput, OutprobeError

if TYPE_CHECKING:
    from crawler.api import Crawl, CrawlOptions, crawl, crawl_async, open_crawl

__all__ = ["BadInput", "Crawl", "CrawlOptions", "OutprobeError", "crawl", "crawl_async", "open_crawl"]


def __getattr__(name: str) -> Any:
    """Imports the API on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from crawler import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
