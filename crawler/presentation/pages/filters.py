"""How the pages write numbers, times and text from outside."""

from datetime import UTC, datetime

from markupsafe import Markup, escape

from adapters.text import counted, printable

_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60), ("s", 1))
_LONGEST_TEXT = 300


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


def as_text(value: object) -> object:
    """Shows control characters as escapes, since some would reverse the rest of a line.

    Every value that a template prints passes through this, before the escaping of markup.
    """
    if isinstance(value, Markup):
        return value
    return printable(value, _LONGEST_TEXT)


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
    return escape(printable(text, len(text)))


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
