"""Parses YAML into the values that JSON has.

The values are built from the parser's events. So no tag makes an object, `007` and `no` stay text, and
depth and aliases are refused the moment that they pass a limit.
"""

import re
from dataclasses import dataclass
from typing import Any

import yaml

from adapters.files.text import limits
from adapters.files.text.faults import Malformed, cause_of, quoted

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_MERGE_KEY = "<<"

# YAML forbids a bare `@ann@a.example`, but people write it. The parser sees a non-character instead.
_HIDDEN_AT = "\ufdd0"
# Editors leave these, and the parser would refuse them or count them as indentation.
_UNSEEN = re.compile("[\0\x1a\ufeff]")
_CODE_FENCE = re.compile(r"^```.*", re.MULTILINE)
_TAB_INDENT = re.compile(r"^\t+", re.MULTILINE)


def parse_yaml(text: str) -> Any:
    """The document in a text, or the list of them if it has several."""
    tree = _YamlTree(most_size=max(limits.ALIAS_FREE_SIZE, len(text) * limits.ALIAS_RATIO))
    try:
        for event in yaml.parse(_as_strict_yaml(text), _PARSER):
            tree.add(event)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise Malformed(f"the YAML is broken or cut short ({error.problem}). Correct it.", line) from None
    except (yaml.YAMLError, ValueError) as error:
        raise Malformed(f"the YAML is broken ({cause_of(error)}). Correct it.") from None

    documents = [document for document in tree.documents if document is not None]
    if len(documents) == 1:
        return documents[0]
    return documents


def _as_strict_yaml(text: str) -> str:
    """Mends what typing and pasting leave in YAML, and keeps each line's number."""
    text = _UNSEEN.sub("", text)
    text = _CODE_FENCE.sub("", text)
    text = text.replace(":\xa0", ": ")

    # Beside lines that are indented with spaces, a tab's width is unknown, so it stays a fault.
    if "\n " not in text:
        text = _TAB_INDENT.sub(lambda tabs: "  " * len(tabs[0]), text)
    return text.replace("@", _HIDDEN_AT)


@dataclass
class _YamlNode:
    """A value, with the size and the depth that it would have if its aliases were written out."""

    value: Any
    anchor: str | None = None
    size: int = 1
    depth: int = 0
    is_mapping: bool = False


class _YamlTree:
    """Builds the documents of one text from the parser's events."""

    def __init__(self, most_size: int) -> None:
        self.documents: list[Any] = []
        self._open = [_YamlNode(self.documents)]
        self._anchors: dict[str, _YamlNode] = {}
        self._size_left = most_size
        self._line = 1

    def add(self, event: Any) -> None:
        self._line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            self._finish(_YamlNode(_scalar(event), event.anchor, size=len(event.value) + 1))
        elif isinstance(event, yaml.AliasEvent):
            self._add_alias(event.anchor or "")
        elif isinstance(event, yaml.CollectionStartEvent):
            self._check_depth(1)
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            self._open.append(_YamlNode([], event.anchor, depth=1, is_mapping=is_mapping))
        elif isinstance(event, yaml.CollectionEndEvent):
            self._finish(self._open.pop())

    def _finish(self, node: _YamlNode) -> None:
        if node.is_mapping:
            node.value = self._mapping(node.value)
        if node.anchor:
            self._anchors[node.anchor] = node
        self._attach(node)

    def _attach(self, node: _YamlNode) -> None:
        parent = self._open[-1]
        parent.value.append(node.value)
        parent.size += node.size
        parent.depth = max(parent.depth, node.depth + 1)

    def _add_alias(self, anchor: str) -> None:
        node = self._anchors.get(anchor)
        if node is None:
            raise self._fault(f"the alias {quoted(anchor)} names no value that ends above it. Correct it.")

        self._size_left -= node.size
        if self._size_left < 0:
            limit = f"{limits.ALIAS_RATIO} times the file's size"
            raise self._fault(f"the YAML's aliases expand past the limit of {limit}. Save it as JSON.")

        self._check_depth(node.depth)
        self._attach(node)

    def _check_depth(self, further: int) -> None:
        depth = len(self._open) - 1 + further
        if depth > limits.NESTING:
            raise self._fault(f"lists are nested past the limit of {limits.NESTING} levels.")

    def _mapping(self, keys_and_values: list[Any]) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
            if isinstance(key, list | dict):
                raise self._fault("a key above this line is a list or an object. Put quotes round it.")
            if str(key) in mapping:
                raise self._fault(f"the key {quoted(str(key))} is repeated above this line. Keep one.")
            mapping[str(key)] = value

        merged = mapping.pop(_MERGE_KEY, [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._fault(f"'{_MERGE_KEY}' above this line merges no object. Correct it.")
            for key, value in defaults.items():
                mapping.setdefault(key, value)
        return mapping

    def _fault(self, message: str) -> Malformed:
        return Malformed(message, self._line)


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value.replace(_HIDDEN_AT, "@")
    if event.style:
        return text  # it is in quotes, or a block
    return _CONSTANTS.get(text, text)
