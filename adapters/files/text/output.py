"""Writes files whole or not at all."""

import bz2
import gzip
import io
import lzma
import os
import secrets
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO

from adapters.errors import BadInput
from adapters.files.text.source import split_suffixes
from adapters.text import printable

_SUFFIX_CHARACTERS = 16
_GZIP_LEVEL = 6
_XZ_PRESET = 3
_ZIP_PERMISSIONS = 0o644 << 16  # a zip keeps the Unix mode in the upper half of a member's attributes


@contextmanager
def atomic_output(path: Path | str) -> Iterator[Path]:
    """Gives a temporary path to write to, which replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    suffix = target.suffix[:_SUFFIX_CHARACTERS]  # some writers choose their format by it
    temporary = target.parent / f".partial-{secrets.token_hex(6)}{suffix}"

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


@contextmanager
def open_text(path: Path, name: str) -> Iterator[TextIO]:
    """Opens `path` for UTF-8 text, packed as the suffix of `name` asks. Equal text gives equal bytes."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("wb"))
        stream = _packing_stream(file, name, stack)
        yield stack.enter_context(io.TextIOWrapper(stream, "utf-8", newline=""))


def refuse_packing(name: str, format: str) -> None:
    """Refuses a name that asks for packing, for a format that is packed by itself."""
    _, packing = split_suffixes(name)
    if packing:
        raise BadInput(f"{format} is packed already. Leave {packing} off {printable(name)}.")


def _packing_stream(file: IO[bytes], name: str, stack: ExitStack) -> Any:
    """A stream that packs what it is given into `file`, or `file` itself if `name` asks for no packing."""
    _, packing = split_suffixes(name)
    if packing == ".gz":
        return gzip.GzipFile("", "wb", compresslevel=_GZIP_LEVEL, fileobj=file, mtime=0)
    if packing == ".bz2":
        return bz2.BZ2File(file, "wb")
    if packing == ".xz":
        return lzma.LZMAFile(file, "wb", preset=_XZ_PRESET)
    if packing == ".zip":
        member = zipfile.ZipInfo(name[: -len(packing)])
        member.compress_type = zipfile.ZIP_DEFLATED
        member.external_attr = _ZIP_PERMISSIONS
        archive = stack.enter_context(zipfile.ZipFile(file, "w"))
        return archive.open(member, "w", force_zip64=True)
    return file


def _check_target(path: Path) -> None:
    if not path.parent.is_dir():
        raise BadInput(f"The folder {printable(path.parent)} does not exist. Create it or choose another.")

    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise BadInput(f"{printable(path)} is {kind}. Give the name of a file to write.")
