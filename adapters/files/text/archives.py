"""Finds the graph among the files of a zip or tar archive."""

import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from adapters.files.text import limits
from adapters.files.text.faults import Malformed, check_unpacked
from adapters.text import printable

_TAR_MAGIC = (b"ustar\0", b"ustar ")
_TAR_MAGIC_AT = 257
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile's others may take any memory

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_LEGAL_FILES = ("license", "licence", "citing", "citation")
_EDGE_FILE = re.compile(
    r"^out\."  # KONECT's out.NAME
    r"|(?<![a-z])(?:edges|edge_?list|links)(?![a-z])"  # such as Netzschleuder's edges.csv
    r"|\.(?:graphml|gexf|gml|gdf|mtx|net)$"
)
_NODE_FILE = re.compile(r"(?<![a-z])(?:nodes|vertices)\.[ct]sv$")


class ArchiveEntry(NamedTuple):
    """One entry of a zip or tar archive, and the way to open it."""

    path: str
    """Empty for a folder, a link, or anything else that is no file."""
    open: Callable[[], IO[bytes]]

    @property
    def name(self) -> str:
        """The last part of the path, in lower case."""
        return PurePosixPath(self.path).name.lower()


def is_tar(start: bytes) -> bool:
    """Whether the first bytes are a tar header. Its padding tells it from a text that says "ustar"."""
    is_padded = b"\0" in start[:_TAR_MAGIC_AT]
    return is_padded and start.startswith(_TAR_MAGIC, _TAR_MAGIC_AT)


def zip_entries(archive: zipfile.ZipFile, packed: int) -> Iterator[ArchiveEntry]:
    for info in archive.infolist():
        path = "" if info.filename.endswith("/") else info.filename
        yield ArchiveEntry(path, partial(open_zipped, archive, info, packed))


def tar_entries(archive: tarfile.TarFile, packed: int) -> Iterator[ArchiveEntry]:
    for info in archive:
        path = info.name if info.isfile() else ""
        yield ArchiveEntry(path, partial(_open_tarred, archive, info, packed))


def open_zipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo, packed: int) -> IO[bytes]:
    """Opens one file of a zip archive of `packed` bytes, if it unpacks within the limits."""
    check_unpacked(info.file_size, min(info.compress_size, packed))
    if info.compress_type not in _BOUNDED_METHODS:
        raise _unusual_zip()

    try:
        return archive.open(info)
    except (RuntimeError, ValueError) as error:
        raise _unusual_zip() from error


def _unusual_zip() -> Malformed:
    return Malformed("the archive is encrypted or packed in an unusual way. Unpack it first.")


def _open_tarred(archive: tarfile.TarFile, info: tarfile.TarInfo, packed: int) -> IO[bytes]:
    check_unpacked(info.size, packed)  # a sparse file may be far larger than its archive
    return tarfile.ExFileObject(archive, info)


def choose(entries: Iterator[ArchiveEntry], notes: list[str]) -> tuple[ArchiveEntry, ArchiveEntry | None]:
    """The file to read, and any table of nodes that lies beside it."""
    files = _data_files(entries)
    if len(files) == 1:
        return files[0], None

    edges = _only_match(_EDGE_FILE, files)
    if edges is None:
        names = printable(", ".join(file.path for file in files), 120) or "none"
        raise Malformed(f"cannot tell which file to read: the archive holds {names}. Unpack it and name one.")

    notes.append(f"read {printable(edges.path, 80)}, of the archive's {len(files):,} files")
    return edges, _only_match(_NODE_FILE, files)


def _data_files(entries: Iterator[ArchiveEntry]) -> list[ArchiveEntry]:
    """The files that may hold a graph. A README or a licence counts only if there is nothing else."""
    listing = list(islice(entries, limits.ARCHIVE_MEMBERS + 1))
    if len(listing) > limits.ARCHIVE_MEMBERS:
        raise Malformed(
            f"the archive is past the limit of {limits.ARCHIVE_MEMBERS:,} files. Unpack it first."
        )

    files = [entry for entry in listing if not _is_clutter(entry)]
    data = [file for file in files if not _is_documentation(file)]
    return data or files


def _only_match(pattern: re.Pattern[str], files: list[ArchiveEntry]) -> ArchiveEntry | None:
    matches = [file for file in files if pattern.search(file.name)]
    return matches[0] if len(matches) == 1 else None


def _is_clutter(entry: ArchiveEntry) -> bool:
    """Whether it is no file, or one that an operating system added unasked."""
    if not entry.name:
        return True
    if entry.name.startswith(".") or entry.name in _SYSTEM_FILES:
        return True
    return "__MACOSX" in PurePosixPath(entry.path).parts


def _is_documentation(file: ArchiveEntry) -> bool:
    return "readme" in file.name or file.name.startswith(_LEGAL_FILES)
