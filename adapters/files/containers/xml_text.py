"""Parses XML that holds records, such as a directory, a feed or OPML, into the values that JSON has."""

import re
from collections.abc import Iterable
from typing import Any

from adapters.files.containers.fields import OWN_TEXT
from adapters.files.containers.xml_stream import TagAttributes, XmlStream
from adapters.files.text import limits
from adapters.files.text.decoding import within_document_limit

_SUFFIXES = (".xml", ".rss", ".atom", ".opml")
_RECORD_ROOTS = ("rss", "feed", "opml")
_GRAPH_ROOTS = ("graphml", "gexf", "graph")
_PAGE_ROOTS = ("html", "head", "body", "div", "table", "ul", "ol", "p")

# `<field name="did">` says what `<did>` would.
_NAMED_TAGS = ("field", "column", "binding", "property")

# A feed with one entry is still a list of entries.
_ENTRY_TAGS = ("item", "entry")

_DECLARATION = re.compile(r"\s*+<\?xml")
_ROOT = re.compile(
    r"""
    \s*+ (?: (?: <!-- (?> .*? (?:-->|\Z) ) | <[?!] ) [^<]*+ )*+     # comments and declarations
    < (?: [\w.-]++ : )? (?P<name> [\w.-]++ ) (?: [\s>] | /> )
    """,
    re.DOTALL | re.VERBOSE,
)

_Children = dict[str, list[Any]]


def begins_xml_records(start: str, suffix: str) -> bool:
    """Whether a text that begins with `start` is XML, and neither a graph's format nor a web page."""
    root = _ROOT.match(start)
    if root is None:
        return False

    name = root["name"].lower()
    if name in _GRAPH_ROOTS or name in _PAGE_ROOTS:
        return False
    return name in _RECORD_ROOTS or suffix in _SUFFIXES or bool(_DECLARATION.match(start))


def parse_xml(chunks: Iterable[bytes]) -> Any:
    """The document as an object. An element's attributes and children alike become its fields."""
    return _XmlTree().read(within_document_limit(chunks))


class _OpenElement:
    """An element whose end has not been reached, with what it holds so far."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.children: _Children = {}
        self.texts: list[str] = []

    def content(self) -> _Children | str | None:
        text = "".join(self.texts).strip()
        if not self.children:
            return text or None
        if text:
            return {OWN_TEXT: [text], **self.children}
        return self.children


class _XmlTree:
    """Builds the values of one document from its tags."""

    def __init__(self) -> None:
        self._stream = XmlStream(self._start, self._end)
        self._stream.send_text_to(self._add_text)
        self._open = [_OpenElement("")]
        self._repeated = set(_ENTRY_TAGS)

    def read(self, chunks: Iterable[bytes]) -> Any:
        self._stream.parse(chunks)
        return self._finished(self._open[0].children)

    def _start(self, tag: str, attributes: TagAttributes) -> None:
        if len(self._open) > limits.NESTING:
            raise self._stream.fault(f"elements are nested past the limit of {limits.NESTING} levels.")

        element = _OpenElement(tag)
        if tag in _NAMED_TAGS and "name" in attributes:
            element.name = attributes.pop("name")

        for name, text in attributes.items():
            if not name.startswith(("xmlns", "xml:")):
                element.children[name] = [text]
        self._open.append(element)

    def _add_text(self, text: str) -> None:
        self._open[-1].texts.append(text)

    def _end(self, _tag: str) -> None:
        element = self._open.pop()

        # A record inside one of its own kind, as in the folders of an outline, is one more record beside it.
        parent = next(holder for holder in reversed(self._open) if self._may_hold(holder, element))
        siblings = parent.children.setdefault(element.name, [])
        siblings.append(element.content())
        if len(siblings) > 1:
            self._repeated.add(element.name)

    def _may_hold(self, holder: _OpenElement, element: _OpenElement) -> bool:
        return holder.name != element.name or not element.children or holder is self._open[0]

    def _finished(self, content: Any) -> Any:
        """Leaves a list only under the names that are repeated somewhere, so all records have one shape."""
        if not isinstance(content, dict):
            return content

        for name, entries in content.items():
            finished = list(map(self._finished, entries))
            content[name] = finished if name in self._repeated else finished[0]
        return content
