"""What a column's cells look like, and the ids in a cell that holds a list."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from adapters.files.tables.cells import SPACES
from adapters.files.text.faults import Malformed, quoted

T = TypeVar("T")

Grid = list[list[str]]
"""The cells of some rows, row by row."""

MISSING = ("na", "n/a", "nan", "null", "none", "inf", "-", "?")
"""What programs write for a missing value, in lower case."""

ACCOUNT_FORMS = ("link", "DID", "handle", "domain")
"""The results of `form` that can name an account."""

BRACKETS = "[]"
"""The mark of a list that is written as in Python, JSON, R or SQL. Other marks are what parts the ids."""

SAMPLED_CHARACTERS = 500
"""A sample keeps this much of a cell: enough to tell a name from an id, and it bounds the patterns' work."""

_PREVAILING_SHARE = 0.9
_KNOWN_IDS_SHARE = 0.5

_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?")
_ADDRESS = re.compile(r"\S[^\s@]*+@\S++|\w+:\S+|[\w-]+(?:\.[\w-]+){2,}")
_FORMS = {
    "link": re.compile(r"https?://\S+"),
    "DID": re.compile(r"did:\S+"),
    "handle": re.compile(r"[^\s,;|][^\s,;|@]*+@[^\s,;|]++"),
    "domain": re.compile(r"@?(?:[\w-]+\.)+[a-z]{2,}"),
    "number": _NUMBER,
    "flag": re.compile(r"true|false|yes|no", re.IGNORECASE),
    "date": re.compile(r"\d{4}-\d\d-\d\d.*"),
}

_SEPARATORS = (";", "|", ",", "\n", SPACES)
_OPENINGS = ("[", "{", "(", "c(", "set(", "list(", "character(")
_CLOSINGS = ("]", "}", ")")
_EMPTY_IN_R = "character(0)"

_GROUPED_NUMBER = re.compile(r"\d+|\d{1,3}(?:[, ]\d{3})+")  # 1200 or 1,200
_SIGN_OF_LIST = re.compile(r"""[,'"]|^\[[\d\s]*\]$""")  # a comma, a quote, or numpy's [1 2 3]
_ENTRY = re.compile(
    r"'((?:[^'\\]|\\.)*+)'"  # in single quotes
    r'|"((?:[^"\\]|\\.)*+)"'  # in double quotes
    r"|np\.\w+\("  # numpy's wrapper around an entry, which is passed over
    r"|([^\s,;()]++)"  # bare
)
_ESCAPED_QUOTE = re.compile(r"\\(['\"\\])")


def kind(cell: str) -> str | None:
    """Says "number" or "address" of a cell that cannot be a column's name, and None of one that can."""
    if _NUMBER.fullmatch(cell):
        return "number"
    if _ADDRESS.fullmatch(cell):
        return "address"
    return None


def form(cell: str) -> str:
    """What the cell holds: a "link", "DID", "handle", "domain", "number", "flag" or "date", or a "word"."""
    for name, pattern in _FORMS.items():
        if pattern.fullmatch(cell):
            return name
    return "word"


def common_kind(cells: Sequence[str]) -> str | None:
    """The `kind` of nearly all the cells, if they have one."""
    return _prevailing(kind, cells)


def common_form(cells: Sequence[str]) -> str | None:
    """The `form` of nearly all the cells, if they have one."""
    return _prevailing(form, cells)


def _prevailing(classify: Callable[[str], str | None], cells: Sequence[str]) -> str | None:
    for found, count in Counter(map(classify, cells)).items():
        if count >= _PREVAILING_SHARE * len(cells):
            return found
    return None


def column(rows: Sequence[Sequence[str]], at: int) -> list[str]:
    """The cells of one column, without the empty ones."""
    return [row[at] for row in rows if at < len(row) and row[at]]


def share(test: Callable[[T], object], items: Sequence[T]) -> float:
    """The share of the items that pass the test, which is 0 of no items."""
    passed = [item for item in items if test(item)]
    return len(passed) / max(len(items), 1)


def share_among(cells: Sequence[str], others: Iterable[str]) -> float:
    """The share of `cells` that occur in `others`."""
    known = set(others)
    return share(lambda cell: cell in known, cells)


