"""`review`: writes the sheet, after fetching names and bios if that is asked for."""

from dataclasses import dataclass, replace
from pathlib import Path

from adapters.errors import BadInput
from adapters.files import atomic_output
from crawler.review.candidates import Candidate, read_candidates
from crawler.review.fetching import fetch_profiles
from crawler.review.guard import refuse_overwriting
from crawler.review.naming import naming_adapters
from crawler.review.sheet import sheet_table, writer_for
from crawler.review.tags import RowTags
from crawler.session.run import Invocation
from crawler.store import open_readonly
from crawler.store.header import header_of

USUAL_LIKELY = 100


@dataclass(frozen=True, kw_only=True)
class WrittenSheet:
    """What a new sheet holds. docs/reference/members.md lists the fields."""

    members: int
    likely_members: int
    excluded: int
    without_profile: int
    requests: int


async def write_sheet(
    database: Path, path: Path, *, likely: int | None, fetching: Invocation | None, force: bool
) -> WrittenSheet:
    """Writes the members and `likely` other accounts. `fetching` is the run that may ask for profiles."""
    write = writer_for(path)
    if likely is None:
        likely = USUAL_LIKELY
    if likely < 0:
        raise BadInput("--likely is a number of accounts, so it cannot be negative.")

    async with naming_adapters(database) as adapters:
        refuse_overwriting(database, path, adapters, force=force)
        before = header_of(database)
        with atomic_output(path) as temporary:  # opened first, so that a bad path costs no request
            candidates = _read(database, likely)
            if fetching:
                candidates = await _with_fetched_profiles(fetching, candidates, likely)

            write(sheet_table(candidates, adapters, RowTags(before.secret)), temporary, path.name)
            refuse_overwriting(database, path, adapters, force=force)  # it may have been edited meanwhile

    verdicts = [candidate.verdict for candidate in candidates]
    has_profiles = before.source is not None and not before.source_spec.traits.from_file
    return WrittenSheet(
        members=verdicts.count("member"),
        likely_members=verdicts.count("likely member"),
        excluded=verdicts.count("excluded"),
        without_profile=sum(each.lacks_profile for each in candidates) if has_profiles else 0,
        requests=header_of(database).requests - before.requests if fetching else 0,
    )


def _read(database: Path, likely: int) -> list[Candidate]:
    with open_readonly(database) as db:
        return read_candidates(db, likely)


async def _with_fetched_profiles(
    fetching: Invocation, candidates: list[Candidate], likely: int
) -> list[Candidate]:
    wanted = [each.account.key for each in candidates if each.lacks_profile]
    profiles = await fetch_profiles(fetching, wanted)

    # A profile may show an opt-out or a term, so the verdicts are read anew.
    earlier = {each.account.key for each in candidates} | profiles.keys()
    kept = [
        each
        for each in _read(fetching.database, likely)
        if each.reason.is_member or each.account.key in earlier
    ]
    return [replace(each, profile=profiles.get(each.account.key, each.profile)) for each in kept]
