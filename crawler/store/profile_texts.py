"""Reads the names and bios that `--profile` has stored."""

import sqlite3
from collections.abc import Iterator

from crawler.attributes import Origin, ProfileField

_TEXTS = """
    SELECT v.node, v.value FROM attributes AS a JOIN attribute_values AS v ON v.attribute = a.id
    WHERE a.origin = ? AND a.name = ?"""
_NAMES_AND_BIOS = """
    SELECT v.node, max(iif(a.name = 'name', v.value, NULL)), max(iif(a.name = 'bio', v.value, NULL)), count(*)
    FROM attribute_values AS v CROSS JOIN attributes AS a ON a.id = v.attribute
    WHERE a.origin = 'profile' AND a.name IN ('name', 'bio') GROUP BY v.node"""


def stored_texts(db: sqlite3.Connection, field: ProfileField) -> dict[int, str]:
    """By node, the field of every profile that was asked for it. A profile without one has an empty text."""
    return {node: text or "" for node, text in db.execute(_TEXTS, [Origin.PROFILE, field])}


def stored_names_and_bios(db: sqlite3.Connection) -> Iterator[tuple[int, str | None, str | None, bool]]:
    """Each node with a stored name or bio, those two, and whether both were asked for."""
    for node, name, bio, asked in db.execute(_NAMES_AND_BIOS):
        yield node, name, bio, asked == 2
