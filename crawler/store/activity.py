"""What a run says that it is doing, while it has not loaded the crawl."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crawler.store.file import transaction

AT_MEMORY_LIMIT = "paused: memory limit"
"""The activity of a daemon that has no memory to go on with."""


@contextmanager
def showing_activity(path: Path, activity: str, stop_reason: str) -> Iterator[None]:
    """Has `status` show `activity` during the block, and `stop_reason` after it."""
    with transaction(path) as db:
        (earlier,) = db.execute("SELECT activity FROM crawl").fetchone()
        db.execute("UPDATE crawl SET activity = ?", [activity])
    try:
        yield
    finally:
        # An earlier activity is the mark of a crash, which the run that loads the crawl must still see.
        with transaction(path) as db:
            db.execute("UPDATE crawl SET activity = ?, stop_reason = ?", [earlier, stop_reason])
