"""Checking members by hand: a sheet goes out, and decisions come back. docs/guides/review.md describes it."""

from pathlib import Path

from adapters.errors import BadInput
from crawler.review.applying import AppliedSheet, apply_sheet
from crawler.review.writing import WrittenSheet, write_sheet
from crawler.session.run import Invocation

__all__ = ["run_review"]


async def run_review(
    invocation: Invocation, sheet: Path, *, apply: bool, fetch: bool, likely: int | None, force: bool
) -> WrittenSheet | AppliedSheet:
    """Writes the sheet, or applies it. The invocation's settings are for `fetch`."""
    settings = [name for name, value in invocation.given.items() if value is not None]
    if invocation.config:
        settings.append("config")
    if settings and not fetch:
        raise BadInput(f"--{settings[0]} is for --fetch, without which a review sends no request.")

    if not apply:
        fetching = invocation if fetch else None
        return await write_sheet(invocation.database, sheet, likely=likely, fetching=fetching, force=force)

    if fetch or force or likely is not None:
        raise BadInput("--apply only reads the sheet. Leave out --fetch, --likely and --force.")
    return await apply_sheet(invocation.database, sheet)
