"""Parses XML as a stream, straight from expat, so that entities and oversized parts can be refused."""

from collections.abc import Callable, Iterable
from xml.parsers import expat

from adapters.files.text import limits
from adapters.files.text.faults import Malformed

TagAttributes = dict[str, str]


class XmlStream:
    """Calls a function at each tag that opens or closes, and knows the line that it has reached."""

    def __init__(self, on_start: Callable[[str, TagAttributes], None], on_end: Callable[[str], None]) -> None:
        self._skipped_lines = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = on_start
        self._parser.EndElementHandler = on_end
        self._parser.EntityDeclHandler = self._refuse_declaration
        self._parser.AttlistDeclHandler = self._refuse_declaration

    def parse(self, chunks: Iterable[bytes]) -> None:
        try:
            self._feed(chunks)
        except expat.ExpatError as error:
            cause = f"the XML is broken or cut short ({expat.ErrorString(error.code)}). Export it again."
            raise Malformed(cause, error.lineno + self._skipped_lines) from None

    def send_text_to(self, on_text: Callable[[str], None] | None) -> None:
        """Has the text between tags passed to a function from now on, or dropped if that is None."""
        self._parser.CharacterDataHandler = on_text

    def fault(self, message: str) -> Malformed:
        """Returns an error that names the current line."""
        return Malformed(message, self._parser.CurrentLineNumber + self._skipped_lines)

    def _feed(self, chunks: Iterable[bytes]) -> None:
        bytes_fed = 0
        for chunk in chunks:
            if not bytes_fed:
                chunk = self._skip_leading_space(chunk)
            self._parser.Parse(chunk, False)
            bytes_fed += len(chunk)

            unfinished_bytes = bytes_fed - self._parser.CurrentByteIndex
            if unfinished_bytes > limits.XML_TAG_BYTES:
                raise self.fault(f"a tag is longer than the limit of {limits.XML_TAG_BYTES:,} bytes.")
        self._parser.Parse(b"", True)

    def _skip_leading_space(self, chunk: bytes) -> bytes:
        """Drops the blank lines that people paste above the declaration, where XML allows nothing."""
        rest = chunk.lstrip()
        self._skipped_lines += chunk.count(b"\n", 0, len(chunk) - len(rest))
        return rest

    def _refuse_declaration(self, *_declaration: object) -> None:
        raise self.fault("XML entity and attribute declarations are not expanded. Remove the DOCTYPE.")
