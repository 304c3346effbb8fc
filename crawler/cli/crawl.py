"""`outprobe crawl` and `outprobe daemon`."""

import inspect
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import start_logging
from crawler.cli.status import print_summary

Command = TypeVar("Command", bound=Callable[..., None])


def _settings(
    *,
    source: Annotated[
        str | None,
        option(
            metavar="NAME", help="dataset:PATH, mastodon, activitypub, bluesky, bluesky:URL or a plug-in."
        ),
    ] = None,
    budget: Annotated[
        int | None,
        option(
            metavar="N",
            parser=options.whole_number,
            help="The total for this file. A larger one extends the crawl.",
        ),
    ] = None,
    budget_per: Annotated[str | None, option(metavar="50000/1d", help="A budget that renews.")] = None,
    time: Annotated[
        str | None, option(metavar="8h", help="End this run after so long. With a budget, hurry to spend it.")
    ] = None,
    unit: options.Unit = None,
    seeds: Annotated[
        list[str] | None, option("--seed", metavar="KEY", help="An account to start from. Repeats.")
    ] = None,
    seeds_file: Annotated[
        Path | None, option(metavar="FILE", help="Accounts to start from: a list, a table or a document.")
    ] = None,
    seed_column: Annotated[
        str | None, option(metavar="NAME", help="That file's column, by name or number. Default: by content.")
    ] = None,
    sample: Annotated[Path | None, option(metavar="FILE", help="A partial graph to enlarge.")] = None,
    explored: options.Explored = None,
    known_sample: options.KnownSample = None,
    sample_fraction: options.SampleFraction = None,
    goal: Annotated[
        Literal["nodes", "ties", "changes"] | None,
        option(
            help="Find accounts or members (the default), the follows among members, or what has changed."
        ),
    ] = None,
    depth: Annotated[int | None, option(metavar="N", help="Members are at most N steps from a seed.")] = None,
    match: Annotated[
        list[str] | None,
        option(metavar="TERM", help="Members have this in their name, bio or fields. Repeats."),
    ] = None,
    match_hosts: Annotated[
        list[str] | None,
        option("--match-host", metavar="HOST", help="Accounts on this server are members. Repeats."),
    ] = None,
    profile: Annotated[
        list[str] | None,
        option(
            metavar="FIELD",
            help="Store members' name, bio, created, last_post, posts, bot or locked. Repeats.",
        ),
    ] = None,
    strategy: Annotated[
        str | None, option(metavar="NAME", help="How to choose probes. Default: maxout-adaptive.")
    ] = None,
    batch: options.Batch = None,
    direction: options.Direction = None,
    random_seed: options.RandomSeed = None,
    max_pages: options.MaxPages = None,
    min_yield: Annotated[
        float | None,
        option(metavar="X", help="Stop when the last 200 requests found under X new nodes each."),
    ] = None,
    contact: Annotated[
        str | None, option(metavar="URL_OR_EMAIL", help="How admins reach you. Required on a live network.")
    ] = None,
    rate: Annotated[str | None, option(metavar="300/5m", help="The limit for each host.")] = None,
    concurrency: Annotated[
        int | None, option(metavar="N", help="Reads under way at once. Default: 32.")
    ] = None,
    allow_private: Annotated[
        bool | None,
        option("--allow-private/--no-allow-private", help="Permit private addresses and plain HTTP."),
    ] = None,
    only_hosts: Annotated[
        list[str] | None, option("--only-host", metavar="HOST", help="Contact no other host. Repeats.")
    ] = None,
    skip_hosts: Annotated[
        list[str] | None,
        option("--skip-host", metavar="HOST", help="Never contact this host or its subdomains. Repeats."),
    ] = None,
    skip_hosts_file: Annotated[
        list[Path] | None,
        option(metavar="FILE", help="Hosts to skip: one a line, or Mastodon's domain blocks. Repeats."),
    ] = None,
    own_hosts: Annotated[
        list[str] | None,
        option("--own-host", metavar="HOST", help="A server that you run: skip its robots.txt. Repeats."),
    ] = None,
    consent: Annotated[
        Literal["default", "strict"] | None, option(help="strict also requires accounts to be discoverable.")
    ] = None,
    proxy: Annotated[
        str | None, option(metavar="URL", help="Send every request through this HTTP proxy.")
    ] = None,
    directed: options.Directed = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
    format: options.Format = None,
    labels: options.Labels = None,
    page_size: options.PageSize = None,
    counts: options.Counts = None,
    counts_batch: options.CountsBatch = None,
    latency: Annotated[
        float | None, option(metavar="SECONDS", help="A dataset's simulated delay for each request.")
    ] = None,
    failure_rate: Annotated[
        float | None, option(metavar="P", help="The share of a dataset's requests that fail.")
    ] = None,
    config: Annotated[Path | None, option(metavar="FILE", help="A TOML file of settings.")] = None,
    lift: Annotated[
        list[str] | None,
        option(metavar="SETTING", help="Drop a remembered setting, such as depth or only-host. Repeats."),
    ] = None,
    log_format: Annotated[
        Literal["text", "json"], option(help="The form of the log on standard error.")
    ] = "text",
    as_json: options.Json = False,
) -> None:
    """Lends its parameters to both commands."""


