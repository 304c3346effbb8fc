"""The seeds that a run was given."""

import os
from collections.abc import Iterable
from pathlib import Path

from adapters import files
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.text import printable
from crawler.settings import Settings


def refuse_files(seeds: Iterable[str], advice: str) -> None:
    """On a live network `accounts.csv` would pass for a server or a handle."""
    for seed in seeds:
        if os.path.isfile(os.path.expanduser(seed)):  # noqa: PTH111, PTH113 (pathlib raises on odd names)
            raise BadInput(
                f"The seed {printable(seed, 100)} is a file. {advice}. If you mean an account or a server"
                " of that name, give its link."
            )


def read_seeds(settings: Settings, adapter: Adapter) -> list[str]:
    if adapter.traits.live:
        refuse_files(settings.seeds, "To start from the accounts in it, use --seeds-file")
    listed = _read_file(settings.seeds_file, settings, adapter) if settings.seeds_file else []
    return list(dict.fromkeys([*settings.seeds, *listed]))


def _read_file(path: Path, settings: Settings, adapter: Adapter) -> list[str]:
    columns = [settings.seed_column] if settings.seed_column else None
    # On a live network, a remembered encoding was another file's.
    encoding = settings.chosen("encoding") if adapter.traits.live else settings.encoding
    seeds = files.read_seeds(path, adapter.recognise, columns=columns, encoding=encoding)
    if not seeds:
        raise BadInput(f"{path} names no account. Write one on each line.")
    return seeds
