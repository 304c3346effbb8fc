"""What a file says about its nodes: how many there are, their names, and the accounts that they stand for."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from adapters.files.graph import Draft
from adapters.files.readers.records import Numbering
from adapters.files.tables import values, words
from adapters.files.tables.table import Table
from adapters.files.text import limits
from adapters.files.text.faults import Malformed, listed, quoted

NodeTexts = dict[str, str]
"""The values of one attribute, by the node's id."""
NodeAttributes = dict[str, NodeTexts]
"""The values of every attribute, by the attribute's name."""

_SERIAL_NUMBER = re.compile(r"[-n]?\d+(?:\.0)?")
_ACCOUNT_WORDS = {"account", "acct", "did", "handle", "label", "name", "profile", "uri", "url", "user"}
_ACCOUNT_WORDS |= {"shared", "attributes"}  # Cytoscape's `shared name`, and graphology's `attributes.label`
_SAMPLE_NODES = 1000
_LEAST_ACCOUNT_SHARE = 0.5


def check_declared_nodes(count: int, line: int, named: int = limits.DECLARED_NODES) -> None:
    """Refuses a count of nodes that would let a header of a few bytes claim gigabytes of memory.

    `named` is the most nodes that the rest of the file could mention.
    """
    if count > limits.DECLARED_NODES:
        limit = f"{limits.DECLARED_NODES:,}"
    elif count > named + limits.UNNAMED_NODES:
        limit = f"{limits.UNNAMED_NODES:,} that the file never mentions"
    else:
        return
    raise Malformed(f"{count:,} nodes are declared, past the limit of {limit}. Correct this line.", line)


def declare_nodes(draft: Draft, nodes: Table, notes: list[str], *, live: bool) -> Draft:
    """Adds the nodes of a table that has their ids in its first column. They come first, in its order."""
    rows = [row for row in nodes.rows(",") if row[0]]
    draft = _renumber(draft, draft.labels, first=[row[0] for row in rows])
    if not live:
        return draft

    attributes: NodeAttributes = {}
    for column, name in enumerate(nodes.names or []):
        attributes[name] = {row[0]: row[column] for row in rows if column < len(row)}
    return name_accounts(draft, attributes, notes)


def prefer_names(draft: Draft, names: NodeTexts, notes: list[str]) -> Draft:
    """Replaces a format's serial numbers with the nodes' names, unless two nodes would become one."""
    labels = [names.get(label) or label for label in draft.labels]
    if not values.is_distinct(labels):
        notes.append("some nodes share a label, so ids are the file's node numbers")
        return draft
    return replace(draft, labels=labels)


def name_accounts(draft: Draft, attributes: NodeAttributes, notes: list[str]) -> Draft:
    """Replaces serial numbers, which mean nothing to a live source, with an attribute that names accounts.

    Two nodes with the same handle become one. Returns `draft` itself if there is nothing to replace.
    """
    if not all(map(_SERIAL_NUMBER.fullmatch, draft.labels)):
        return draft
    attribute = _find_account_attribute(attributes)
    if attribute is None:
        return draft

    accounts = attributes[attribute]
    labels = [accounts.get(label, "").strip() or label for label in draft.labels]
    notes.append(f"the ids are numbers, so {quoted(attribute)} names the accounts")

    unnamed = [label for label in labels if _SERIAL_NUMBER.fullmatch(label)]
    if unnamed:
        notes.append(f"it is missing for {listed(unnamed)}")
    return _renumber(draft, labels, first=[])


def _find_account_attribute(attributes: NodeAttributes) -> str | None:
    """Returns the name of the attribute whose values look most like accounts, if any look enough so."""
    shares = {name: _account_share(texts) for name, texts in attributes.items() if _may_name_accounts(name)}
    if max(shares.values(), default=0) < _LEAST_ACCOUNT_SHARE:
        return None
    return max(shares, key=shares.__getitem__)


def _may_name_accounts(name: str) -> bool:
    """Goes by the attribute's name, because avatars, e-mail addresses and home pages look like accounts."""
    name_words = words.words_of(name)
    return bool(name_words) and _ACCOUNT_WORDS.issuperset(name_words)


def _account_share(texts: NodeTexts) -> float:
    sample = [text.strip() for text in islice(texts.values(), _SAMPLE_NODES)]
    forms = [values.form(text) for text in sample if text]
    return values.share_among(forms, values.ACCOUNT_FORMS)


def _renumber(draft: Draft, labels: list[str], *, first: list[str]) -> Draft:
    """Gives the draft's nodes these labels, and numbers them anew after the nodes in `first`."""
    ids = Numbering((label, index) for index, label in enumerate(dict.fromkeys(first)))
    new_indices = np.fromiter(map(ids.__getitem__, labels), np.int32, len(labels))
    return replace(draft, labels=list(ids), ends=new_indices[draft.ends])
