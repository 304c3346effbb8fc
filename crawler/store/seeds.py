"""Adds seeds for a running daemon, or the next crawl, to pick up."""

from collections.abc import Sequence
from pathlib import Path

from crawler.store.file import transaction

_ADD = """
    INSERT INTO seeds (seed) VALUES (?)
    ON CONFLICT (seed) DO UPDATE SET state = 'pending', message = NULL WHERE state = 'refused'"""


def add_seeds(path: Path, seeds: Sequence[str]) -> int:
    """Returns how many were not already known."""
    with transaction(path) as connection:
        return connection.executemany(_ADD, [(seed,) for seed in seeds]).rowcount
