"""Paths into a JSON reply, written in JMESPath, and a way to show what a reply holds."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import jmespath
from jmespath.exceptions import ArityError, JMESPathError
from jmespath.functions import Functions

from adapters.text import printable

_DOTTED = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(?:\.[A-Za-z_][A-Za-z0-9_]*)*")
_WHOLE = "@"
_LONGEST_PATH = 500
_MOST_KEYS_SHOWN = 40
_DEEPEST_KEY_SHOWN = 4
_UNFIT_DATA = (JMESPathError, TypeError, ValueError, ArithmeticError, RecursionError)


class JsonPath:
    """One checked path. Plain dotted names are followed directly, which is far quicker."""

    def __init__(self, text: str) -> None:
        """Raises `ValueError` unless `text` is sound JMESPath."""
        self.text = text.strip()
        self._expression = _compiled(self.text)
        self._names: list[str] | None = None
        if self.text == _WHOLE:
            self._names = []
        elif _DOTTED.fullmatch(self.text):
            self._names = self.text.split(".")

    def find(self, document: Any) -> Any:
        """The value there, or None. Data of the wrong kind gives None too."""
        if self._names is None:
            try:
                return self._expression.search(document)
            except _UNFIT_DATA:
                return None

        for name in self._names:
            if not isinstance(document, dict):
                return None
            document = document.get(name)
        return document

    def is_in(self, document: Any) -> bool:
        """Whether the document says anything there. For dotted names an explicit null counts."""
        if self._names is None:
            return self.find(document) is not None

        for name in self._names:
            if not isinstance(document, dict) or name not in document:
                return False
            document = document[name]
            if document is None:
                break
        return True

    def is_null_in(self, document: Any) -> bool:
        """Whether the document has an explicit null there."""
        return self.is_in(document) and self.find(document) is None

    def not_found(self, key: str, document: Any, holder: str = "reply") -> str:
        """Says that the description's `key` finds nothing of use, and what the document has instead."""
        return (
            f'{key} = "{printable(self.text, 80)}" finds nothing usable. The {holder} {_contents(document)}'
        )


def _compiled(text: str) -> jmespath.parser.ParsedResult:
    if len(text) > _LONGEST_PATH:
        raise ValueError(f"a path may have at most {_LONGEST_PATH} characters")
    try:
        expression = jmespath.compile(text)
    except (JMESPathError, RecursionError):
        raise ValueError(
            'it is not a JMESPath. Write it like data.users or data[0], and put a name such as "first-name"'
            """ in double quotes within single ones: '"first-name"'"""
        ) from None

    for name in _functions_called(expression.parsed):
        if name not in Functions.FUNCTION_TABLE:
            raise ValueError(f"JMESPath has no function named {name}")
    try:
        expression.search({})
    except ArityError as error:
        raise ValueError(str(error)) from None
    except _UNFIT_DATA:
        pass
    return expression


def _functions_called(node: Any) -> Iterator[str]:
    if not isinstance(node, Mapping):  # a slice's children are numbers
        return
    if node["type"] == "function_expression":
        yield node["value"]
    for child in node["children"]:
        yield from _functions_called(child)


def _contents(document: Any) -> str:
    """What a document has, in words that show its keys and none of its values."""
    keys = list(islice(_keys(document), _MOST_KEYS_SHOWN + 1))
    if not keys:
        return "has no keys"
    more = ", ..." if len(keys) > _MOST_KEYS_SHOWN else ""
    return f"has: {', '.join(printable(key, 60) for key in keys[:_MOST_KEYS_SHOWN])}{more}"


def _keys(document: Any) -> Iterator[str]:
    """The paths of a document's keys, the outer ones first. A list is shown by its first item."""
    level = [("", document)]
    for _ in range(_DEEPEST_KEY_SHOWN):
        below = []
        for path, value in level:
            if isinstance(value, list) and value:
                below.append((f"{path}[]", value[0]))
            elif isinstance(value, dict):
                for name, inner in value.items():
                    key = f"{path}.{name}".removeprefix(".")
                    yield key
                    below.append((key, inner))
        level = below


WHOLE = JsonPath(_WHOLE)
