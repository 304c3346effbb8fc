"""Takes the seeds from a table's rows, and says which column gave them and which rows gave none."""

import re
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from adapters.files.lists.found_seeds import FoundRow, FoundSeeds, Recognise
from adapters.files.lists.prose import AccountFinder, identity, is_bare_address
from adapters.files.lists.reading import cell_at
from adapters.files.lists.record_addresses import is_record_uri, without_feed_suffix
from adapters.files.lists.seed_columns import EMPTY_LIST, SeedColumn, account_columns
from adapters.files.tables import headers, values, words
from adapters.files.text.faults import Malformed, listed, quoted
from adapters.text import counted
from adapters.types import SeedKind

_USERNAME_COLUMN = re.compile(r"(?:mastodon|account|author)?(?:user(?:name)?|screenname|acct|account|handle)")
_OF_ROW_NUMBERS = ("", "Unnamed: 0", "...1")
"""As they are first written, and as pandas and readr name them on reading that back."""
_MOST_COLUMNS = 200
_SAMPLE_ROWS = 20
_ROWS_IN_WARNING = 5
_LONGEST_NAME_WORDS = 2
_LONGEST_COLUMN_NAME = 100


class NumberedRow(NamedTuple):
    """A row with the number that a spreadsheet shows beside it. Its cells may span several lines."""

    number: int
    cells: list[str]


