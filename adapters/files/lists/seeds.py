"""Reads seed files: a plain list, tables with a column of accounts, or a page that mentions them."""

import io
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from adapters.errors import BadInput
from adapters.files.containers import markdown, web_page
from adapters.files.containers.data_frames import frame_as_table
from adapters.files.containers.opening import open_content
from adapters.files.lists.account_tables import AccountTable, account_table
from adapters.files.lists.found_seeds import FoundSeeds, Recognise
from adapters.files.lists.prose import is_bare_address, is_mail_link, is_marked, seeds_in_prose
from adapters.files.lists.reading import logger, open_list
from adapters.files.lists.record_addresses import TO_TAKE_OWNERS, is_record_address, is_record_uri
from adapters.files.lists.saved_fields import DOCUMENT_FORMATS
from adapters.files.lists.seed_columns import is_named_for_other_things, is_named_for_seeds
from adapters.files.lists.seed_layout import split_table
from adapters.files.lists.seed_lists import PAGE_SUFFIXES, seeds_in_list
from adapters.files.lists.seed_tables import SeedTable
from adapters.files.tables.preamble import is_content
from adapters.files.tables.table import Bundle, Table
from adapters.files.text.decoding import whole_text
from adapters.files.text.faults import Malformed, listed, quoted
from adapters.files.text.lines import lines_of
from adapters.files.text.source import Source
from adapters.text import counted, printable
from adapters.types import SeedKind

_REMEMBERED_TEXTS = 1 << 14

_HTML_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_MARKDOWN_LINK_OR_BULLET = re.compile(r"\]\(|^[^\S\n]*+[-*+] ", re.MULTILINE)
# In `#,Name,Account` the sign heads the column of row numbers, and begins no comment.
_NUMBER_SIGN_HEADER = re.compile(r"^#(?=[,;\t][^\W\d][^@,;\t]*+[,;\t][^@]*+$)")


def read_seeds(
    path: Path | str,
    recognise: Recognise,
    *,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
) -> list[str]:
    """Returns the distinct seeds in a file, and logs where it found them and what it skipped.

    `recognise` is the source's test of a text. `columns` may name the one column to take.
    """
    if columns and len(columns) != 1:
        raise BadInput("--seed-column names the one column that holds the seeds.")
    reader = SeedReader(recognise, columns[0] if columns else None)
    return reader.read_file(path, encoding, attributes=()).seeds


