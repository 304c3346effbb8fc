"""`outprobe crawl` and `outprobe daemon`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from adapters.options import declarations
from crawler.cli import options
from crawler.cli.flags import Given, SettingFlags
from crawler.cli.options import option
from crawler.cli.output import start_logging
from crawler.cli.status import print_summary
from crawler.settings import DECLARED
from crawler.settings.groups.daemon import DaemonSettings

_CRAWL_SETTINGS = [name for name in DECLARED if name not in declarations(DaemonSettings)]

Config = Annotated[Path | None, option(metavar="FILE", help="A TOML file of settings.")]
Lift = Annotated[
    list[str] | None,
    option(metavar="SETTING", help="Drop a remembered setting, such as depth or only-host. Repeats."),
]
LogFormat = Annotated[Literal["text", "json"], option(help="The form of the log on standard error.")]


def crawl(
    database: options.Database,
    *,
    given: Annotated[Given, SettingFlags(*_CRAWL_SETTINGS)],
    config: Config = None,
    lift: Lift = None,
    log_format: LogFormat = "text",
    as_json: options.Json = False,
) -> None:
    """Spend a budget on a network. Run it again to resume."""
    with _summary_at_the_end(database, as_json=as_json):
        _run(database, {**given, "lift": lift}, config, log_format, daemon=False)


def daemon(
    database: options.Database,
    *,
    given: Annotated[Given, SettingFlags(*DECLARED)],
    config: Config = None,
    lift: Lift = None,
    log_format: LogFormat = "text",
    as_json: options.Json = False,
) -> None:
    """Crawl for weeks, waiting whenever there is nothing to do."""
    # A signal is how a service is meant to end, so it is no failure.
    with suppress(_Terminated), _summary_at_the_end(database, as_json=as_json):
        _run(database, {**given, "lift": lift}, config, log_format, daemon=True)


def _run(database: Path, given: Given, config: Path | None, log_format: str, *, daemon: bool) -> None:
    with _stopping_on_signals():
        from crawler.cli.progress import showing_progress
        from crawler.presentation.monitor import page_if_asked
        from crawler.session.blocking import run_blocking
        from crawler.session.crawling import run_crawl
        from crawler.session.run import Invocation

        json_log = log_format == "json"
        live_display = sys.stderr.isatty() and not (daemon or json_log)
        start_logging(as_json=json_log, timed=not live_display)

        display = showing_progress() if live_display else nullcontext()
        with display as on_start:
            invocation = Invocation(
                database=database,
                given=given,
                config=config,
                daemon=daemon,
                on_start=on_start,
                alongside=partial(page_if_asked, database) if daemon else None,
            )
            run_blocking(run_crawl(invocation))


@contextmanager
def _summary_at_the_end(database: Path, *, as_json: bool) -> Iterator[None]:
    """Prints where the crawl stands once it has ended or been interrupted, but not after an error."""
    from crawler.store import is_database

    try:
        yield
    except KeyboardInterrupt:
        if is_database(database):
            print_summary(database, as_json=as_json)
        raise
    print_summary(database, as_json=as_json)


class _Terminated(KeyboardInterrupt):
    """Raised by SIGTERM or SIGHUP, so that they stop a crawl as cleanly as Ctrl-C does."""


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """Turns SIGTERM and SIGHUP into `_Terminated`. Under `nohup`, SIGHUP stays ignored."""
    before = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)}

    def terminate(*_: object) -> None:
        for number in before:  # a repeat must not cut the clean stop short
            signal.signal(number, lambda *_: None)
        raise _Terminated

    signal.signal(signal.SIGTERM, terminate)
    if before[signal.SIGHUP] != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, terminate)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