def _takes_settings(command: Command) -> Command:
    """Typer reads a command's options from its signature, so `**settings` is spelt out there."""
    database, *own, _ = inspect.signature(command).parameters.values()
    parameters = [database, *inspect.signature(_settings).parameters.values(), *own]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


class _Terminated(KeyboardInterrupt):
    pass


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """Under `nohup`, SIGHUP stays ignored."""
    before = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)}

    def terminate(*_: object) -> None:
        for number in before:  # a repeat must not cut the clean stop short
            signal.signal(number, lambda *_: None)
        raise _Terminated

    for number, handler in before.items():
        if number == signal.SIGTERM or handler != signal.SIG_IGN:
            signal.signal(number, terminate)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run(database: Path, settings: dict[str, Any], *, daemon: bool = False) -> None:
    from crawler.cli.progress import showing_progress
    from crawler.presentation.monitor import page_if_asked
    from crawler.session.blocking import run_blocking
    from crawler.session.crawling import run_crawl
    from crawler.session.run import Run

    json_log = settings.pop("log_format", "text") == "json"
    live_display = sys.stderr.isatty() and not (daemon or json_log)
    start_logging(as_json=json_log, timed=not live_display)
    config = settings.pop("config", None)
    with showing_progress() if live_display else nullcontext() as on_start:
        job = Run(
            database=database,
            given=settings,
            config=config,
            daemon=daemon,
            on_start=on_start,
            alongside=partial(page_if_asked, database) if daemon else None,
        )
        run_blocking(run_crawl(job))


def _run_and_report(database: Path, settings: dict[str, Any], *, daemon: bool) -> None:
    from crawler.store import is_database

    as_json = settings.pop("as_json")
    try:
        with _stopping_on_signals():
            run(database, settings, daemon=daemon)
    except KeyboardInterrupt as interrupt:
        if is_database(database):
            print_summary(database, as_json=as_json)
        if not (daemon and isinstance(interrupt, _Terminated)):  # which is how a service is meant to end
            raise
    else:
        print_summary(database, as_json=as_json)


@_takes_settings
def crawl(database: options.Database, **settings: Any) -> None:
    """Spend a budget on a network. Run it again to resume."""
    _run_and_report(database, settings, daemon=False)


@_takes_settings
def daemon(
    database: options.Database,
    *,
    listen: Annotated[
        str | None, option(metavar="[HOST:]PORT", help="Serve a read-only page, by default on 127.0.0.1.")
    ] = None,
    **settings: Any,
) -> None:
    """Crawl for weeks, waiting whenever there is nothing to do."""
    _run_and_report(database, settings | {"listen": listen}, daemon=True)
