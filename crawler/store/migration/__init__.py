"""Brings an older file up to date: for good on the first write, and only in appearance for a reader.

Whatever schema.sql has and the file lacks is added without further code. `steps.py` says where the
contents come from, if they are not to start empty.
"""

from crawler.store.migration.statements import Migration
from crawler.store.migration.steps import FORMAT, SQL_FUNCTIONS

__all__ = ["FORMAT", "SQL_FUNCTIONS", "Migration"]
