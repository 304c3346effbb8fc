"""Tells an object whose keys are ids, such as accounts, from one whose keys are the names of fields."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

from adapters.files.containers.fields import Fields, field_names, flattened
from adapters.files.containers.records import SAMPLED_RECORDS, is_list_of
from adapters.files.tables import headers, values, words
from adapters.files.tables.table import Table, cell_text, table_of

_WRAPPERS = ("data", "records", "results", "rows")


def has_column_names(holder: dict[str, Any]) -> bool:
    """Whether the object's keys read like a header, and not like nodes."""
    if len(holder) >= SAMPLED_RECORDS:
        return False

    keys = list(holder)
    if headers.sure_pair(keys) or words.are_column_words(keys):
        return True
    return any(words.names_service(key) and _holds_accounts(holder[key]) for key in keys)


def is_surely_keyed(holder: dict[str, Any]) -> bool:
    """Whether the object has an entry for each of several things, and is no wrapper or single record."""
    entries = _sample(entry for entry in holder.values() if entry is not None)
    if not entries:
        return False

    if not any(isinstance(entry, list | dict) for entry in entries):
        return _are_accounts(_sample(holder))
    if not is_list_of(dict, entries) and not _are_lists_of_ids(entries):
        return False

    has_ids = _mention_other_keys(holder) or _describe_things(holder, entries)
    return has_ids and not has_column_names(holder)


def holds_neighbours(key: str, value: Any) -> bool:
    """Whether `key` is a node and not a wrapper: its entries are named like it, and hold an edge's data."""
    if not isinstance(value, dict) or _names_field(key) or key in _WRAPPERS:
        return False
    if any(values.kind(other) != values.kind(key) for other in _sample(value)):
        return False

    entries = _sample(value.values())
    if not is_list_of(dict, entries):
        return False
    return all(_may_describe_edge(name, cell) for entry in entries for name, cell in entry.items())


def table_by_key(format: str, holder: dict[str, Any], *, is_wrapped: bool) -> Table | None:
    """The table with a row for each key, if every key has an object, or every key a list of ids."""
    entries = [entry for entry in holder.values() if entry is not None]
    if not entries:
        return None
    if _are_lists_of_ids(entries):
        return table_of(format, ["node", "neighbours"], holder.items())
    if not is_list_of(dict, entries):
        return None

    objects = {key: entry or {} for key, entry in holder.items()}
    if not _hold_fields(objects, is_wrapped=is_wrapped):
        neighbours = ([key, list(entry)] for key, entry in objects.items())
        return table_of(format, ["node", "neighbours"], neighbours)

    records = list(map(flattened, objects.values()))
    names = field_names(records)
    rows = ([key, *map(record.get, names)] for key, record in zip(objects, records, strict=True))
    return table_of(format, ["node", *names], rows)


def captioned_accounts(document: dict[str, Any]) -> list[Fields]:
    """A record for each value, if most are accounts under captions, as in `{"optics": {"Ann": ACCOUNT}}`."""
    fields = flattened(document)
    captions = [path.rpartition(".")[2] for path in fields]
    if not values.is_distinct(captions) or any(map(_names_field, captions)) or headers.known_pair(captions):
        return []

    accounts = [value for value in fields.values() if isinstance(value, str) and _holds_accounts(value)]
    if 2 * len(accounts) <= len(fields):
        return []

    records = []
    for path, value in fields.items():
        services = filter(words.names_service, path.split("."))
        records.append({"path": path, next(services, "label"): value})
    return records


def _hold_fields(objects: dict[str, dict[str, Any]], *, is_wrapped: bool) -> bool:
    """Whether each key's object holds its own fields, such as `followers`, and not its neighbours."""
    entries = _sample(objects.values())
    names = list(dict.fromkeys(chain.from_iterable(entries)))
    if not objects.keys().isdisjoint(names):
        return False
    if is_wrapped or any(map(_names_field, names)) or any(map(_holds_accounts, entries)):
        return True

    # An account's neighbours would be accounts too.
    return _are_accounts(_sample(objects)) and not any(map(values.kind, names))


def _names_field(name: str) -> bool:
    return words.is_column_word(name) or words.names_service(name) or words.is_measure(name)


def _mention_other_keys(holder: dict[str, Any]) -> bool:
    """Whether an entry names another of the object's keys, as a node names its neighbours."""
    for key, entry in _sample(holder.items()):
        mentions = entry if isinstance(entry, list | dict) else ()
        if any(isinstance(other, str) and other != key and other in holder for other in mentions):
            return True
    return False


def _describe_things(holder: dict[str, Any], entries: list[Any]) -> bool:
    """Whether the keys look like ids, or the entries are objects that mostly have a field in common."""
    are_objects = is_list_of(dict, entries)
    if are_objects and all(map(_describes_edge, entries)):
        return False  # these are one node's neighbours

    keys = _sample(holder)
    if _are_accounts(keys) or all(map(str.isdigit, keys)):
        return True
    if not are_objects:
        return False

    most_shared = max(Counter(chain.from_iterable(entries)).values())
    return most_shared > 1 and 2 * most_shared > len(entries)


def _describes_edge(entry: dict[str, Any]) -> bool:
    """Whether the object holds nothing but the likes of `weight`."""
    return all(words.is_attribute(name) and not words.is_measure(name) for name in entry)


def _may_describe_edge(name: str, value: Any) -> bool:
    """Whether a field is the like of `weight`, or a number under a name that says nothing of a node."""
    if _names_field(name) or words.is_trait(name):
        return False
    return words.is_attribute(name) or values.form(cell_text(value)) == "number"


def _are_lists_of_ids(entries: list[Any]) -> bool:
    if not is_list_of(list, entries):
        return False
    return not any(isinstance(entry, list | dict) for entry in chain.from_iterable(entries))


def _holds_accounts(value: Any) -> bool:
    """Whether the value is a handle or a link, or has one among its first entries."""
    if isinstance(value, dict):
        return any(map(_holds_accounts, _sample(value.values())))
    if isinstance(value, list):
        return any(map(_holds_accounts, _sample(value)))
    return isinstance(value, str) and values.form(value) in values.ACCOUNT_FORMS


def _are_accounts(keys: list[str]) -> bool:
    """Whether all the keys are handles or links. A field may be called `display.name` or `dc:title`."""
    return all(values.kind(key) and values.form(key) in values.ACCOUNT_FORMS for key in keys)


def _sample(entries: Iterable[Any]) -> list[Any]:
    return list(islice(entries, SAMPLED_RECORDS))
