"""Flattens a nested record: each value in it, however deep, is a field that is named by its path."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from adapters.files.tables import words

OWN_TEXT = "#text"
"""The key of an XML element's text, where the element has attributes or children too."""

_KIND_KEYS = ("type", "kind", "name", "label", "network", "platform", "service", "site")
_MOST_FIELDS = 200  # no reader of tables looks at more columns
_PATH_CHARACTERS = 200  # a long key would otherwise be copied into every path below it

Fields = dict[str, Any]


def flattened(record: dict[str, Any]) -> Fields:
    """Gives `{"by": {"did": 1}}` the field `by.did`, and `{"tags": [{"url": 1}]}` the list `tags.url`."""
    fields: Fields = {}
    for key, value in record.items():
        _add_value(fields, key, value)
    return fields


def path_to(parent: str, key: str) -> str:
    """The path of a value that stands under `key` in the object at `parent`."""
    if not parent:
        return key
    if key == OWN_TEXT:
        return parent
    return f"{parent[-_PATH_CHARACTERS:]}.{key}"


def field_names(records: Iterable[Fields]) -> list[str]:
    """The names of the commonest fields, each once, in the order in which they appear."""
    counts: Counter[str] = Counter()
    filled: set[str] = set()
    for record in records:
        counts.update(record.keys())
        if not filled.issuperset(record):
            filled.update(name for name, value in record.items() if value not in (None, []))

    # A record with `"reblog": null` only lacks the fields that others have below `reblog`.
    parents = {name.rpartition(".")[0] for name in counts if "." in name}
    for name in parents - filled:
        del counts[name]

    commonest = dict(counts.most_common(_MOST_FIELDS))
    return [name for name in counts if name in commonest]


def _add_value(fields: Fields, path: str, value: Any) -> None:
    if isinstance(value, dict):
        for key, inner in value.items():
            _add_value(fields, path_to(path, key), inner)
    elif isinstance(value, list) and dict in map(type, value):
        fields.update(_gathered(path, value))
    else:
        fields[path] = value


def _gathered(path: str, entries: list[Any]) -> Fields:
    """Turns a list of objects into one list for each of their fields."""
    lists: Fields = {}
    for entry in entries:
        fields: Fields = {}
        _add_value(fields, _path_of_entry(path, entry), entry)

        for name, value in fields.items():
            if isinstance(value, list):
                lists.setdefault(name, []).extend(value)
            elif value is not None:
                lists.setdefault(name, []).append(value)
    return lists


def _path_of_entry(path: str, entry: Any) -> str:
    """Keeps `{"type": "youtube", "id": "@ann"}` apart from the same list's accounts on other networks."""
    if not isinstance(entry, dict):
        return path

    for kind in map(entry.get, _KIND_KEYS):
        if isinstance(kind, str) and words.names_service(kind):
            return path_to(path, words.plain(kind))
    return path
