"""The arguments and options that several commands share, and that are not settings."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer


def option(
    *names: str, help: str, metavar: str | None = None, parser: Callable[[str], Any] | None = None
) -> Any:
    """A Typer option whose help states its own default."""
    return typer.Option(*names, help=help, metavar=metavar, parser=parser, show_default=False)


Database = Annotated[Path, typer.Argument(metavar="DB", help="The crawl's SQLite file.", show_default=False)]
HtmlFile = Annotated[Path, typer.Argument(metavar="OUT.html", help="The file to write.", show_default=False)]
Json = Annotated[bool, option("--json", help="Print one JSON document.")]
Force = Annotated[bool, option("--force", help="Overwrite a file even if it is an input.")]
