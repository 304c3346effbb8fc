"""How the pages write numbers, times and text from outside."""

import re
from datetime import UTC, datetime

from markupsafe import Markup, escape

from adapters.text import counted, printable

_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60), ("s", 1))
_LONGEST_TEXT = 300

_RIGHT_TO_LEFT = "[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
# Hebrew abbreviations have a quotation mark inside. A comma ends a phrase, so that lists keep their order.
_WITHIN_A_PHRASE = "[-.\\d \u200c\u200d\"'\u2019\u201d\u2013/&+]"
_RIGHT_TO_LEFT_WORDS = f"{_RIGHT_TO_LEFT}(?:{_WITHIN_A_PHRASE}*{_RIGHT_TO_LEFT})*"
_RIGHT_TO_LEFT_PHRASE = re.compile(rf"{_RIGHT_TO_LEFT_WORDS}(?: ?\({_RIGHT_TO_LEFT_WORDS}\))?")
_ISOLATED = "\N{FIRST STRONG ISOLATE}\\g<0>\N{POP DIRECTIONAL ISOLATE}"


def duration(seconds: float) -> str:
    """A duration in its largest unit and the next one, as in `3 h 20 min`."""
    left = round(seconds)
    amounts: list[tuple[int, str]] = []
    for unit, size in _UNITS:
        count, left = divmod(left, size)
        if count or amounts:
            amounts.append((count, unit))
    if not amounts:
        return "0 s"
    return " ".join(f"{count:,} {unit}" for count, unit in amounts[:2] if count)


def in_a_line(text: object, limit: int = _LONGEST_TEXT) -> str:
    """Printable text whose right-to-left phrases are isolated, so they cannot reorder their neighbours."""
    return _RIGHT_TO_LEFT_PHRASE.sub(_ISOLATED, printable(text, limit))


def as_text(value: object) -> object:
    """Every value that a template prints passes through this, before the escaping of markup."""
    if isinstance(value, Markup):
        return value
    return in_a_line(value)


def _number(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, int):
        return f"{value:,}"
    decimals = 2 if value < 1 else 1
    return f"{value:,.{decimals}f}"


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:,.2f}"
    return _number(value)


def _moment(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S} UTC"


def _uncut(text: str) -> Markup:
    """Makes text safe to print without shortening it."""
    return escape(in_a_line(text, len(text)))


def _words(name: str) -> str:
    return name.replace("_", " ")


FILTERS = {
    "cell": _cell,
    "counted": counted,
    "duration": duration,
    "moment": _moment,
    "number": _number,
    "uncut": _uncut,
    "words": _words,
}
