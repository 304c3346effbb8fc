"""A crawl's state in memory: loaded from the store, and noting each change for the next commit."""

from crawler.state.crawl import CrawlState
from crawler.state.load import load_state

__all__ = ["CrawlState", "load_state"]