class SeedTable:
    """A table in which each row may give some seeds. `names` is empty if it has no header."""

    def __init__(
        self, names: list[str], rows: list[NumberedRow], recognise: Recognise, delimiter: str
    ) -> None:
        self.names = names
        self._delimiter = delimiter
        self.rows = [row for row in rows if any(row.cells) and row.cells != names]
        self._recognise = recognise
        self._finder = AccountFinder(recognise)

        cells = [row.cells for row in self.rows]
        width = min(max(map(len, [names, *cells])), _MOST_COLUMNS)
        self._columns = [SeedColumn(index, cell_at(names, index), cells, recognise) for index in range(width)]
        if self._has_row_numbers():
            self._columns[0].name = "row"

        self._usual_width = max(len(names), median_low([len(row) for row in cells] or [0]))
        self._servers = next((column for column in self._columns if column.holds_servers), None)
        self.record_column = next((column for column in self._columns if column.holds_record_addresses), None)
        """A column with the address of each row's own record, if there is one."""

    def from_asked_column(self, name: str) -> FoundSeeds:
        """Takes the seeds from the column that the user gave, by its name or its number."""
        index = headers.asked_column(name.strip(), self.names, len(self._columns), None, "--seed-column")
        return self._from_trusted(self._columns[index])

    def _from_trusted(self, column: SeedColumn) -> FoundSeeds:
        seeds_by_row = [self._seeds_in_cell(row, column, is_trusted=True) for row in self.rows]
        if not any(seeds_by_row):
            contents = listed(column.cells) or "nothing"
            raise Malformed(f"{column} names no account of this source. It holds {contents}.")
        return self._gather(seeds_by_row, column)

    def from_best_column(self) -> FoundSeeds | None:
        """Takes the seeds from the likeliest column. Returns None if no column is sure enough."""
        candidates = account_columns(self._columns)
        if candidates:
            best, *others = candidates
            if others and best.may_be_mail and not best.holds_lists:
                return None  # of two columns of bare addresses, one is e-mail
            return self._from_accounts(best, others)

        if self._servers:
            return self._from_servers(self._servers)

        for column in self._columns:
            if self._mentions_accounts(column):
                return self._from_accounts(column, [])
        return None

    def from_fullest_column(self) -> FoundSeeds | None:
        """Takes the column that has the most accounts, however few. Returns None if no column has any."""
        counts = {column: self._count_accounts(column) for column in self._columns if not column.is_ruled_out}
        if not any(counts.values()):
            return None
        return self._from_trusted(max(counts, key=counts.__getitem__))

    def from_all_columns(self) -> FoundSeeds:
        """Takes every cell for a seed."""
        seeds = [cell for row in self.rows for cell in row.cells if cell]
        return FoundSeeds(seeds, "from all columns")

    def is_all_accounts(self) -> bool:
        """Tells whether each row lists several people, as `@ann@a.example, @bob@b.example` does."""
        if self.names or self.record_column:
            return False

        cells = [cell for row in self.rows[:_SAMPLE_ROWS] for cell in row.cells if cell]
        kinds = set(map(self._recognise, cells))
        if len(kinds) != 1 or min(kinds) < SeedKind.HANDLE:
            return False

        may_be_ids_and_counts = len(self.rows) > 1 and any(map(str.isdigit, cells))
        if may_be_ids_and_counts:
            return False
        return values.is_distinct([identity(cell) for cell in cells])

    def may_be_prose(self) -> bool:
        """Tells whether the rows may be sentences, which have commas too, but not equally many."""
        if self._has_real_header() or self.record_column:
            return False

        widths = {len(row.cells) for row in self.rows}
        if self.names:
            widths.add(len(self.names))
        return len(widths) > 1 or not any(column.holds_accounts for column in self._columns)

    def _count_accounts(self, column: SeedColumn) -> int:
        cells = {cell_at(row.cells, column.index) for row in self.rows}
        return sum(self._recognise(cell) >= SeedKind.HANDLE for cell in cells)

    def _has_real_header(self) -> bool:
        if len(self.names) < 2:
            return False
        if any(column.is_named or column.is_ruled_out for column in self._columns):
            return True
        return all(len(name.split()) <= _LONGEST_NAME_WORDS for name in self.names)

    def _has_row_numbers(self) -> bool:
        """Spots the unnamed first column in which pandas and R number the rows."""
        if len(self.names) < 2 or self.names[0] not in _OF_ROW_NUMBERS:
            return False
        return all(map(str.isdigit, self._columns[0].cells))

    def _mentions_accounts(self, column: SeedColumn) -> bool:
        """Tells whether at least half the cells have an account among other words."""
        mentions = sum(1 for cell in column.whole_cells if self._accounts_within(cell))
        if column.is_ruled_out or not mentions:
            return False
        return 2 * mentions >= len(column.cells)

    def _from_accounts(self, best: SeedColumn, others: list[SeedColumn]) -> FoundSeeds:
        """Takes the best column. Where that is blank, another that spells the same account stands in."""
        others = [column for column in others if column.index < self._usual_width]
        spares = [column for column in others if _may_stand_in(column, best)]
        seeds_by_row = []
        spares_used = []
        for row in self.rows:
            column, seeds = self._first_with_seeds(row, [best, *spares])
            if seeds and str(column) != str(best):
                spares_used.append(str(column))

            if not seeds and self._servers and _is_named_for_usernames(best):
                # A server leaves its own name out of the handles of its own accounts.
                seeds = self._joined_handle(row, best, self._servers)
                if seeds:
                    spares_used.append(f"its username with {self._servers}")
            seeds_by_row.append(seeds)

        found = self._gather(seeds_by_row, best)
        for spare in dict.fromkeys(spares_used):
            found.origin += f", or else {spare}"

        unread = [column for column in others if column not in spares and not column.cells[0].isdigit()]
        if unread:
            found.origin += f", and none from {unread[0]}"
        return found

    def _first_with_seeds(self, row: NumberedRow, columns: list[SeedColumn]) -> tuple[SeedColumn, list[str]]:
        for column in columns:
            seeds = self._seeds_in_cell(row, column)
            if seeds:
                return column, seeds
        return columns[0], []

    def _from_servers(self, servers: SeedColumn) -> FoundSeeds:
        """Takes the servers as seeds, unless a column of usernames shows that they only host accounts."""
        usernames = next(filter(_holds_usernames, self._columns), None)
        if usernames is None:
            found = self._gather([self._seeds_in_cell(row, servers) for row in self.rows], servers)
            found.origin += ", which holds servers"
            return found

        found = self._gather([self._joined_handle(row, usernames, servers) for row in self.rows], usernames)
        found.origin += f" with {servers}"
        return found

    def _joined_handle(self, row: NumberedRow, usernames: SeedColumn, servers: SeedColumn) -> list[str]:
        username = cell_at(row.cells, usernames.index).lstrip("@")
        host = cell_at(row.cells, servers.index).rpartition("//")[2].strip("@/")
        handle = f"{username}@{host}"
        if values.is_missing(username) or self._recognise(handle) < SeedKind.HANDLE:
            return []
        return [handle]

    def _gather(self, seeds_by_row: list[list[str]], column: SeedColumn) -> FoundSeeds:
        """Puts together what each row gave, and warns of the rows that gave nothing."""
        found = FoundSeeds(origin=f"from {column}", is_named=column.is_named)
        found.has_semicolons = self._delimiter == ";"
        found.columns = _distinct_names(self.names, max(self._usual_width, len(self._columns)))
        keys = {column.index, 0} if self._has_row_numbers() else {column.index}
        found.key_columns = [name for name, index in found.columns.items() if index in keys]

        skipped = []
        for row, seeds in zip(self.rows, seeds_by_row, strict=True):
            found.seeds += seeds
            found.rows.append(self._found_row(row, column, seeds))
            if not seeds:
                skipped.append(row)

        if skipped:
            count = counted(len(skipped), "row")
            found.warnings.append(f"skipped {count} with no account: {_describe_rows(skipped, column)}")
        return found

    def _found_row(self, row: NumberedRow, column: SeedColumn, seeds: list[str]) -> FoundRow:
        name = self._cell_of(row, column)
        was_pushed = name != cell_at(row.cells, column.index)
        if was_pushed or any(row.cells[self._usual_width :]):
            return FoundRow(row.number, name, seeds, cells=[])
        return FoundRow(row.number, name, seeds, row.cells)

    def _seeds_in_cell(self, row: NumberedRow, column: SeedColumn, *, is_trusted: bool = False) -> list[str]:
        """Returns the cell itself if it is a seed, and otherwise the accounts within it."""
        cell = without_feed_suffix(self._cell_of(row, column))
        if not cell:
            return []
        if not is_trusted and is_record_uri(cell, self._recognise):
            return []

        kind = self._recognise(cell)
        is_seed = bool(kind) if is_trusted else column.accepts(cell, kind)
        is_list = values.opens_quoted_list(cell) or cell == EMPTY_LIST
        if is_seed and (kind is SeedKind.KEY or not is_list):
            return [cell]

        accounts = self._accounts_within(cell)
        if is_list and column.holds_accounts and not is_trusted:
            return self._without_home_pages(accounts, column)
        return accounts

    def _cell_of(self, row: NumberedRow, column: SeedColumn) -> str:
        """Returns the row's cell. A stray delimiter in an earlier cell has pushed it to the right."""
        cell = cell_at(row.cells, column.index)
        surplus = len(row.cells) - self._usual_width
        if surplus <= 0 or not cell or column.index == 0:
            return cell

        later_cells = row.cells[column.index + 1 : column.index + surplus + 1]
        accounts = [later for later in later_cells if column.accepts(later, self._recognise(later))]
        if not accounts:
            return cell

        pushed = accounts[-1]
        if is_bare_address(pushed) and not any(map(is_bare_address, column.cells)):
            return cell  # it is the e-mail of a later column

        may_be_pushed_mail = is_bare_address(cell) and self._columns[column.index - 1].is_ruled_out
        if may_be_pushed_mail or not column.accepts(cell, self._recognise(cell)):
            return pushed
        return cell

    def _without_home_pages(self, entries: list[str], column: SeedColumn) -> list[str]:
        """Keeps all of a list that is mostly accounts, and only the accounts among one person's links."""
        accounts = [entry for entry in entries if column.accepts(entry, self._recognise(entry))]
        if 2 * len(accounts) > len(entries):
            return entries
        return accounts

    def _accounts_within(self, cell: str) -> list[str]:
        if values.opens_quoted_list(cell):
            entries = map(without_feed_suffix, values.entries(cell, values.BRACKETS))
            return list(filter(self._recognise, entries))
        return self._finder.accounts(cell)


