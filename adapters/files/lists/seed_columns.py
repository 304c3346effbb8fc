"""Chooses the column of a table that holds the seeds, by its name and by what the source makes of it."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from adapters.files.lists.found_seeds import Recognise
from adapters.files.lists.key_headers import header_rank
from adapters.files.lists.prose import is_bare_address
from adapters.files.lists.record_addresses import is_record_address
from adapters.files.tables import values, words
from adapters.files.text.faults import Malformed, quoted
from adapters.types import SeedKind

_SAMPLE_ROWS = 300
_SAMPLE_ENTRIES = 20

# These are searched for in the words of a column's name.
_NETWORKS = re.compile("mastodon|fedi|blue ?sky|bsky")
_SURELY_ACCOUNTS = re.compile(rf"account|acct|handle|\bdid\b|seed|\bkey\b|actor|{_NETWORKS.pattern}")
_ACCOUNTS = re.compile(f"profile|user|screen|{_SURELY_ACCOUNTS.pattern}")
_SERVERS = re.compile(r"\b(?:domain|host|hostname|instance|server)s?\b")
_LOOKALIKES = re.compile(
    r"mail|correo|courriel|contact|admin"
    r"|\bweb|site|home|blog|\bbio\b|avatar|image|picture"
    r"|orcid|twitter|git ?hub|linked ?in|you ?tube|instagram|tik ?tok|face ?book"
)
"""Columns of other things, whose cells can look just like accounts."""

# Under such a name alone, a link to a post is one that somebody pasted for its author.
_PEOPLE = re.compile(f"account|handle|profile|fediverse|{_NETWORKS.pattern}")
_SUBJECTS = re.compile(r"\b(?:subject|object)(?: did| handle| id)?$")

# The share of its cells that must be servers, in a column that is named for them and in one that is not.
_NAMED_SERVER_SHARE = 0.5
_UNNAMED_SERVER_SHARE = 0.9

# A column with this share of the fullest column's accounts is about as full. Any small number is a node
# of some dataset, so among numbers the name counts for more.
_NEARLY_FULL = 0.8
_NEARLY_FULL_OF_NUMBERS = 0.5

_UNKNOWN_NAME_RANK = 99
EMPTY_LIST = "[]"


class _ColumnMerits(NamedTuple):
    """What speaks for a column, the weightiest first, so that two columns can be compared."""

    is_nearly_full: bool
    is_about_own_node: bool
    holds_keys: bool
    is_named: bool
    sureness_of_name: int
    shallowness: int
    account_count: int
    holds_lists: bool
    is_varied: bool


class SeedColumn:
    """One column of a seed table, judged by its name and by a sample of its cells."""

    def __init__(self, index: int, name: str, rows: Sequence[Sequence[str]], recognise: Recognise) -> None:
        self.index = index
        self.name = name
        self._name_words = _spaced_words(name)

        sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
        filled = [cell for cell in values.column(sample, index) if not values.is_missing(cell)]
        self.whole_cells = [cell for cell in filled if cell != EMPTY_LIST]
        self.holds_lists = any(map(values.opens_quoted_list, filled))
        self.cells = [_best_entry(cell, recognise) for cell in self.whole_cells]
        self._form = values.common_form(self.cells)

        self._kinds = Counter(map(recognise, self.cells))
        self._sure_count = self._kinds[SeedKind.HANDLE] + self._kinds[SeedKind.KEY]
        self.account_count = self._sure_count + self._kinds[SeedKind.DOUBTFUL]
        self._record_count = sum(is_record_address(cell, recognise) for cell in self.cells)

    def __str__(self) -> str:
        if self.name:
            return f"the column {quoted(self.name)}"
        return f"column {self.index + 1}"

    @property
    def holds_record_addresses(self) -> bool:
        """Whether it says where each row's post or other record is kept, and not whom the row is about."""
        if not self._record_count or _PEOPLE.fullmatch(self._name_words):
            return False
        return self._is_at_least_half(self._record_count)

    @property
    def is_constant(self) -> bool:
        """Whether all its cells are the same."""
        return not self.holds_lists and len(set(self.cells)) == 1

    @property
    def holds_subjects(self) -> bool:
        """Whether it holds those whom the records follow or list."""
        return bool(_SUBJECTS.search(self._name_words)) and not self.is_constant

    @property
    def is_ruled_out(self) -> bool:
        """Whether its name or its cells show that it holds something other than accounts."""
        if self.holds_record_addresses or is_named_for_other_things(self.name):
            return True
        if self.holds_lists:
            return False  # a list of numbers is no count
        return self._form == "number" and _is_named_for_numbers(self.name)

    @property
    def is_named(self) -> bool:
        """Whether its name says that it holds accounts, which settles any doubt about its cells."""
        if self.is_ruled_out:
            return False
        if _ACCOUNTS.search(self._name_words):
            return True

        # A name such as `url` or `name` settles nothing about cells that may be home pages.
        may_hold_pages = self._form in ("link", "domain", None)
        return header_rank(self.name) is not None and not may_hold_pages

    @property
    def holds_accounts(self) -> bool:
        if self.is_ruled_out or not self.account_count:
            return False
        if self._sure_count:
            return self.is_named or self._is_at_least_half(self._sure_count)

        # All its accounts are doubtful, and a `profile` may as well be a page at a university.
        if self._form == "link" and not _SURELY_ACCOUNTS.search(self._name_words):
            return False
        return self.is_named and self._is_at_least_half(self.account_count)

    @property
    def may_be_mail(self) -> bool:
        """Whether most cells are like `ann@a.example`, with no name above to say that they are accounts."""
        if self.is_named:
            return False
        return 2 * sum(map(is_bare_address, self.cells)) > len(self.cells)

    @property
    def holds_servers(self) -> bool:
        """Whether it lists servers. Home pages look the same, so it must be named for them or come first."""
        if self.is_ruled_out:
            return False

        share = self._kinds[SeedKind.SERVER] / max(len(self.cells), 1)
        if self._is_called_seeds or _SERVERS.search(self._name_words):
            return share >= _NAMED_SERVER_SHARE
        if self.index > 0 or self.is_named:
            return False

        are_bare_hosts = not any("/" in cell for cell in self.cells)
        return are_bare_hosts and share >= _UNNAMED_SERVER_SHARE

    def accepts(self, cell: str, kind: SeedKind) -> bool:
        """Tells whether a whole cell is a seed. Among accounts, a server or an odd link is a home page."""
        if kind is SeedKind.SERVER:
            return self.holds_servers or self._is_called_seeds
        if kind is SeedKind.DOUBTFUL:
            return self.is_named or "/" not in cell
        return kind >= SeedKind.HANDLE

    def merits(self, most_accounts: int) -> _ColumnMerits:
        """Rates the column against others, of which the fullest has `most_accounts`."""
        holds_named_numbers = self.is_named and all(map(str.isdigit, self.cells))
        least_share = _NEARLY_FULL_OF_NUMBERS if holds_named_numbers else _NEARLY_FULL

        rank = header_rank(self.name)
        if rank is None:
            rank = _UNKNOWN_NAME_RANK

        return _ColumnMerits(
            is_nearly_full=self.account_count >= most_accounts * least_share,
            is_about_own_node=not words.names_other_node(self.name),
            holds_keys=2 * self._kinds[SeedKind.KEY] > self.account_count,
            is_named=self.is_named,
            sureness_of_name=-rank,
            shallowness=-self.name.count("."),
            account_count=self.account_count,
            holds_lists=self.holds_lists,
            is_varied=self._is_at_least_half(len(set(self.cells))),
        )

    @property
    def _is_called_seeds(self) -> bool:
        return "seed" in self._name_words

    def _is_at_least_half(self, count: int) -> bool:
        return 2 * count >= len(self.cells)


