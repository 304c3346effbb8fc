"""Turns a file's bytes, in whatever encoding, into UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

from adapters.errors import BadInput
from adapters.files.text import limits
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.source import Source

# UTF-32 stands before UTF-16, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# In UTF-16, an ASCII character has a high byte of zero and a low byte that is not.
_UTF16_SAMPLE_BYTES = 400
_LEAST_ZERO_HIGH_BYTES = 0.6
_MOST_ZERO_LOW_BYTES = 0.1

_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")

# Western text has accents among plain letters. Other scripts make runs of high bytes.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{3}"  # three high bytes in a row
    rb"|(?<![A-Za-z])[\xa1-\xff]{2}(?![A-Za-z])"  # two, with no letter beside them
    rb"|[\x81\x8d\x8f\x90\x9d\x00-\x08]"  # a byte that Windows-1252 text never has
)

_ADVICE = "Save it as UTF-8, or name its code page with --encoding (cp1252, cp1251, gbk, ...)."


def utf8_chunks(source: Source, encoding: str | None) -> Iterator[bytes]:
    """The source's text in UTF-8, without a byte-order mark. `encoding` is the one that the user named."""
    if source.workbook or source.parquet:
        raise Malformed("this list must be text. Save it as CSV.")

    start = next(source.chunks, b"")
    decoder = _Transcoder(_encoding_of(start, encoding), source.notes)

    yield decoder.convert(start.removeprefix(codecs.BOM_UTF8))
    yield from map(decoder.convert, source.chunks)
    yield decoder.convert(b"", final=True)


def whole_text(chunks: Iterable[bytes]) -> str:
    """Joins chunks of UTF-8, unless they are too many to hold in memory."""
    data = bytearray()
    for chunk in within_document_limit(chunks):
        data += chunk
    return data.decode()


def within_document_limit(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Passes on the chunks of a file that is to be held in memory, and refuses one that is too long."""
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > limits.DOCUMENT_BYTES:
            limit = f"{limits.DOCUMENT_BYTES // limits.MIB} MiB"
            raise Malformed(f"a file of this kind is read whole, and this one is past the limit of {limit}.")
        yield chunk


def count_lines(data: bytes) -> int:
    """Counts the line ends, whether they are those of Unix, Windows or the old Mac."""
    feeds = data.count(b"\n")
    if b"\r" not in data:
        return feeds
    return feeds + data.count(b"\r") - data.count(b"\r\n")


def _encoding_of(start: bytes, asked: str | None) -> str | None:
    """The encoding of a file that begins with `start`, or None if nothing tells it."""
    if asked and not _is_text_encoding(asked):
        raise BadInput(f"--encoding {quoted(asked)} is unknown. Try utf-8, utf-16, cp1252 or cp1251.")

    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name

    # "utf-16" leaves the order of the bytes open, so that is still to be found.
    if asked and codecs.lookup(asked).name != "utf-16":
        return asked

    utf16 = _unmarked_utf16(start)
    if utf16:
        return utf16

    declared = _declared_by_xml(start)
    return asked or declared


def _unmarked_utf16(start: bytes) -> str | None:
    """The kind of UTF-16 that the zeros in the first bytes point to, if any."""
    even = start[0:_UTF16_SAMPLE_BYTES:2]
    odd = start[1:_UTF16_SAMPLE_BYTES:2]
    if _is_mostly_ascii(high=even, low=odd):
        return "utf-16-be"
    if _is_mostly_ascii(high=odd, low=even):
        return "utf-16-le"
    return None


def _is_mostly_ascii(*, high: bytes, low: bytes) -> bool:
    high_is_zero = high.count(0) > len(high) * _LEAST_ZERO_HIGH_BYTES
    low_is_set = low.count(0) < len(low) * _MOST_ZERO_LOW_BYTES
    return high_is_zero and low_is_set


def _declared_by_xml(start: bytes) -> str | None:
    declaration = _XML_ENCODING.match(start)
    if declaration is None:
        return None

    name = declaration[1].decode()
    if not _is_text_encoding(name):
        raise Malformed(f"the declared encoding {quoted(name)} is unknown. {_ADVICE}", 1)
    if name.lower().startswith("utf"):
        return None  # editors change the encoding and leave "UTF-8" standing
    return name


def _is_text_encoding(name: str) -> bool:
    """Whether Python has a codec of this name for text, unlike `zlib` or `rot13`."""
    try:
        return "a,\n".encode(name).decode(name) == "a,\n"
    except (LookupError, ValueError):
        return False


class _Transcoder:
    """Converts one file's chunks to UTF-8, and counts its lines so that a fault can name one.

    With no encoding given, the first bytes that are not ASCII decide between UTF-8 and Windows-1252.
    """

    def __init__(self, encoding: str | None, notes: list[str]) -> None:
        self._name = encoding or "UTF-8"
        self._decoder = codecs.getincrementaldecoder(self._name)()
        self._undecided = encoding is None
        self._is_western = False
        self._notes = notes
        self._line = 1

    def convert(self, chunk: bytes, *, final: bool = False) -> bytes:
        converted = self._convert(chunk, final)
        self._line += count_lines(converted)
        return converted

    def _convert(self, chunk: bytes, final: bool) -> bytes:
        if self._is_western:
            return self._from_western(chunk)

        unfinished, _ = self._decoder.getstate()  # the part of a character that ended the last chunk
        data = unfinished + chunk
        if self._undecided and data.isascii():
            return chunk

        try:
            text = self._decoder.decode(chunk, final)
            if not text.isascii():
                self._undecided = False
            return text.encode()
        except UnicodeError as error:
            if self._undecided and _could_be_western(data):
                return self._switch_to_western(data)
            raise self._undecodable(data, error) from None

    def _switch_to_western(self, data: bytes) -> bytes:
        self._undecided = False
        self._is_western = True
        self._notes.append("not UTF-8, so read as Windows-1252 (--encoding names another)")
        return self._from_western(data)

    def _from_western(self, data: bytes) -> bytes:
        if _could_be_western(data):
            return data.decode("cp1252").encode()

        lines = enumerate(data.splitlines(), self._line)
        odd_line = next(number for number, line in lines if not _could_be_western(line))
        raise Malformed(f"the file seems to mix encodings. {_ADVICE}", odd_line)

    def _undecodable(self, data: bytes, error: UnicodeError) -> Malformed:
        sound = data[: getattr(error, "start", 0)]
        converted = sound.decode(self._name, "replace").encode(errors="replace")
        return Malformed(f"this is not {self._name} text. {_ADVICE}", self._line + count_lines(converted))


def _could_be_western(data: bytes) -> bool:
    """Whether the bytes look like Windows-1252, and none of them spell a character of UTF-8."""
    if _NOT_WESTERN.search(data):
        return False
    return data.decode(errors="ignore").isascii()
