"""Checks a file that is about to be written. It loads quickly, so the commands import it at once."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from adapters.errors import BadInput
from adapters.text import printable

HTML_SUFFIXES = (".html", ".htm")


class _AbandonWrite(Exception):
    """Raised to leave `atomic_output` before it replaces anything."""


def check_output(
    path: Path | None,
    inputs: Iterable[Path | None],
    suffixes: Sequence[str] = (),
    *,
    outputs: Iterable[Path | None] = (),
    force: bool = False,
) -> None:
    """Refuses, before any work, a file that cannot be written or that would replace something of value.

    A database among `inputs` brings the files that it was given. `outputs` are the command's others.
    """
    from crawler.store import is_database
    from crawler.store.inputs import inputs_of, protect_inputs, same_file

    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise BadInput(f"Cannot write {printable(path)} in that format. End it in {' or '.join(suffixes)}.")
    _check_writable(path)

    if any(same_file(path, other) for other in outputs if other):
        raise BadInput(f"{printable(path)} is named twice, and would be overwritten. Choose another name.")
    if is_database(path):
        raise BadInput(f"{printable(path)} is a crawl's database, and would be lost. Choose another name.")
    for each in filter(None, inputs):
        protected = inputs_of(each) if is_database(each) else [each]
        protect_inputs(path, protected, force=force)


def _check_writable(path: Path) -> None:
    """Begins to write the file and gives up, so that it fails now if it would fail later."""
    from adapters.files import atomic_output

    with suppress(_AbandonWrite), atomic_output(path):
        raise _AbandonWrite
