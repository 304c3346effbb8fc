"""The names under which the user's columns are exported: their own, unless another column has that."""

import sqlite3
from collections.abc import Iterable
from itertools import count

from crawler.attributes import Origin
from crawler.store.attribute_values import stored_attributes, table_attributes
from crawler.store.header import read_header

_BUILT_IN = frozenset(
    {
        "id",
        "label",
        "handle",
        "host",
        "followers",
        "following",
        "found_round",
        "followers_list",
        "following_list",
        "explored",
        "member",
        "depth",
        "seeded_by",
        "tie_density",
        "reciprocity",
        "pagerank",
        "community",
    }
)
"""These are taken even where an export lacks them, so that a column's name is the same in all."""
_SUFFIX = "_table"


def exported_names(db: sqlite3.Connection) -> dict[str, str]:
    """For each of the user's columns in the file, the name that it has in exports and summaries."""
    profile = {each.name for each in stored_attributes(db) if each.origin is Origin.PROFILE}
    profile.update(read_header(db).remembered.profile)
    return free_names([each.name for each in table_attributes(db).values()], profile)


def free_names(columns: Iterable[str], profile_fields: Iterable[str]) -> dict[str, str]:
    """Gives each column a name that no other has. Gephi and SQL ignore case, so that makes no difference."""
    columns = list(columns)
    taken = {*_BUILT_IN, *profile_fields}
    if "name" in taken or "name" in columns:
        taken.add("display_name")  # what GraphML calls it

    names = {}
    for column in columns:
        if column.casefold() not in taken:
            names[column] = column
            taken.add(column.casefold())
    for column in columns:
        if column not in names:
            names[column] = _with_suffix(column, taken)
            taken.add(names[column].casefold())
    return names


def _with_suffix(column: str, taken: set[str]) -> str:
    name = column + _SUFFIX
    numbers = count(2)
    while name.casefold() in taken:
        name = f"{column}{_SUFFIX}{next(numbers)}"
    return name
