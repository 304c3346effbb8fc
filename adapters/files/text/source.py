"""Opens a file, packed or not, as a stream of bytes of bounded size."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from adapters.errors import BadInput
from adapters.files.text import archives, limits
from adapters.files.text.faults import Malformed, cause_of, check_unpacked
from adapters.text import printable

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
"""The packings that are written as well as read."""

_FIRST_CHUNK = 1 << 16
_CHUNK = 2 * limits.MIB

_Unpack = Callable[[IO[bytes]], Any]

# How each kind of file begins. The keys of `_PACKINGS` are patterns.
_SIGNATURE_BYTES = 10
_PACKINGS: dict[bytes, _Unpack] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh.(?:1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
    rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18": zstd.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PARQUET = b"PAR1\x15"
_FOREIGN_FORMATS = {
    b"SQLite format 3": "a database. `outprobe export` turns a crawl into a graph file",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .xlsx or CSV, with no password",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"%PDF-": "a PDF document. Give a graph file",
    b"version https://git-lfs": "a Git LFS pointer, not the file itself. Fetch that with `git lfs pull`",
    b"/annex/objects/": "a git-annex pointer, not the file itself. Fetch that with `git annex get`",
    b"{\\rtf": "rich text. Save it as plain text",
}

# Office documents are zip archives, which are told apart by the files in them.
_WORKBOOK_PARTS = {"xl/workbook.xml", "content.xml"}
_OFFICE_PART = "[Content_Types].xml"

_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_PACKED_TWICE = "this is packed twice. Unpack it first."


@dataclass
class Source:
    """An opened file, with any packing and any archive around it taken off."""

    name: str
    chunks: Iterator[bytes]
    notes: list[str] = field(default_factory=list)
    """What was assumed or skipped in reading, for the user to check."""
    workbook: IO[bytes] | None = None
    """The whole file if it is a workbook, which cannot be read in chunks."""
    parquet: IO[bytes] | None = None
    """The whole file if it is Parquet, which cannot be read in chunks."""
    packed: int = 0
    """The size on disk of an archive, a workbook or a Parquet file, which bounds what it may unpack to."""
    nodes: "Source | None" = None
    """A table of nodes in the same archive."""

    @property
    def suffix(self) -> str:
        """The suffix of the format in lower case: `.csv` for `edges.CSV.gz`."""
        suffix, _ = split_suffixes(self.name.lower().removesuffix(".zst"))
        return suffix


def split_suffixes(name: str) -> tuple[str, str]:
    """The suffixes of the format and of the packing, either of which may be empty."""
    path = PurePosixPath(name.lower())
    if path.suffix in PACKED_SUFFIXES:
        return PurePosixPath(path.stem).suffix, path.suffix
    return path.suffix, ""


@contextmanager
def open_source(path: Path | str) -> Iterator[Source]:
    """Opens a file for a `with` block. Any fault of the file in that block is raised as `BadInput`."""
    name = printable(path)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(Path(path).open("rb"))
            yield _Unpacker(file, stack).open(Path(path).name)
    except Malformed as fault:
        place = name if fault.line is None else f"{name}, line {fault.line}"
        raise BadInput(f"{place}: {fault}") from None
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.strerror:
            raise BadInput(f"Cannot read {name}: {error.strerror}. Check the path.") from error
        cause = cause_of(error)
        raise BadInput(f"{name} is damaged or cut short ({cause}). Fetch or pack it again.") from error


class _Unpacker:
    """Takes the packing and the archive off one file.

    It goes by the first bytes and not by the name, since browsers unpack a download and keep its name.
    """

    def __init__(self, file: io.BufferedReader, stack: ExitStack) -> None:
        self._file = file
        self._stack = stack
        self._is_packed = False
        self._in_archive = False
        self._size_on_disk = 0
        self._notes: list[str] = []

    def open(self, name: str) -> Source:
        unpack = _packing(self._file.peek(_SIGNATURE_BYTES))
        if unpack is None:
            return self._identify(name, _chunks(self._file))

        self._is_packed = True
        stream = self._stack.enter_context(unpack(self._file))
        chunks = self._within_limits(_chunks(stream))

        # Unpacking is far quicker than parsing, so running ahead refuses a bomb before any of it is parsed.
        ahead = list(islice(chunks, limits.UNPACKED_FREE_BYTES // _CHUNK + 2))
        return self._identify(name, chain(ahead, chunks))

    def _within_limits(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        unpacked = 0
        for chunk in chunks:
            unpacked += len(chunk)
            packed = self._file.tell() if self._file.seekable() else unpacked  # a pipe does not tell
            check_unpacked(unpacked, packed)
            yield chunk

    def _identify(self, name: str, chunks: Iterator[bytes]) -> Source:
        """The source that unpacked bytes hold: a text, a workbook, Parquet, or a file of an archive."""
        start = next(chunks, b"")
        source = Source(name, chain([start], chunks), self._notes)

        if archives.is_tar(start) and not self._in_archive:
            return self._from_tar(source)
        if start.startswith(_ZIP):
            return self._from_zip(source)
        if start.startswith(_PARQUET):
            source.parquet = self._seekable(source)
            return source

        _refuse_unreadable(start)
        return source

    def _seekable(self, source: Source) -> IO[bytes]:
        """The source's bytes as a file in which one can seek. It also sets `source.packed`."""
        whole: IO[bytes] = self._file
        if self._is_packed or not whole.seekable():
            whole = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            whole.writelines(source.chunks)

        if not self._size_on_disk:
            on_disk = self._file if self._file.seekable() else whole
            self._size_on_disk = on_disk.seek(0, io.SEEK_END)
        source.packed = self._size_on_disk

        whole.seek(0)
        return whole

    def _from_tar(self, source: Source) -> Source:
        whole = self._seekable(source)
        try:
            archive = self._stack.enter_context(tarfile.TarFile(fileobj=whole))
            return self._from_entries(archives.tar_entries(archive, source.packed))
        except (ValueError, OverflowError, MemoryError, RecursionError) as error:
            raise tarfile.ReadError("a file's header makes no sense") from error

    def _from_zip(self, source: Source) -> Source:
        whole = self._seekable(source)
        try:
            archive = self._stack.enter_context(zipfile.ZipFile(whole))
        except (RuntimeError, ValueError) as error:
            raise zipfile.BadZipFile(error) from error

        names = set(archive.namelist())
        if names & _WORKBOOK_PARTS:
            source.workbook = whole
            return source
        if _OFFICE_PART in names:
            raise Malformed("this is an Office document. Save it as plain text, or a workbook as .xlsx.")
        if self._is_packed:
            raise Malformed(_PACKED_TWICE)
        return self._from_entries(archives.zip_entries(archive, source.packed))

    def _from_entries(self, entries: Iterator[archives.ArchiveEntry]) -> Source:
        self._is_packed = True
        self._in_archive = True

        edges, nodes = archives.choose(entries, self._notes)
        source = self._open_entry(edges)
        if nodes is not None:
            source.nodes = self._open_entry(nodes)
        return source

    def _open_entry(self, entry: archives.ArchiveEntry) -> Source:
        stream = self._stack.enter_context(entry.open())
        return self._identify(entry.name, _chunks(stream))


def _packing(start: bytes) -> _Unpack | None:
    """The function that unpacks a file that begins with these bytes, if it is packed."""
    for signature, unpack in _PACKINGS.items():
        if re.match(signature, start):
            return unpack
    return None


def _refuse_unreadable(start: bytes) -> None:
    if archives.is_tar(start) or _packing(start):
        raise Malformed(_PACKED_TWICE)

    for signature, description in _FOREIGN_FORMATS.items():
        if start.startswith(signature):
            raise Malformed(f"this is {description}.")


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream's bytes. The first chunk is small, since it is searched to tell the format."""
    chunk = stream.read(_FIRST_CHUNK)
    while chunk:
        yield chunk
        chunk = stream.read(_CHUNK)
