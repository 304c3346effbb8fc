"""A run is on trial until a seed proves good. Then its settings and sample become the database's own."""

from pathlib import Path

from crawler.orchestrator.context import RunContext
from crawler.session.reopening import Reopening
from crawler.state.sample import Sample, add_sample, identify_imported
from crawler.store.header import Header
from crawler.store.inputs import input_rows


class Trial:
    """The settings go with the seeds, so that no later run tries those under the old exclusions.
    All else waits for `accept`, so that a mistyped command can be withdrawn.
    """

    def __init__(self, database: Path, parts: RunContext, header: Header, sample: Sample | None) -> None:
        self._database, self._parts, self._header, self._sample = database, parts, header, sample
        self.reopening = Reopening(parts.state, parts.settings, header.settings)
        parts.state.transaction.crawl["settings"] = parts.settings.remembered()
        parts.state.on_trial = True

    def withdraw(self) -> None:
        self._parts.state.transaction.crawl["settings"] = self._header.settings

    def accept(self, config: Path | None) -> None:
        state, settings, adapter = self._parts.state, self._parts.settings, self._parts.adapter
        if self._header.source is None and self._header.nodes:
            identify_imported(state, adapter.identify)
        if self._sample:
            add_sample(state, self._sample, adapter.identify)
            self._sample = None
        state.transaction.crawl |= {
            "source": settings.source,
            "fingerprint": adapter.fingerprint,
            "page_size": adapter.traits.page_size,
        }
        if self._header.directed != adapter.traits.directed:
            state.transaction.crawl["directed"] = adapter.traits.directed
        dataset = Path(settings.source_argument) if settings.source_name == "dataset" else None
        state.transaction.extend(input_rows([dataset, config, *settings.files()]))
        self.reopening.reopen(self._database)
        state.on_trial = False
