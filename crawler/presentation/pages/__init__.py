"""One look for every page. A page is a single document that loads nothing, and its policy says so."""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from adapters.files import atomic_output
from crawler.presentation.pages.filters import FILTERS, as_text

COLOURS = 14
"""How many colours look.css has, as the classes c1 and up. The class c0 is for the rest."""

_SHARED_STYLE = "presentation/pages/look.css"


def _read(path: str) -> str:
    return files("crawler").joinpath(path).read_text("utf-8")


_environment = jinja2.Environment(
    loader=jinja2.FunctionLoader(_read),
    autoescape=True,
    finalize=as_text,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters |= FILTERS


class PageTemplate:
    """An HTML template, with the styles and scripts that go inside it. Paths are within `crawler`."""

    def __init__(self, template: str, *, styles: tuple[str, ...] = (), scripts: tuple[str, ...] = ()) -> None:
        style = "".join(map(_read, (_SHARED_STYLE, *styles)))
        script = "".join(map(_read, scripts))
        self.policy = _security_policy(style, script)
        self._template = _environment.get_template(template)
        self._frame = {"policy": escape(self.policy), "style": Markup(style), "script": Markup(script)}

    def render(self, **values: Any) -> str:
        return self._template.render(self._frame, **values)


def save(path: Path, page: str) -> None:
    """Writes a page whole, or not at all."""
    with atomic_output(path) as temporary:
        temporary.write_text(page, "utf-8")


def _security_policy(style: str, script: str) -> str:
    """A Content-Security-Policy that allows this very style and script, and nothing else."""
    # The one image is an empty icon, without which browsers ask for /favicon.ico.
    rules = ["default-src 'none'", f"style-src {_digest(style)}", "img-src data:"]
    if script:
        rules.append(f"script-src {_digest(script)}")
    rules += ["base-uri 'none'", "form-action 'none'"]
    return "; ".join(rules)


def _digest(text: str) -> str:
    digest = hashlib.sha256(text.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
