"""python -m benchmarks.bluesky [DATABASE] [--requests N] [--seeds N] [--set NAME=JSON]...

Crawls the invented Bluesky, and prints what that cost. Name a database to keep it, or to resume it: with
`--requests 1` that measures reopening. `--set` takes any setting, as in --set 'match=["scientist"]'.
Ctrl-C ends the crawl early, and still prints the figures. About a tenth of the processor time is the
invented server's own.
"""

import argparse
import json
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from benchmarks.bluesky.crawl import Usage, crawl, seeds
from crawler.store.header import header_of

_MIB = 2**20
_REQUESTS_A_SAMPLE = 20


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("database", type=Path, nargs="?")
    parser.add_argument("--requests", type=int, default=20_000, help="beyond those already made")
    parser.add_argument("--seeds", type=int, default=5, help="of a new crawl")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=JSON")
    options = parser.parse_args()

    settings = {name: json.loads(value) for name, value in (each.split("=", 1) for each in options.set)}
    with tempfile.TemporaryDirectory() as folder:
        database = options.database or Path(folder, "crawl.db")
        if not database.exists():
            settings.setdefault("seeds", seeds(options.seeds))
        measure(database, options.requests, settings)


def measure(database, requests, settings):
    arrivals = count()
    samples = []

    def sample():
        if next(arrivals) % _REQUESTS_A_SAMPLE == 0:
            samples.append(Usage.now())

    start = Usage.now()
    with suppress(KeyboardInterrupt):
        crawl(database, sample, budget=header_of(database).requests + requests, **settings)
    end = Usage.now()

    header = header_of(database)
    peak = end.peak_bytes - start.peak_bytes
    print(f"{header.requests:,} requests, {header.nodes:,} accounts, {header.edges:,} edges")
    print(f"Processor time: {end.cpu_seconds - start.cpu_seconds:.2f} s")
    print(
        f"Peak memory beyond the imports: {peak / _MIB:,.0f} MiB, {peak / header.nodes:.0f} bytes an account"
    )
    print(f"File: {database.stat().st_size / _MIB:,.0f} MiB")
    _print_growth(samples)


def _print_growth(samples):
    """A request's cost in the second half of the crawl, and of a crawl a tenth as long."""
    for last in (len(samples) // 10, len(samples) - 1):
        first = last // 2
        if first <= 0:
            continue
        requests = (last - first) * _REQUESTS_A_SAMPLE
        cpu_seconds = samples[last].cpu_seconds - samples[first].cpu_seconds
        written = samples[last].bytes_written - samples[first].bytes_written
        print(
            f"Requests {first * _REQUESTS_A_SAMPLE:,} to {last * _REQUESTS_A_SAMPLE:,}:"
            f" {1000 * cpu_seconds / requests:.2f} ms and {written / requests / 1024:,.0f} KiB written each"
        )


main()
