"""Finds the tables in a parsed JSON document, as libraries and people's own scripts lay it out."""

from itertools import chain
from typing import Any

from adapters.files.containers.json_node_link import read_node_link
from adapters.files.containers.json_records import SAMPLED_RECORDS, field_names, from_sequence, is_list_of
from adapters.files.tables import headers, words
from adapters.files.tables.table import Bundle, Table, table_of
from adapters.files.tables.values import kind
from adapters.files.text.faults import Malformed, listed, quoted

_WIDEST_EDGE = 3  # two ends and a weight
_MOST_RECORD_FIELDS = 9


def from_document(document: Any, notes: list[str]) -> Bundle:
    """The tables in a whole document. A single value or an empty object holds none."""
    if isinstance(document, list):
        return _from_list(document, notes)
    if not isinstance(document, dict) or not document:
        return Bundle([])

    graph = read_node_link(document)
    if graph is not None:
        return graph

    table = _table_by_columns(document) or _table_by_node(document)
    if table is not None:
        return Bundle([table])

    return _inner_list(document, notes) or _from_flat_object(document)


def _from_list(values: list[Any], notes: list[str]) -> Bundle:
    if not _are_two_columns(values):
        return from_sequence("JSON", values)

    notes.append("took the two lists for the sources and the targets")
    return Bundle([table_of("JSON", ["source", "target"], zip(*values, strict=True))])


def _are_two_columns(values: list[Any]) -> bool:
    """Whether the values are two lists of one length, which are too long to be two edges."""
    if len(values) != 2 or not is_list_of(list, values):
        return False
    return len(values[0]) == len(values[1]) > _WIDEST_EDGE


def _has_column_names(document: dict[str, Any]) -> bool:
    """Whether the object's keys read like a header, and not like nodes."""
    if len(document) >= SAMPLED_RECORDS:
        return False

    keys = list(document)
    return bool(headers.sure_pair(keys)) or words.are_column_words(keys)


def _table_by_columns(document: dict[str, Any]) -> Table | None:
    """The table in an object that names its columns, in one of pandas' ways or with a list for each."""
    if isinstance(document.get("columns"), list) and is_list_of(list, document.get("data")):
        return table_of("JSON", document["columns"], document["data"])  # pandas' "split"

    names = list(document)
    columns = list(document.values())
    is_named = _has_column_names(document)
    is_numbered = names[:2] == ["0", "1"]

    if (is_named or is_numbered) and _are_keyed_by_row(columns):
        return table_of("JSON", names, zip(*map(dict.values, columns), strict=True))
    if is_named and _are_lists_of_one_length(columns):
        return table_of("JSON", names, zip(*columns, strict=True))
    return None


def _are_keyed_by_row(columns: list[Any]) -> bool:
    """Whether each column maps the same row numbers to its cells, which is pandas' default."""
    if not is_list_of(dict, columns):
        return False

    rows = list(columns[0])
    return all(map(str.isdigit, rows)) and all(list(column) == rows for column in columns)


def _are_lists_of_one_length(columns: list[Any]) -> bool:
    return is_list_of(list, columns) and len(set(map(len, columns))) == 1


def _table_by_node(document: dict[str, Any]) -> Table | None:
    """The table in an object whose keys are nodes, each with its neighbours or with its fields."""
    if _has_column_names(document):
        return None

    values = list(document.values())
    if is_list_of(dict, values):
        return _table_of_objects(document)
    if not is_list_of(list, values):
        return None
    if any(isinstance(entry, list | dict) for entry in chain.from_iterable(values)):
        return None
    return table_of("JSON", ["node", "neighbours"], document.items())


def _table_of_objects(document: dict[str, dict[str, Any]]) -> Table:
    """Each node's object holds its own fields, such as `followers`, or else is keyed by its neighbours."""
    names = field_names(document.values())
    are_fields = document.keys().isdisjoint(names) and any(map(words.is_column_word, names))
    if are_fields:
        records = ([node, *map(fields.get, names)] for node, fields in document.items())
        return table_of("JSON", ["node", *names], records)

    lists = ([node, list(neighbours)] for node, neighbours in document.items())
    return table_of("JSON", ["node", "neighbours"], lists)


def _inner_list(document: dict[str, Any], notes: list[str]) -> Bundle | None:
    """The one list of records or rows inside an object, as in an API's answer."""
    filled = [key for key, value in document.items() if value]
    keys = [key for key in filled if is_list_of(list | dict, document[key])]
    if not keys or headers.sure_pair(list(document)):
        return None
    if len(keys) > 1:
        raise Malformed(f"the JSON holds several tables: {listed(keys)}. Save one in a file of its own.")

    notes.append(f"read the list {quoted(keys[0])}")
    return from_sequence("JSON", document[keys[0]])


def _from_flat_object(document: dict[str, Any]) -> Bundle:
    """An object that holds no table is either a single record, or gives a label to each node."""
    if _is_one_record(document):
        return from_sequence("JSON Lines", [document])
    return Bundle([table_of("JSON", ["node", "label"], document.items())])


def _is_one_record(document: dict[str, Any]) -> bool:
    keys = list(document)
    if _has_column_names(document) or headers.likely_pair(keys[:SAMPLED_RECORDS]):
        return True
    if len(keys) <= 2 and kind(keys[0]) is None:
        return True
    return len(keys) <= _MOST_RECORD_FIELDS and any(map(words.is_attribute, keys))
