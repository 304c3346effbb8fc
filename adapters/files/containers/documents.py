"""Finds the tables in a parsed document of JSON, YAML or XML.

One rule serves them all. The rows are the entries of the outermost collection, whatever objects wrap it.
A collection is a list of records, or an object whose keys are ids. The columns are the records' fields.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from adapters.files.containers.fields import OWN_TEXT, path_to
from adapters.files.containers.keyed import (
    captioned_accounts,
    has_column_names,
    holds_neighbours,
    is_surely_keyed,
    table_by_key,
)
from adapters.files.containers.node_link import has_nodes_and_edges, read_node_link
from adapters.files.containers.records import SAMPLED_RECORDS, from_sequence, is_list_of
from adapters.files.tables import headers, words
from adapters.files.tables.table import Bundle, Table, table_of
from adapters.files.tables.values import kind
from adapters.files.text.faults import listed, quoted

XML = "XML"

# In an object with an id of its own, such as one saved post, these lists only describe that object.
_ID_KEYS = {"id", "did", "uri"}
_PARTS_OF_RECORD = {
    "attachment",
    "emojis",
    "fields",
    "labels",
    "media_attachments",
    "mentions",
    "roles",
    "tag",
    "tags",
}

_WIDEST_EDGE = 3  # two ends and a weight
_MOST_RECORD_FIELDS = 9


class _Collection(NamedTuple):
    """A collection inside a document, with the place where it was found."""

    path: str
    depth: int
    size: int
    bundle: Bundle

    @property
    def names(self) -> set[str]:
        return set(self.bundle.tables[0].names or ())


def from_document(format: str, document: Any, notes: list[str]) -> Bundle:
    """The tables in a whole document. A single value or an empty object holds none."""
    if isinstance(document, list):
        return _from_list(format, document, notes)
    if not isinstance(document, dict) or not document:
        return Bundle([])

    # XML's one key is its root element, which is no id and no column.
    if format != XML:
        whole = read_node_link(format, document) or _from_object(format, document, is_wrapped=False)
        if whole is not None:
            return whole
        if all(holds_neighbours(key, value) for key, value in document.items()):
            return _without_collection(format, document)

    collections = list(_collections_in(format, document, "", 1))
    if collections:
        return _from_outermost(collections, notes)
    return _without_collection(format, document)


def _collections_in(format: str, holder: dict[str, Any], parent: str, depth: int) -> Iterator[_Collection]:
    """Searches an object, and the objects in it, but never the inside of a collection."""
    inner = {key: value for key, value in holder.items() if value and isinstance(value, list | dict)}
    if not inner or headers.sure_pair(list(holder)):
        return  # the two ends of an edge belong together

    is_record = not _ID_KEYS.isdisjoint(holder)
    for key, value in inner.items():
        if is_record and key in _PARTS_OF_RECORD:
            continue

        path = path_to(parent, key)
        bundle = _from_inner(format, value)
        if bundle is not None:
            _name_table(bundle.tables[0], path, key)
            yield _Collection(path, depth, len(value), bundle)
        elif isinstance(value, dict):
            yield from _collections_in(format, value, path, depth + 1)


def _from_inner(format: str, value: list[Any] | dict[str, Any]) -> Bundle | None:
    """The tables of a value inside a document, if it is a collection."""
    if isinstance(value, list):
        record_count = sum(isinstance(entry, list | dict) for entry in value)
        return from_sequence(format, value) if 2 * record_count > len(value) else None

    if has_nodes_and_edges(value):
        return read_node_link(format, value)
    if is_surely_keyed(value) or _has_columns_of_ends(value):
        return _from_object(format, value, is_wrapped=True)
    return None


def _has_columns_of_ends(holder: dict[str, Any]) -> bool:
    """Whether the object has lists such as `from` and `to`. Lists of `followers` are one node's fields."""
    if not is_list_of(list, list(holder.values())):
        return False
    pair = headers.sure_pair(list(holder))
    return pair is not None and not any(key.endswith("s") for key in holder)


def _name_table(table: Table, path: str, key: str) -> None:
    table.title = path
    if table.names:
        table.names = [key if name == OWN_TEXT else name for name in table.names]


def _from_outermost(collections: list[_Collection], notes: list[str]) -> Bundle:
    """Takes the likeliest of the outermost collections, and with it any others that have its fields."""
    depth = min(collection.depth for collection in collections)
    best = max((collection for collection in collections if collection.depth == depth), key=_likelihood)

    taken = []
    left = []
    for collection in collections:
        if _are_alike(collection.names, best.names):
            taken.append(collection)
        elif collection.depth == depth:
            left.append(collection)

    if len(taken) == 1 and not left:
        notes.append(f"read the list {quoted(best.path)}")
        return best.bundle

    if left:
        notes.append(f"left out {listed(collection.path for collection in left)}")
    tables = [collection.bundle.nodes or collection.bundle.tables[0] for collection in taken]
    return Bundle(tables, rivals=[collection.path for collection in (*taken, *left)])


