"""A crawl as each part of the summary sees it."""

from collections.abc import Sequence

from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.communities import Communities
from crawler.store.runs import read_origins, read_runs


class Study:
    """Everything that a summary is made from. The database's transaction must stay open."""

    def __init__(
        self, counts: FollowerCounts, communities: Communities, now: float, by: Sequence[str] = ()
    ) -> None:
        self.counts = counts
        self.communities = communities
        self.now = now
        self.by = by
        """The attributes by which the user wants the members compared."""

        self.findings = counts.findings
        self.db = self.findings.db
        self.anonymous = self.findings.anonymous
        """If set, no file, term or host may be named."""
        self.settings = self.findings.header.remembered
        """The last run's. They need not be true of earlier runs, which have their own."""
        self.runs = read_runs(self.db)
        self.origins = read_origins(self.db)
