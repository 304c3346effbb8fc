"""`outprobe seed`: adds seeds to a file that may be in use."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.text import counted, printable
from crawler.orchestrator.seeds.names import FORGOTTEN, forgotten_names, host_of, is_forgotten
from crawler.orchestrator.seeds.reading import refuse_files
from crawler.orchestrator.seeds.resolver import problem
from crawler.store.seeds import add_seeds

log = logging.getLogger("outprobe")


def add_to_file(database: Path, seeds: Sequence[str], adapters: Sequence[Adapter]) -> int:
    """`adapters` tell how a name may be spelt. Returns how many seeds were not already known."""
    if any(adapter.traits.live for adapter in adapters):
        refuse_files(seeds, "To add the accounts in it, give it to `crawl` or `daemon` with --seeds-file")
    identities = forgotten_names(database)
    kept = []
    for seed in seeds:
        if any(is_forgotten(identities, adapter, seed) for adapter in (None, *adapters)):
            log.warning("Skipped the seed %s", problem(seed, FORGOTTEN))
        else:
            kept.append(seed)
    if not kept:
        raise BadInput("No seed was added, since a forgotten name stays out of the file.")

    for adapter in adapters:
        _warn_of_excluded(adapter, kept)
    return add_seeds(database, kept)


def _warn_of_excluded(adapter: Adapter, seeds: Sequence[str]) -> None:
    for host, count in Counter(host_of(adapter, seed) for seed in seeds).items():
        if host and not adapter.context.options.allows(host):
            log.warning(
                "--skip-host or --only-host rules out %s, so the crawl will refuse the %s there.",
                printable(host),
                counted(count, "seed"),
            )
