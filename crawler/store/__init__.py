"""The SQLite file, which is a crawl's only state."""

from crawler.store.file import StoreError, is_database, open_readonly

__all__ = ["StoreError", "is_database", "open_readonly"]
