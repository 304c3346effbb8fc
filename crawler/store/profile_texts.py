"""Reads the names and bios that `--profile` has stored."""

import sqlite3

from crawler.attributes import Origin, ProfileField

_TEXTS = """
    SELECT v.node, v.value FROM attributes AS a JOIN attribute_values AS v ON v.attribute = a.id
    WHERE a.origin = ? AND a.name = ?"""


def stored_texts(db: sqlite3.Connection, field: ProfileField) -> dict[int, str]:
    """By node, the field of every profile that was asked for it. A profile without one has an empty text."""
    return {node: text or "" for node, text in db.execute(_TEXTS, [Origin.PROFILE, field])}