def account_columns(columns: Sequence[SeedColumn]) -> list[SeedColumn]:
    """Returns the columns that hold accounts, the best first."""
    found = [column for column in columns if column.holds_accounts]
    surely_not_mail = [column for column in found if not column.may_be_mail]
    if surely_not_mail:
        found = surely_not_mail

    # Beside the accounts that were followed or listed, one that never changes is the records' owner.
    if any(column.holds_subjects for column in found):
        found = [column for column in found if not column.is_constant]

    single = [column for column in found if not column.holds_lists]
    most_accounts = max((column.account_count for column in single or found), default=0)
    return sorted(found, key=lambda column: column.merits(most_accounts), reverse=True)


def is_named_for_seeds(name: str) -> bool:
    """Tells whether a header or a title speaks of accounts or of servers."""
    name_words = _spaced_words(name)
    return bool(_ACCOUNTS.search(name_words) or _SERVERS.search(name_words))


def is_named_for_other_things(name: str) -> bool:
    """Tells whether a header or a title speaks of e-mail, home pages or the like."""
    name_words = _spaced_words(name)
    return bool(_LOOKALIKES.search(name_words)) and not _NETWORKS.search(name_words)


def _best_entry(cell: str, recognise: Recognise) -> str:
    """Returns the entry by which a cell that holds a list is judged, and any other cell as it is."""
    if values.opens_quoted_list(cell):
        with suppress(Malformed):
            entries = values.entries(cell, values.BRACKETS)
            return max(entries[:_SAMPLE_ENTRIES], key=recognise, default=cell)
    return cell


def _is_named_for_numbers(name: str) -> bool:
    """Tells whether numbers under this name count or describe something, as under `age` or `followers`."""
    if not name:
        return False
    return words.is_attribute(name) or words.is_trait(name) or words.names_several(name)


def _spaced_words(name: str) -> str:
    return " ".join(words.words_of(name))