class SeedReader:
    """Divides a file into its tables and its prose, and has the seeds taken from each.

    `asked_column` is the one that holds them, if the user has said. With `only_tables` the accounts are
    read for their other columns, and not as seeds. `attributes` names the columns to keep, if not None.
    """

    def __init__(self, recognise: Recognise, asked_column: str | None, *, only_tables: bool = False) -> None:
        self._recognise = lru_cache(_REMEMBERED_TEXTS)(recognise)
        self._asked_column = asked_column
        self._only_tables = only_tables

    def read_file(
        self, path: Path | str, encoding: str | None, attributes: Sequence[str] | None
    ) -> AccountTable:
        with open_list(path) as source:
            parts = self._read(source, encoding)
            return self._join(printable(path), parts, attributes, source.notes)

    def read_data_frame(self, frame: object, attributes: Sequence[str] | None) -> AccountTable:
        if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
            raise BadInput(
                f"A table must be a file's path or a pandas DataFrame, not a {type(frame).__name__}."
            )

        title = "The DataFrame"
        notes: list[str] = []
        try:
            part = self._read_table(frame_as_table(frame), is_alone=True)
            table = self._join(title, [part], attributes, notes)
        except Malformed as fault:
            raise BadInput(f"{title}: {_with_keywords(str(fault))}") from None

        for note in notes:
            logger.warning("%s: %s", title, _with_keywords(note))
        return table

    def _join(
        self, title: str, parts: list[FoundSeeds], attributes: Sequence[str] | None, notes: list[str]
    ) -> AccountTable:
        noun = "name" if self._only_tables else "seed"
        for part in parts:
            notes += part.warnings
            if part.origin and part.seeds:
                logger.info("%s: took %s %s.", title, counted(len(set(part.seeds)), noun), part.origin)
        return account_table(title, parts, attributes, notes)

    def _read(self, source: Source, encoding: str | None) -> list[FoundSeeds]:
        content = open_content(source, encoding, self._prefers_link)
        if not isinstance(content, Bundle):
            _, chunks = content
            return self._read_text(whole_text(chunks), source.suffix)

        tables = [content.nodes] if content.nodes else content.tables
        return self._read_tables(tables, must_have_seeds=True)

    def _prefers_link(self, text: str, link: str) -> bool:
        """Tells whether a cell's link names an account, while the text that the cell shows does not."""
        if is_mail_link(link):
            return False  # a spreadsheet makes one of every handle
        return self._recognise(text) < SeedKind.HANDLE <= self._recognise(link)

    def _read_text(self, text: str, suffix: str) -> list[FoundSeeds]:
        is_html = suffix in (".html", ".htm") or bool(web_page.OPENING.match(text))
        is_markdown = suffix in PAGE_SUFFIXES and bool(_MARKDOWN_LINK_OR_BULLET.search(text))
        if is_html:
            text = web_page.as_markdown(text)
        elif suffix in PAGE_SUFFIXES:
            text = _HTML_COMMENT.sub("", text)
        lines = list(io.StringIO(text, newline=""))

        if markdown.has_table(lines):
            return self._read_page_with_tables(lines)

        is_page = is_html or is_markdown
        if is_page and not self._asked_column:
            return [seeds_in_prose(lines, self._recognise)]
        return [self._read_table(Table(lines_of(lines), suffix), is_alone=True)]

    def _read_page_with_tables(self, lines: list[str]) -> list[FoundSeeds]:
        tables, other_lines = markdown.split_tables(lines, links=True)
        if self._asked_column:
            return self._read_tables(tables, must_have_seeds=True)

        in_prose = seeds_in_prose(other_lines, self._recognise)
        return [*self._read_tables(tables, must_have_seeds=not in_prose.seeds), in_prose]

    def _read_tables(self, tables: list[Table], *, must_have_seeds: bool) -> list[FoundSeeds]:
        """Reads every sheet or table that has accounts, and passes over the others with a warning."""
        is_alone = len(tables) == 1
        parts: list[FoundSeeds] = []
        titles: list[str] = []
        faults: list[tuple[Table, Malformed]] = []
        for table in tables:
            try:
                parts.append(self._read_table(table, is_alone=is_alone))
                titles.append(table.title)
            except Malformed as fault:
                faults.append((table, fault))

        lacks_seeds = must_have_seeds and not any(part.seeds for part in parts)
        if faults and lacks_seeds:
            raise _fault_of_longest(faults, len(tables))

        if not is_alone:
            self._mark_with_titles(parts, titles)
        if faults:
            skipped = listed(table.title for table, _ in faults)
            parts.append(FoundSeeds(warnings=[f"took no seed from {skipped}"]))
        return parts

    def _mark_with_titles(self, parts: list[FoundSeeds], titles: list[str]) -> None:
        """Makes each part's messages name its sheet, and empties any that seems to be a mailing list."""
        has_sure_accounts = any(is_marked(seed) for part in parts for seed in part.seeds)

        for part, title in zip(parts, titles, strict=True):
            place = quoted(title)
            part.sheet = place
            part.origin = f"{part.origin} in {place}" if part.origin else f"from {place}"
            part.warnings = [f"in {place}, {warning}" for warning in part.warnings]

            if not self._asked_column and _is_mailing_list(part, title, has_sure_accounts):
                part.seeds = []
                part.warnings = [
                    f"took no seed from {place}, which may hold e-mail addresses. "
                    "If they are accounts, head their column 'account'"
                ]

    def _read_table(self, table: Table, *, is_alone: bool) -> FoundSeeds:
        found = self._find_seeds(table, is_alone=is_alone)
        found.is_from_document = table.format in DOCUMENT_FORMATS
        return found

    def _find_seeds(self, table: Table, *, is_alone: bool) -> FoundSeeds:
        lines = [_NUMBER_SIGN_HEADER.sub("row", line) for line in table.lines]
        is_asked = self._only_tables or bool(self._asked_column)
        seed_table = split_table(table, lines, self._recognise, is_asked=is_asked)
        if seed_table is None:
            return self._read_list(lines, table, is_alone=is_alone)

        if self._asked_column:
            return seed_table.from_asked_column(self._asked_column)
        if seed_table.is_all_accounts():
            return seed_table.from_all_columns()

        found = self._best_column_or_prose(seed_table, lines)
        if found is not None:
            return found
        if not seed_table.rows:
            return FoundSeeds()
        if seed_table.record_column:
            column = seed_table.record_column
            raise Malformed(
                f"no column surely holds accounts, and {column} holds {TO_TAKE_OWNERS} {column.index + 1}."
            )

        names = listed(seed_table.names or seed_table.rows[0].cells)
        raise Malformed(
            f"none of the columns {names} surely holds accounts of this source. Check --source. "
            "If one does hold accounts, and not home pages, name it with --seed-column."
        )

    def _read_list(self, lines: list[str], table: Table, *, is_alone: bool) -> FoundSeeds:
        found = seeds_in_list(lines, table.suffix, self._recognise)
        self._refuse_records(found.seeds, table)
        if is_alone:
            return found

        # Among several sheets, one without a single account holds notes, and not mistyped seeds.
        if not any(self._recognise(seed) >= SeedKind.HANDLE for seed in found.seeds):
            raise Malformed("it has no column of accounts.")
        return found

    def _refuse_records(self, seeds: list[str], table: Table) -> None:
        """Refuses a saved list of records' addresses. In a typed list, a post's link means its author."""
        is_saved = table.exact or table.suffix in (".csv", ".tsv")
        is_record = is_record_address if is_saved else is_record_uri
        records = [seed for seed in seeds if is_record(seed, self._recognise)]
        if records and 2 * len(records) >= len(seeds):
            raise Malformed(f"the list holds {TO_TAKE_OWNERS} 1.")

    def _best_column_or_prose(self, table: SeedTable, lines: list[str]) -> FoundSeeds | None:
        """Takes the best column, unless the lines may be sentences and give more seeds as such."""
        in_column = table.from_best_column()
        if self._only_tables:  # a crawl may hold few of the table's accounts
            return in_column or table.from_fullest_column()

        fits_every_row = in_column is not None and not in_column.warnings
        if fits_every_row or not table.may_be_prose():
            return in_column

        in_prose = seeds_in_prose(filter(is_content, lines), self._recognise)
        column_seeds = in_column.seeds if in_column else []
        if len(in_prose.seeds) > len(column_seeds):
            return in_prose
        return in_column


def _with_keywords(message: str) -> str:
    """Returns a message with Python's keywords in the place of the command line's flags."""
    return message.replace("--seed-column", "seed_column=").replace("--attribute", "attributes=")


def _fault_of_longest(faults: list[tuple[Table, Malformed]], table_count: int) -> Malformed:
    """Returns the fault of the longest table, which is the one most likely meant to hold the seeds."""
    table, fault = max(faults, key=lambda pair: pair[0].lines.number)
    if table_count == 1:
        return fault
    return Malformed(f"in {quoted(table.title)}, the longest of {table_count:,} tables, {fault}")


def _is_mailing_list(part: FoundSeeds, title: str, file_has_sure_accounts: bool) -> bool:
    """Tells whether a sheet holds only bare addresses, with a reason to think that they are e-mail."""
    if part.is_named or is_named_for_seeds(title):
        return False
    if not part.seeds or not all(map(is_bare_address, part.seeds)):
        return False
    return file_has_sure_accounts or is_named_for_other_things(title)
