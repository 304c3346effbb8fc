"""Tells YAML that holds records from the plain lists, notes and adjacency lists that are valid YAML too."""

import re
from collections import Counter
from typing import Any

from adapters.files.containers.keyed import has_column_names
from adapters.files.containers.records import is_list_of
from adapters.files.text.faults import Malformed

_SUFFIXES = (".yaml", ".yml")
_PAGE_SUFFIXES = (".md", ".markdown")

_KEY_OR_ENTRY = re.compile(r"^ *+- |:(?:\s|$)", re.MULTILINE)
# The first field of a list's entry, with a second field below it.
_RECORD_START = re.compile(r"^ *+- ([\w-]++):[^\n]*+\n ++[\w-]++:\s", re.MULTILINE)


def may_be_yaml(start: str, suffix: str) -> bool:
    """Whether a text is named as YAML, or has two records that begin with the same field."""
    if suffix in _SUFFIXES:
        return bool(_KEY_OR_ENTRY.search(start))
    if suffix in _PAGE_SUFFIXES:
        return False

    first_fields = Counter(_RECORD_START.findall(start))
    return any(count > 1 for count in first_fields.values())


def yaml_records(text: str, suffix: str) -> Any:
    """The document in a text that may be YAML, or None if the text is better read line by line."""
    from adapters.files.containers.yaml_text import parse_yaml  # few files need the library

    try:
        document = parse_yaml(text)
    except Malformed:
        if suffix in _SUFFIXES:
            raise
        return None
    return None if _is_captioned_lines(document) else document


def _is_captioned_lines(document: Any) -> bool:
    """Whether it is only lines such as `Ann: @ann@a.example` or `ann: bob cy`, whose keys are no fields."""
    if isinstance(document, list):
        if not is_list_of(dict, document):
            return not any(isinstance(entry, list | dict) for entry in document)
        lines = {key: value for entry in document for key, value in entry.items()}
        if len(lines) < sum(map(len, document)):
            return False  # a key recurs, so it names a field
        document = lines

    if not isinstance(document, dict):
        return True
    is_nested = any(isinstance(value, list | dict) for value in document.values())
    return not is_nested and not has_column_names(document)
