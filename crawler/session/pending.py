"""Holds back a run's inputs until a seed proves good, so that a mistyped command changes nothing."""

from crawler.orchestrator.context import RunContext
from crawler.session.reopening import Reopening
from crawler.session.run import Invocation
from crawler.state.sample import Sample, add_sample, identify_imported
from crawler.store.header import Header
from crawler.store.inputs import input_rows


class PendingInputs:
    """A run's source, settings and sample, until they are accepted as the database's own or withdrawn.

    The settings are stored at once, together with the seeds, so that no later run tries those seeds under
    the old exclusions. All else waits for `accept`.
    """

    def __init__(
        self, invocation: Invocation, run: RunContext, header: Header, sample: Sample | None
    ) -> None:
        self._invocation = invocation
        self._run = run
        self._header = header
        self._sample = sample
        self.reopening = Reopening(run.state, run.settings, header.remembered)

        run.state.transaction.crawl["settings"] = run.settings.remembered()
        run.state.is_tentative = True

    def withdraw(self) -> None:
        """Puts the last run's settings back."""
        self._run.state.transaction.crawl["settings"] = self._header.settings

    def accept(self) -> None:
        """Adds the inputs to the next commit, and reopens what the old settings had barred."""
        self._add_samples()
        self._record_source()

        state = self._run.state
        state.transaction.extend(input_rows([self._invocation.config, *self._run.settings.files()]))
        self.reopening.reopen(self._invocation.database)
        state.is_tentative = False

    def _add_samples(self) -> None:
        state = self._run.state
        identify = self._run.adapter.identify
        has_only_imports = self._header.source is None and self._header.nodes
        if has_only_imports:
            identify_imported(state, identify)
        if self._sample:
            add_sample(state, self._sample, identify, is_known=bool(self._run.settings.known_sample))
            self._sample = None  # it may be large, and the run long

    def _record_source(self) -> None:
        adapter = self._run.adapter
        crawl = self._run.state.transaction.crawl
        crawl["source"] = self._run.settings.source
        crawl["fingerprint"] = adapter.fingerprint
        crawl["page_size"] = adapter.traits.page_size
        if self._header.directed != adapter.traits.directed:
            crawl["directed"] = adapter.traits.directed
