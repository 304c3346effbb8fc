"""Commands that change a database without crawling: `seed`, `import` and `forget`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from adapters.text import counted
from crawler.cli import options
from crawler.cli.flags import GRAPH_FILE, Given, SettingFlags
from crawler.cli.output import print_json
from crawler.cli.status import print_summary


def seed(
    database: options.Database,
    keys: Annotated[list[str], typer.Argument(metavar="KEY...", help="Accounts, as for --seed.")],
    as_json: options.Json = False,
) -> None:
    """Add seeds for a running daemon, or for the next crawl."""
    from crawler.session.blocking import run_blocking
    from crawler.session.seeding import add_seeds

    added = run_blocking(add_seeds(database, keys))
    if as_json:
        print_json({"added": added})
    else:
        print(
            f"Added {added:,} of {len(keys):,} seeds. `outprobe status` counts any that the source refuses."
        )


def import_(
    database: options.Database,
    sample: Annotated[Path, typer.Argument(metavar="FILE", help="A graph file.")],
    *,
    given: Annotated[Given, SettingFlags("explored", *GRAPH_FILE)],
    as_json: options.Json = False,
) -> None:
    """Add a sample to a database, new or not, with no request."""
    from crawler.session.blocking import run_blocking
    from crawler.session.importing import import_sample

    run_blocking(import_sample(database, {**given, "sample": sample}))
    print_summary(database, as_json=as_json)


def forget(
    database: options.Database,
    name: Annotated[
        str, typer.Argument(metavar="KEY_OR_HOST", help="An account's key, handle or URL, or a host.")
    ],
    as_json: options.Json = False,
) -> None:
    """Erase an account or a server, and keep it out of later crawls."""
    from crawler.session.blocking import run_blocking
    from crawler.session.forgetting import forget_name

    erased = run_blocking(forget_name(database, name))
    if as_json:
        print_json(asdict(erased))
    elif not erased.nodes:
        print("Erased no node or edge.")
        print(f"Later crawls will leave out only the {erased.kind} with exactly that name, if there is one.")
    else:
        print(f"Erased {counted(erased.nodes, 'node')} and {counted(erased.edges, 'edge')}.")
        print(f"Later crawls into this file will leave that {erased.kind} out.")
