"""Writes GraphML and GEXF piece by piece. networkx would build the whole document in memory first."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Literal

from adapters.files.text import escapes
from adapters.files.writers.network import OutputNetwork, Value, iso_time
from adapters.files.writers.packed import PackedTexts
from adapters.files.writers.tables import valued_edge_lines

TimeFormat = Literal["dateTime", "date"]
"""GEXF's words for times to the second, and for whole days."""

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TYPE_NAMES: dict[type, str] = {str: "string", int: "long", float: "double", bool: "boolean"}
_CHARACTER_REFERENCES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)


def graphml(network: OutputNetwork) -> Iterator[str]:
    ids = network.spelt(_xml_text)
    # igraph garbles an & in an id and looks for the node's name under "name", so the id is repeated there.
    columns = _columns(network.without_name_column())

    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name, kind in {"name": str, "label": str, **columns}.items():
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{_TYPE_NAMES[kind]}"/>\n'
    for name, kind in network.edge_columns.items():
        yield f'<key id="edge:{name}" for="edge" attr.name="{name}" attr.type="{_TYPE_NAMES[kind]}"/>\n'

    yield f'<graph edgedefault="{_direction(network)}">\n'
    for node, (_, values) in zip(ids, network.nodes(), strict=True):
        yield _graphml_node(node, _known_attributes(columns, values))
    yield from valued_edge_lines(
        network, ids, before='<edge source="', between='" target="', after=_graphml_edge_end
    )
    yield "</graph>\n</graphml>\n"


def _graphml_node(node: str, attributes: dict[str, str]) -> str:
    label = attributes.get("handle", node)
    attributes = {"name": node, "label": label, **attributes}
    data = "".join(f'<data key="{name}">{text}</data>' for name, text in attributes.items())
    return f'<node id="{node}">{data}</node>\n'


def _graphml_edge_end(attributes: Mapping[str, Value]) -> str:
    known = _known_attributes(attributes, list(attributes.values()))
    data = "".join(f'<data key="edge:{name}">{text}</data>' for name, text in known.items())
    return f'">{data}</edge>' if data else '"/>'


def gexf(network: OutputNetwork, time_format: TimeFormat = "dateTime") -> Iterator[str]:
    ids = network.spelt(_xml_text)
    columns = _columns(network)
    mode = f'mode="dynamic" timeformat="{time_format}"' if network.spans else 'mode="static"'

    yield _DECLARATION
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph {mode} defaultedgetype="{_direction(network)}">\n'

    yield from _gexf_attributes("node", columns)
    if network.edge_columns:
        yield from _gexf_attributes("edge", network.edge_columns)

    yield "<nodes>\n"
    for node, (_, values) in zip(ids, network.nodes(), strict=True):
        yield _gexf_node(node, _known_attributes(columns, values))
    yield "</nodes>\n"

    yield "<edges>\n"
    yield from _gexf_edges(network, ids, time_format)
    yield "</edges>\n</graph>\n</gexf>\n"


def _gexf_attributes(owner: str, columns: Mapping[str, type]) -> Iterator[str]:
    yield f'<attributes class="{owner}">\n'
    for name, kind in columns.items():
        yield f'<attribute id="{name}" title="{name}" type="{_TYPE_NAMES[kind]}"/>\n'
    yield "</attributes>\n"


def _gexf_values(attributes: dict[str, str]) -> str:
    values = "".join(f'<attvalue for="{name}" value="{text}"/>' for name, text in attributes.items())
    return f"<attvalues>{values}</attvalues>"


def _gexf_node(node: str, attributes: dict[str, str]) -> str:
    label = attributes.get("handle", node)
    return f'<node id="{node}" label="{label}">{_gexf_values(attributes)}</node>\n'


def _gexf_edges(network: OutputNetwork, ids: PackedTexts, time_format: TimeFormat) -> Iterator[str]:
    serial = count()
    for sources, targets in network.places():
        lines = []
        edges = zip(sources.tolist(), targets.tolist(), ids.take(sources), ids.take(targets), strict=True)
        for source, target, source_id, target_id in edges:
            opening = f'<edge id="{next(serial)}" source="{source_id}" target="{target_id}"'
            if network.spans or network.edge_columns:
                lines.append(f"{opening}>{_gexf_edge_body(network, source, target, time_format)}</edge>\n")
            else:
                lines.append(f"{opening}/>\n")
        yield "".join(lines)


def _gexf_edge_body(network: OutputNetwork, source: int, target: int, time_format: TimeFormat) -> str:
    attributes = _known_attributes(network.edge_columns, network.edge_values(source, target))
    body = _gexf_values(attributes) if attributes else ""
    if network.spans:
        body += _spells(network.spans(source, target), time_format)
    return body


def _spells(spans: Iterable[tuple[float, float]], time_format: TimeFormat) -> str:
    """Writes the periods in which an edge was there. In GEXF, an edge without any is always there."""
    spells = ""
    for start, end in spans:
        bounds = _bound("start", start, time_format) + _bound("end", end, time_format)
        if bounds:
            spells += f"<spell{bounds}/>"

    if not spells:
        return ""
    return f"<spells>{spells}</spells>"


def _bound(name: str, time: float, time_format: TimeFormat) -> str:
    """Writes one end of a period. An infinite end is left out, which leaves the period open."""
    if not math.isfinite(time):
        return ""

    text = iso_time(math.ceil(time))
    if time_format == "date":
        text, _, _ = text.partition("T")
    return f' {name}="{text}"'


def _direction(network: OutputNetwork) -> str:
    return "directed" if network.directed else "undirected"


def _columns(network: OutputNetwork) -> dict[str, type]:
    """The attributes' names come from the user's tables, so they need escaping as values do."""
    return {_xml_text(name): kind for name, kind in network.columns.items()}


def _known_attributes(names: Iterable[str], values: Sequence[Value]) -> dict[str, str]:
    return {name: _xml_text(value) for name, value in zip(names, values, strict=True) if value is not None}


def _xml_text(value: Value) -> str:
    if isinstance(value, str):
        return escapes.XML.apply(value).translate(_CHARACTER_REFERENCES)
    return str(value).lower()