def may_be_one_set(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two columns may draw on one set of nodes: both hold accounts, or they have an id in common."""
    shared_form = common_form(first)
    if shared_form != common_form(second):
        return False
    return shared_form in ACCOUNT_FORMS or not set(first).isdisjoint(second)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def count_up(cells: Sequence[str], *, start: int) -> bool:
    """Whether the cells are the whole numbers from `start` on, in order."""
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def list_mark(cells: Sequence[str], owners: Sequence[str], *, plural: bool = False) -> str | None:
    """What parts the ids in `cells` if they are lists, and None if each is one value.

    `owners` are the ids of the rows' own nodes, which show what a single id looks like. `plural` says that
    the column's name promises several nodes.
    """
    cells = [cell for cell in cells if not is_missing(cell)]
    if _are_bracketed_lists(cells):
        if any(map(_is_bracketed, owners)):
            return None  # the ids themselves have brackets, as (0, 1) has
        return BRACKETS

    if all(map(_GROUPED_NUMBER.fullmatch, cells)):
        # 1,200 is one number, unless numbered nodes are promised.
        promises_numbers = plural and common_form(owners) == "number"
        if not promises_numbers:
            return None

    for mark in _SEPARATORS:
        if _parts_ids(mark, cells, owners, plural=plural):
            return mark
    return None


def _parts_ids(mark: str, cells: Sequence[str], owners: Sequence[str], *, plural: bool) -> bool:
    """Whether splitting the cells at `mark` gives ids like the owners."""
    marked = [cell for cell in cells if mark in cell]
    if not marked or any(mark in owner for owner in owners):
        return False
    if plural and mark != SPACES:
        return True

    parts = [part for cell in marked for part in _whole_entries(cell, mark)]
    parts_form = common_form(parts)
    if parts_form in (*ACCOUNT_FORMS, "number") and parts_form == common_form(owners):
        return True
    return share_among(parts, owners) > _KNOWN_IDS_SHARE


def _whole_entries(cell: str, mark: str) -> list[str]:
    """The entries of a sampled cell, without the last if the sample may have cut it."""
    found = entries(cell, mark)
    return found[:-1] if len(cell) >= SAMPLED_CHARACTERS else found


def _are_bracketed_lists(cells: Sequence[str]) -> bool:
    bracketed = [cell for cell in cells if _is_bracketed(cell)]
    if not any(map(_SIGN_OF_LIST.search, bracketed)):
        return False  # Reddit's [deleted] is no list
    if len(bracketed) == len(cells):
        return True

    # R writes a list of one without its c(), so some cells may be bare.
    return any(cell.startswith("c(") or opens_quoted_list(cell) for cell in bracketed)


def opens_quoted_list(cell: str) -> bool:
    """Whether the cell begins as Python and JSON write a list of texts."""
    return cell.startswith(('["', "['"))


def _is_bracketed(cell: str) -> bool:
    if not cell.startswith(_OPENINGS):
        return False
    return cell.endswith(_CLOSINGS) or len(cell) >= SAMPLED_CHARACTERS


def entries(cell: str, mark: str | None) -> list[str]:
    """The ids in a cell of a column whose `list_mark` is `mark`."""
    if mark == BRACKETS and cell.startswith(_OPENINGS):
        return _bracketed_entries(cell)
    if mark in (None, BRACKETS):
        return [cell] if cell else []
    if mark == SPACES:
        return cell.split()

    trimmed = map(str.strip, cell.split(mark))
    return [entry for entry in trimmed if entry]


def _bracketed_entries(cell: str) -> list[str]:
    if cell == _EMPTY_IN_R:
        return []
    if not cell.endswith(_CLOSINGS) and len(cell) != SAMPLED_CHARACTERS:
        raise Malformed(f"the list {quoted(cell)} is cut short. Export the table again.")

    texts = _json_texts(cell)
    if texts is not None:
        return texts

    opening = next(filter(cell.startswith, _OPENINGS))
    inside = cell[len(opening) : -1]
    found, bare = _split_inside(inside)

    if "..." in bare:
        raise Malformed(f"the list {quoted(cell)} was shortened with '...'. Export the table again.")
    holds_tuples = inside.lstrip().startswith("(")
    if holds_tuples or any(entry.startswith(("[", "{", ":")) for entry in bare):
        raise Malformed(f"the list {quoted(cell)} holds more than ids. Keep only each entry's id.")
    return [entry for entry in found if entry]


def _json_texts(cell: str) -> list[str] | None:
    """The cell's entries, if it is a JSON list of texts."""
    try:
        parsed = json.loads(cell)
    except (ValueError, RecursionError):
        return None

    if not isinstance(parsed, list) or not all(isinstance(entry, str) for entry in parsed):
        return None
    # JSON can spell half of a surrogate pair, which UTF-8 cannot hold.
    return [entry.encode(errors="backslashreplace").decode() for entry in parsed if entry]


def _split_inside(inside: str) -> tuple[list[str], list[str]]:
    """All the entries between a list's brackets, and those of them that stood without quotes."""
    is_plain = not any(sign in inside for sign in ("'", '"', "np."))
    if is_plain and "," in inside:  # only commas part these, so an entry may hold spaces
        found = entries(inside, ",")
        return found, found

    found = []
    bare = []
    for single_quoted, double_quoted, word in _ENTRY.findall(inside):
        if word:
            found.append(word)
            bare.append(word)
        else:
            found.append(_ESCAPED_QUOTE.sub(r"\1", single_quoted or double_quoted))
    return found, bare