def _distinct_names(names: list[str], width: int) -> dict[str, int]:
    """Each column's place by its name on one line. A column without a name of its own gets its number."""
    places: dict[str, int] = {}
    for index in range(width):
        name = " ".join(cell_at(names, index).split())[:_LONGEST_COLUMN_NAME]
        while not name or name in places:
            name = f"{name or 'column'}_{index + 1}"
        places[name] = index
    return places


def _may_stand_in(column: SeedColumn, best: SeedColumn) -> bool:
    """Tells whether a column is about the same account as the best, and not about a friend or a follower."""
    if words.names_other_node(column.name) or best.holds_subjects:
        return _whose(column) == _whose(best) and words.kind_of_id(column.name) != words.kind_of_id(best.name)
    return words.names_own_node(column.name) or column.is_named


def _whose(column: SeedColumn) -> list[str]:
    """Returns the words of a column's name that say whose id it holds: `subject` for `subject_did`."""
    return [word for word in words.words_of(column.name) if word not in words.IDENTIFIERS]


def _is_named_for_usernames(column: SeedColumn) -> bool:
    last_part = column.name.rpartition(".")[2]
    return any(_USERNAME_COLUMN.fullmatch(words.plain(name)) for name in (column.name, last_part))


def _holds_usernames(column: SeedColumn) -> bool:
    """Tells whether a column is named for users, and holds something other than numbers or addresses."""
    if not _is_named_for_usernames(column):
        return False
    return not all(map(values.kind, column.cells))


def _describe_rows(rows: Sequence[NumberedRow], column: SeedColumn) -> str:
    """Names the first few rows by their number and one cell. The other cells may be private."""
    descriptions = []
    for row in rows[:_ROWS_IN_WARNING]:
        cell = cell_at(row.cells, column.index)
        contents = quoted(cell) if cell else "empty"
        descriptions.append(f"row {row.number} ({contents})")

    text = ", ".join(descriptions)
    if len(rows) > _ROWS_IN_WARNING:
        text += f" and {len(rows) - _ROWS_IN_WARNING:,} more"
    return text
