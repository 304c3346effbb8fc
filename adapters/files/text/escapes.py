"""Reversible ways to write any id in formats that cannot hold every character."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from adapters.files.text.lines import BLANKS

# What a spreadsheet may run, behind any apostrophes, so that escaping an escaped text can be undone.
_FORMULA = re.compile("'*(?:[\t\r\n]|[\\s\0\ufeff]*[-=+@\uff0d\uff1d\uff0b\uff20])")

# A character's code, as in _x0020_. Half of a surrogate pair is no character.
_CODE = re.compile("_x((?!D[89A-F])[0-9A-F]{4})_")

_UNWRITABLE_IN_XML = "[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
_UNWRITABLE_IN_EDGE_LIST = (
    f"[\\s{BLANKS}\0-\x1f\x7f#]"  # what would end an id, or a line
    '|^(?:["%]|/(?=/)|`(?=``))'  # what would open a quote or a comment
)


@dataclass(frozen=True)
class Escape:
    """A way to write any text in one format, and to get the text back."""

    apply: Callable[[str], str]
    undo: Callable[[str], str]

    def restore_all(self, ids: list[str]) -> list[str]:
        """Undoes the escape only if it could have written every one of `ids`, so no two become one."""
        restored = list(map(self.undo, ids))
        if restored == ids:
            return ids

        escaped_again = list(map(self.apply, restored))
        return restored if escaped_again == ids else ids


def spreadsheet_safe(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text):
        return "'" + text
    return text


def from_spreadsheet_safe(text: str) -> str:
    """Takes off the apostrophe that `spreadsheet_safe` put on."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text


def _by_code(unwritable: str) -> Escape:
    """An escape that writes what `unwritable` matches by its code, as Office Open XML does."""
    # An underscore is escaped too where it would seem to begin a code.
    pattern = re.compile(f"{unwritable}|_(?=x[0-9A-F]{{4}}(?:_|{unwritable}))")

    def to_codes(text: str) -> str:
        return pattern.sub(lambda match: f"_x{ord(match[0]):04X}_", text)

    return Escape(to_codes, _from_codes)


def _from_codes(text: str) -> str:
    if "_x" not in text:
        return text  # nearly every id, and far quicker than the pattern
    return _CODE.sub(lambda match: chr(int(match[1], 16)), text)


SPREADSHEET = Escape(spreadsheet_safe, from_spreadsheet_safe)
XML = _by_code(_UNWRITABLE_IN_XML)
EDGE_LIST = _by_code(_UNWRITABLE_IN_EDGE_LIST)
