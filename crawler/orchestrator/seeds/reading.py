"""The seeds that a run was given."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.files.lists.account_tables import AccountTable
from adapters.files.lists.seeds import SeedReader
from adapters.text import printable
from crawler.settings import Settings


@dataclass
class GivenSeeds:
    """A run's seeds, with the tables and the files that they came from."""

    seeds: list[str]
    tables: dict[str, AccountTable] = field(default_factory=dict)
    """By the name of the file, without its folder."""
    files: dict[str, list[str]] = field(default_factory=dict)
    """The seeds of each file, by its name."""

    def add(self, name: str, table: AccountTable) -> None:
        if not table.seeds:
            raise BadInput(f"{table.title} names no account. Write one on each line.")
        self.seeds += table.seeds
        self.tables[name] = table


def refuse_files(seeds: Iterable[str], advice: str) -> None:
    """On a live network `accounts.csv` would pass for a server or a handle."""
    for seed in seeds:
        if os.path.isfile(os.path.expanduser(seed)):  # noqa: PTH111, PTH113 (pathlib raises on odd names)
            raise BadInput(
                f"The seed {printable(seed, 100)} is a file. {advice}. If you mean an account or a server"
                " of that name, give its link."
            )


def read_seeds(settings: Settings, adapter: Adapter, frame: object = None) -> GivenSeeds:
    """Reads the seeds that the settings name, and those in a DataFrame if there is one."""
    if adapter.traits.live:
        refuse_files(settings.seeds, "To start from the accounts in it, use --seeds-file")
    _check_table_settings(settings, has_table=frame is not None or settings.seeds_file is not None)

    reader = SeedReader(adapter.recognise, settings.seed_column)
    attributes = () if settings.no_attributes else settings.attributes
    given = GivenSeeds(list(settings.seeds))
    if frame is not None:
        given.add("DataFrame", reader.read_data_frame(frame, attributes))
    if settings.seeds_file:
        # On a live network, a remembered encoding was another file's.
        encoding = settings.chosen("encoding") if adapter.traits.live else settings.encoding
        table = reader.read_file(settings.seeds_file, encoding, attributes)
        name = printable(settings.seeds_file.name)
        given.add(name, table)
        given.files[name] = table.seeds

    given.seeds = list(dict.fromkeys(given.seeds))
    return given


def _check_table_settings(settings: Settings, *, has_table: bool) -> None:
    if settings.attributes and settings.no_attributes:
        raise BadInput("--attribute keeps a column, and --no-attributes keeps none. Leave one of them out.")
    names_columns = settings.seed_column or settings.attributes
    if names_columns and not has_table:
        raise BadInput("--seed-column and --attribute name columns of a --seeds-file. Give that file too.")
