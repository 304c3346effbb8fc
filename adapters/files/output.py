"""Writes files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adapters.errors import BadInput
from adapters.text import printable


@contextmanager
def atomic_output(path: Path | str) -> Iterator[Path]:
    """Gives a temporary path to write to, which replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    # The suffix is kept for writers that choose a format by it.
    temporary = target.parent / f".partial-{secrets.token_hex(6)}{target.suffix[:16]}"
    try:
        _check_target(Path(path))
        temporary.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    except OSError as error:
        cause = printable(error.strerror or error)
        raise BadInput(f"Cannot write {printable(path)}: {cause}. Choose another place.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _check_target(path: Path) -> None:
    if not path.parent.is_dir():
        raise BadInput(f"The folder {printable(path.parent)} does not exist. Create it or choose another.")
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise BadInput(f"{printable(path)} is {kind}. Give the name of a file to write.")
