"""Reads the three XML formats for graphs: GraphML, GEXF and Cytoscape's XGMML."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from adapters.files.containers.xml_stream import TagAttributes, XmlStream
from adapters.files.graph import Draft
from adapters.files.readers.nodes import NodeAttributes, NodeTexts, name_accounts, prefer_names
from adapters.files.readers.records import EdgeRecords
from adapters.files.text import escapes, limits
from adapters.files.text.faults import quoted

OPENING = re.compile(rb"\s*<(?:\?xml|!--|!doctype|(?:\w+:)?(?:graphml|gexf|html|graph)[\s>])", re.IGNORECASE)

_FORMAT_BY_ROOT = {"graphml": "GraphML", "gexf": "GEXF", "graph": "XGMML"}
_EDGE_DIRECTION_ATTRIBUTE = {"GraphML": "directed", "GEXF": "type", "XGMML": "cy:directed"}
_MEANS_DIRECTED = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "mutual": False,
    "false": False,
    "0": False,
}

# igraph numbers the nodes n0, n1 and so on, and keeps their names under this key.
_IGRAPH_NAME_KEY = "v_name"


def read_markup(chunks: Iterable[bytes], notes: list[str], *, live: bool) -> Draft:
    reader = _MarkupReader(keeps_attributes=live)
    draft = reader.read(chunks)

    if reader.igraph_names and all(map(_is_igraph_id, draft.labels)):
        draft = prefer_names(draft, reader.igraph_names, notes)
    else:
        draft = replace(draft, labels=escapes.XML.restore_all(draft.labels))

    if live:
        return name_accounts(draft, reader.attributes, notes)
    return draft


def _is_igraph_id(label: str) -> bool:
    return label.startswith("n") and label[1:].isdecimal()


def _direction(stated: str | None, default: bool | None) -> bool | None:
    """Returns whether an attribute's value means directed, or `default` if it means nothing."""
    if not stated:
        return default
    return _MEANS_DIRECTED.get(stated.strip().lower(), default)


class _MarkupReader:
    """Builds a graph from a document's tags. The three formats are alike enough to share one reader."""

    def __init__(self, *, keeps_attributes: bool) -> None:
        self.igraph_names: NodeTexts = {}
        self.attributes: NodeAttributes = defaultdict(dict)

        self._stream = XmlStream(self._start_element, self._end_element)
        self._records = EdgeRecords()
        self._format = ""
        self._directed: bool | None = None
        self._has_seen_graph = False

        self._keeps_attributes = keeps_attributes
        self._attribute_names: dict[str, str] = {}  # by the key under which the nodes give their values
        self._has_igraph_names = False

        self._path: list[str] = []  # the open elements, the outermost first
        self._edge_defaults: list[bool | None] = []  # the direction of each open graph
        self._node = ""  # the latest

    def read(self, chunks: Iterable[bytes]) -> Draft:
        self._stream.parse(chunks)
        return self._records.draft(self._format, self._directed)

    def _start_element(self, tag: str, attributes: TagAttributes) -> None:
        name = tag.rpartition(":")[2].lower()
        parent = self._path[-1] if self._path else None
        self._path.append(name)
        if len(self._path) > limits.NESTING:
            raise self._stream.fault(f"elements are nested past the limit of {limits.NESTING} levels.")

        if name == "edge" and parent in ("graph", "edges"):
            self._add_edge(attributes)
        elif name == "node" and parent in ("graph", "nodes"):
            self._add_node(attributes)
        elif name == "graph":
            self._start_graph(attributes, is_root=parent is None)
        elif name == "hyperedge":
            raise self._stream.fault("hyperedges cannot be read. Export the graph with plain edges.")
        elif name in ("key", "attribute"):
            self._declare_attribute(name, attributes)
        elif name in ("data", "attvalue", "att"):
            self._start_value(name, attributes, parent)

        if parent is None:
            self._set_format(tag, name)

    def _end_element(self, _tag: str) -> None:
        name = self._path.pop()
        if name == "graph":
            self._edge_defaults.pop()
        elif name == "data":
            self._stream.send_text_to(None)

    def _set_format(self, tag: str, name: str) -> None:
        if name not in _FORMAT_BY_ROOT:
            message = f"this is {quoted(tag)} markup, not GraphML or GEXF. Is it the right file?"
            raise self._stream.fault(message)
        self._format = _FORMAT_BY_ROOT[name]

    def _start_graph(self, attributes: TagAttributes, *, is_root: bool) -> None:
        if is_root:  # as in XGMML
            stated = attributes.get("directed")
        else:
            stated = attributes.get("edgedefault") or attributes.get("defaultedgetype")

        is_nested = bool(self._edge_defaults)
        if is_nested:
            self._edge_defaults.append(_direction(stated, default=self._edge_defaults[-1]))
            return
        if self._has_seen_graph:
            raise self._stream.fault("a second graph begins. Save each in a file of its own.")

        self._has_seen_graph = True
        self._directed = _direction(stated, default=False if self._format == "GEXF" else None)
        self._edge_defaults.append(self._directed)

    def _add_node(self, attributes: TagAttributes) -> None:
        if not self._edge_defaults:
            return  # it stands outside any graph

        self._node = self._required(attributes, "id")
        self._records.add_node(self._node)
        if self._keeps_attributes and "label" in attributes:
            self.attributes["label"][self._node] = attributes["label"]

    def _add_edge(self, attributes: TagAttributes) -> None:
        if not self._edge_defaults:
            return  # it stands outside any graph

        source = self._required(attributes, "source")
        target = self._required(attributes, "target")
        stated = attributes.get(_EDGE_DIRECTION_ATTRIBUTE[self._format])
        self._records.add_edge(source, target, _direction(stated, self._edge_defaults[-1]))

    def _declare_attribute(self, element: str, attributes: TagAttributes) -> None:
        key = attributes.get("id", "")
        is_igraph_name = key == _IGRAPH_NAME_KEY and attributes.get("attr.name") == "name"
        if element == "key" and is_igraph_name:
            self._has_igraph_names = True
            return

        name = attributes.get("attr.name") or attributes.get("title")
        if name and attributes.get("for") != "edge":
            self._attribute_names.setdefault(key, name)

    def _start_value(self, element: str, attributes: TagAttributes, parent: str | None) -> None:
        """Takes a node's value for an attribute. GraphML has it as text, and the others inside the tag."""
        if self._has_igraph_names and attributes.get("key") == _IGRAPH_NAME_KEY:
            is_name_of_node = element == "data" and parent == "node"
            if is_name_of_node:
                self._collect_text(self.igraph_names)
                return

        if not self._keeps_attributes or "node" not in self._path[-3:]:
            return

        key = attributes.get("key") or attributes.get("for") or attributes.get("name", "")
        texts = self.attributes[self._attribute_names.get(key, key)]
        if element == "data":
            self._collect_text(texts)
        else:
            texts[self._node] = attributes.get("value", "")

    def _collect_text(self, texts: NodeTexts) -> None:
        self._stream.send_text_to(partial(self._append_text, texts))

    def _append_text(self, texts: NodeTexts, piece: str) -> None:
        text = texts.get(self._node, "") + piece
        if len(text) > limits.LINE_BYTES:
            raise self._stream.fault(f"a name is longer than the limit of {limits.LINE_BYTES:,} bytes.")
        texts[self._node] = text

    def _required(self, attributes: TagAttributes, name: str) -> str:
        value = attributes.get(name)
        if not value:
            raise self._stream.fault(f"this {self._path[-1]} has no {name}. Add one.")
        return value
