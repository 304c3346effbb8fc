"""One look for every page. A page is a single document that loads nothing, and its policy says so."""

import base64
import hashlib
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from adapters.files import atomic_output
from adapters.text import counted, printable

COLOURS = 14
"""look.css has the classes c1 and up, and c0 for the rest."""

_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60), ("s", 1))


def duration(seconds: float) -> str:
    """In its two largest units, as in `3 h 20 min`."""
    left = round(seconds)
    parts: list[str] = []
    for name, size in _UNITS:
        count, left = divmod(left, size)
        if count or parts:
            parts.append(f"{count:,} {name}" if count else "")
    return " ".join(parts[:2]).strip() or "0 s"


def _number(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.{2 if value < 1 else 1}f}"


def _cell(value: str | float | None) -> str:
    return (
        f"{value:,.2f}" if isinstance(value, float) else value if isinstance(value, str) else _number(value)
    )


def _as_text(value: object) -> object:
    """Escaping stops markup. This stops control characters, such as those that reverse the rest of a line."""
    return value if isinstance(value, Markup) else printable(value, 300)


def _read(path: str) -> str:
    return files("crawler").joinpath(path).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


_environment = jinja2.Environment(
    loader=jinja2.FunctionLoader(_read),
    autoescape=True,
    finalize=_as_text,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters |= {
    "cell": _cell,
    "counted": counted,
    "duration": duration,
    "number": _number,
    "moment": lambda time: f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S} UTC",
    "uncut": lambda text: escape(printable(text, len(text))),
    "words": lambda name: name.replace("_", " "),
}


class Page:
    """Paths are within the package `crawler`."""

    def __init__(self, template: str, *, styles: tuple[str, ...] = (), scripts: tuple[str, ...] = ()) -> None:
        style, script = (
            "".join(map(_read, ("presentation/pages/look.css", *styles))),
            "".join(map(_read, scripts)),
        )
        # The one image is an empty icon, without which browsers ask for /favicon.ico.
        self.policy = (
            f"default-src 'none'; style-src {_digest(style)}; img-src data:;"
            f"{script and f' script-src {_digest(script)};'} base-uri 'none'; form-action 'none'"
        )
        self._template = _environment.get_template(template)
        self._frame = {"policy": escape(self.policy), "style": Markup(style), "script": Markup(script)}

    def render(self, **values: Any) -> str:
        return self._template.render(self._frame, **values)


def save(path: Path, page: str) -> None:
    with atomic_output(path) as temporary:
        temporary.write_text(page, "utf-8")
