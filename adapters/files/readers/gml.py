"""Reads GML as a stream. networkx's reader would refuse repeated edges, repeated labels and accents."""

import html
import re
import sys
from collections.abc import Iterator

from adapters.files.graph import Draft
from adapters.files.readers.nodes import NodeTexts, name_accounts, prefer_names
from adapters.files.readers.records import EdgeRecords
from adapters.files.text import limits
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines

Fields = dict[str, str]
"""The keys and values between one pair of brackets."""

OPENING = re.compile(r'(?:\s*(?:Creator|Version|comment)\s+(?>"[^"]*"|\S+))*\s*graph\s*\[', re.IGNORECASE)

_TOKEN = re.compile(
    r"""
      "[^"]*"?      # a string, which may go on in the next line
    | [\[\]]
    | \#.*          # a comment
    | [^\s\[\]"]+   # a key or a number
    """,
    re.VERBOSE,
)
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:#(?P<decimal>[0-9]{1,7})|#[xX](?P<hex>[0-9a-fA-F]{1,6})|\w+);")
_SURROGATES = range(0xD800, 0xE000)

_NAME_KEYS = ("label", "name", "handle", "acct", "did", "url", "uri")
_WANTED_KEYS = ("id", *_NAME_KEYS, "source", "target", "directed")
_WANTED_PATHS = (["graph"], ["graph", "node"], ["graph", "edge"])


def read_gml(lines: Lines, notes: list[str], *, live: bool) -> Draft:
    reader = _GmlReader(lines)
    draft = reader.read()

    if live:  # Cytoscape repeats the number as the label, and keeps the account in `name`
        attributes = {key: reader.node_texts(key) for key in _NAME_KEYS}
        named = name_accounts(draft, attributes, notes)
        if named is not draft:
            return named
    return prefer_names(draft, reader.names(), notes)


class _GmlReader:
    """Builds a graph from the blocks of a GML file, in which edges may come before their nodes."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._records = EdgeRecords()
        self._nodes: dict[str, Fields] = {}
        self._early_mentions: dict[str, int] = {}  # the line of each id that an edge was first to name
        self._directed: bool | None = None

    def read(self) -> Draft:
        for kind, fields in _blocks(self._lines):
            if kind == "graph":
                self._end_graph(fields)
            elif kind == "node":
                self._add_node(fields)
            else:
                self._add_edge(fields)

        self._refuse_undeclared_nodes()
        return self._records.draft("GML", self._directed)

    def node_texts(self, key: str) -> NodeTexts:
        return {node: fields.get(key, "") for node, fields in self._nodes.items()}

    def names(self) -> NodeTexts:
        """Returns the labels if every node has one. Otherwise a node's `name` goes before its label."""
        if all("label" in fields for fields in self._nodes.values()):
            return self.node_texts("label")
        return {node: fields.get("name") or fields.get("label", "") for node, fields in self._nodes.items()}

    def _end_graph(self, fields: Fields) -> None:
        if self._directed is not None:
            raise Malformed("a second graph ends here. Save each in a file of its own.", self._lines.number)
        self._directed = fields.get("directed", "0").lower() in ("1", "true")

    def _add_node(self, fields: Fields) -> None:
        node = self._required(fields, "id", "node")
        if node in self._nodes:
            raise Malformed(f"two nodes have the id {quoted(node)}. Change one.", self._lines.number)

        self._nodes[node] = fields
        self._records.add_node(node)

    def _add_edge(self, fields: Fields) -> None:
        source = self._required(fields, "source", "edge")
        target = self._required(fields, "target", "edge")
        for node in (source, target):
            if node not in self._records.ids:
                self._early_mentions[node] = self._lines.number
        self._records.add_edge(source, target)

    def _refuse_undeclared_nodes(self) -> None:
        if not self._nodes:
            return  # a file of edges alone need not declare them

        for node, line in self._early_mentions.items():
            if node not in self._nodes:
                raise Malformed(f"no node has the id {quoted(node)}. Add it or remove the edge.", line)

    def _required(self, fields: Fields, key: str, kind: str) -> str:
        if not fields.get(key):
            raise Malformed(f"the {kind} that ends here has no {key}. Add one.", self._lines.number)
        return fields[key]


def _blocks(lines: Lines) -> Iterator[tuple[str, Fields]]:
    """Yields each graph, node and edge as its bracket closes, with those of its fields that we use."""
    path: list[str] = []  # the keys of the open blocks, the outermost first
    open_fields: list[Fields] = [{}]
    tokens = _tokens(lines)

    for token in tokens:
        if token == "]" and path:
            fields = open_fields.pop()
            if path in _WANTED_PATHS:
                yield path[-1], fields
            path.pop()
            continue

        value = next(tokens, "]")
        if not _KEY.fullmatch(token) or value == "]":
            raise Malformed(f"expected a key and a value at {quoted(token)}. Correct the file.", lines.number)

        key = token.lower()
        if value == "[":
            path.append(key)
            open_fields.append({})
            if len(path) > limits.NESTING:
                raise Malformed(f"lists are nested past the limit of {limits.NESTING} levels.", lines.number)
        elif key in _WANTED_KEYS:
            open_fields[-1][key] = _unquoted(value)

    if path:
        raise Malformed("the file ends before its last ] and seems cut short. Fetch it again.", lines.number)


def _unquoted(value: str) -> str:
    if not value.startswith('"'):
        return value
    return _ENTITY.sub(_character_of, value[1:-1])


def _character_of(entity: re.Match[str]) -> str:
    """Decodes an entity. `html.unescape` is kept from numbers, some of which it changes or drops."""
    if entity["decimal"]:
        code = int(entity["decimal"])
    elif entity["hex"]:
        code = int(entity["hex"], 16)
    else:
        return html.unescape(entity[0])

    if code in _SURROGATES or code > sys.maxunicode:
        return entity[0]
    return chr(code)


def _tokens(lines: Lines) -> Iterator[str]:
    for line in lines:
        tokens = _TOKEN.findall(line.lstrip(BLANKS))
        while tokens and _is_open_string(tokens[-1]):
            string, rest_of_line = _finish_string(tokens.pop(), lines)
            yield from tokens
            yield string
            tokens = _TOKEN.findall(rest_of_line)

        for token in tokens:
            if not token.startswith(("#", "```")):
                yield token


def _is_open_string(token: str) -> bool:
    return token.startswith('"') and token.count('"') == 1


def _finish_string(start: str, lines: Lines) -> tuple[str, str]:
    """Reads on to the closing quote. Returns the whole string, and what follows it on its last line."""
    first_line = lines.number
    parts = [start]
    size = len(start)

    for line in lines:
        text, quote, rest = line.partition('"')
        parts.append(text + quote)
        size += len(text)
        if size > limits.LINE_BYTES:
            break
        if quote:
            return "".join(parts), rest
    raise Malformed("a quote opens here and is not closed. Close it.", first_line)
