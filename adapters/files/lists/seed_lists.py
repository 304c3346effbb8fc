"""Takes the seeds from a plain list, which has one on each line."""

import re

from adapters.files.lists.found_seeds import FoundSeeds, Recognise
from adapters.files.lists.keys import keys_in
from adapters.files.lists.prose import AccountFinder, seeds_in_prose
from adapters.files.lists.seed_columns import is_named_for_other_things, is_named_for_seeds
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import lines_of
from adapters.types import SeedKind

PAGE_SUFFIXES = (".md", ".markdown", ".html", ".htm")

_ONE_OR_TWO_WORDS = re.compile(r"[A-Za-z_-]++ ?[A-Za-z]*")


def seeds_in_list(lines: list[str], suffix: str, recognise: Recognise) -> FoundSeeds:
    """Returns a list's seeds. A line that the source does not know is kept, to be reported as a bad seed."""
    entries = _without_header(keys_in(lines_of(lines), suffix), recognise)

    finder = AccountFinder(recognise)
    seeds = []
    whole_seeds = []
    has_accounts_within = False
    for entry in entries:
        if _is_whole_seed(entry, recognise):
            whole_seeds.append(entry)
            seeds.append(entry)
        elif accounts := finder.accounts(entry):
            has_accounts_within = True
            seeds += accounts
        else:
            seeds.append(entry)

    may_have_home_pages = any(recognise(seed) < SeedKind.HANDLE for seed in whole_seeds)
    may_be_prose = has_accounts_within or may_have_home_pages
    if may_be_prose and _are_too_few(len(whole_seeds), len(entries), suffix):
        found = seeds_in_prose(entries, recognise)
    else:
        found = FoundSeeds(seeds)

    if lines and not recognise(lines[0].strip()):
        found.is_named = is_named_for_seeds(lines[0])
    return found


def _without_header(entries: list[str], recognise: Recognise) -> list[str]:
    """Drops a first line that names the seeds, and refuses a list that is headed as something else."""
    if len(entries) < 2:
        return entries
    first = entries[0]
    if not _ONE_OR_TWO_WORDS.fullmatch(first) or recognise(first):
        return entries

    if is_named_for_other_things(first):
        raise Malformed(f"the column {quoted(first)} holds no accounts. If it does, give --seed-column 1.")
    if is_named_for_seeds(first):
        return entries[1:]
    return entries


def _is_whole_seed(entry: str, recognise: Recognise) -> bool:
    """Tells whether a line is one seed and no more. The source would take `(ann@a.example` for a handle."""
    kind = recognise(entry)
    if kind is not SeedKind.HANDLE:
        return bool(kind)

    username = entry.partition("@")[0]
    return not any(mark in username for mark in ",;([")


def _are_too_few(whole_count: int, line_count: int, suffix: str) -> bool:
    """Tells whether so few lines are whole seeds that the file is prose. For a page, half is too few."""
    if suffix in PAGE_SUFFIXES:
        return 2 * whole_count <= line_count
    return 2 * whole_count < line_count