def _likelihood(collection: _Collection) -> tuple[bool, int]:
    """A name such as `accounts` speaks for a collection, and after that its number of cells."""
    name = collection.path.rpartition(".")[2]
    is_named = words.names_own_node(name) and not words.kind_of_id(name)
    return is_named, collection.size * len(collection.names)


def _are_alike(first: set[str], second: set[str]) -> bool:
    """Whether two collections share most of the fewer fields, or a third of the more."""
    shared = len(first & second)
    fewer, more = sorted((len(first), len(second)))
    return 2 * shared > fewer or 3 * shared >= more


def _from_list(format: str, values: list[Any], notes: list[str]) -> Bundle:
    if not _are_two_columns(values):
        return from_sequence(format, values)

    notes.append("took the two lists for the sources and the targets")
    return Bundle([table_of(format, ["source", "target"], zip(*values, strict=True))])


def _are_two_columns(values: list[Any]) -> bool:
    """Whether the values are two lists of one length, which are too long to be two edges."""
    if len(values) != 2 or not is_list_of(list, values):
        return False
    return len(values[0]) == len(values[1]) > _WIDEST_EDGE


def _from_object(format: str, holder: dict[str, Any], *, is_wrapped: bool) -> Bundle | None:
    """The table of an object that is surely one: it has an entry for each column, or for each row."""
    table = _table_by_columns(format, holder)
    if table is None and is_surely_keyed(holder):
        table = table_by_key(format, holder, is_wrapped=is_wrapped) or _table_of_labels(format, holder)
    return None if table is None else Bundle([table])


def _table_by_columns(format: str, holder: dict[str, Any]) -> Table | None:
    """The table in an object that names its columns, in one of pandas' ways or with a list for each."""
    if isinstance(holder.get("columns"), list) and is_list_of(list, holder.get("data")):
        return table_of(format, holder["columns"], holder["data"])  # pandas' "split"

    names = list(holder)
    columns = list(holder.values())
    is_named = has_column_names(holder)
    is_numbered = names[:2] == ["0", "1"]

    if (is_named or is_numbered) and _are_keyed_by_row(columns):
        return table_of(format, names, zip(*map(dict.values, columns), strict=True))
    if is_named and _are_lists_of_one_length(columns):
        return table_of(format, names, zip(*columns, strict=True))
    return None


def _are_keyed_by_row(columns: list[Any]) -> bool:
    """Whether each column maps the same row numbers to its cells, which is pandas' default."""
    if not is_list_of(dict, columns):
        return False

    rows = list(columns[0])
    return all(map(str.isdigit, rows)) and all(list(column) == rows for column in columns)


def _are_lists_of_one_length(columns: list[Any]) -> bool:
    return is_list_of(list, columns) and len(set(map(len, columns))) == 1


def _without_collection(format: str, document: dict[str, Any]) -> Bundle:
    """A document with no sure collection is a single record, unless its keys may be captions or nodes."""
    is_nested = dict in map(type, document.values())
    has_empty_collection = any(value == [] and words.names_own_node(key) for key, value in document.items())
    if is_nested and has_empty_collection:
        return from_sequence(format, [])  # the rest only describes it, and says who owns it

    captioned = captioned_accounts(document) if is_nested else []
    if captioned:
        return from_sequence(format, captioned)

    if format == XML or has_column_names(document):
        return _one_record(format, document)

    table = table_by_key(format, document, is_wrapped=False)
    if table is not None:
        return Bundle([table])
    if is_nested or _is_one_record(document):
        return _one_record(format, document)
    return Bundle([_table_of_labels(format, document)])


def _one_record(format: str, document: dict[str, Any]) -> Bundle:
    return from_sequence("JSON Lines" if format == "JSON" else format, [document])


def _is_one_record(document: dict[str, Any]) -> bool:
    keys = list(document)
    if headers.likely_pair(keys[:SAMPLED_RECORDS]):
        return True
    if len(keys) <= 2 and kind(keys[0]) is None:
        return True
    return len(keys) <= _MOST_RECORD_FIELDS and any(map(words.is_attribute, keys))


def _table_of_labels(format: str, holder: dict[str, Any]) -> Table:
    return table_of(format, ["node", "label"], holder.items())
