"""The names under which the user's columns are exported: their own, unless another column has that."""

import logging
import sqlite3
from collections.abc import Iterable, Mapping

from adapters.text import printable
from crawler.attributes import Origin
from crawler.store.attribute_values import stored_attributes, table_attributes
from crawler.store.header import read_header

log = logging.getLogger("outprobe")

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


def exported_names(
    db: sqlite3.Connection, new_columns: Iterable[str] = (), new_profile: Iterable[str] = ()
) -> dict[str, str]:
    """For each of the user's columns, the name that it has in exports and summaries.

    A run that is about to add columns, or fields of the profile, gives those too.
    """
    columns = [each.name for each in table_attributes(db).values()]
    columns = list(dict.fromkeys([*columns, *new_columns]))
    if not columns:
        return {}

    profile = {each.name for each in stored_attributes(db) if each.origin is Origin.PROFILE}
    profile.update(read_header(db).remembered.profile, new_profile)
    return _free_names(columns, profile)


def note_clashes(names: Mapping[str, str]) -> None:
    """Tells the user of each column that is exported under another name than its own."""
    for column, name in names.items():
        if name != column:
            log.warning(
                "The name %s is taken, so your column is called %s.", printable(column), printable(name)
            )


def _free_names(columns: list[str], profile_fields: Iterable[str]) -> dict[str, str]:
    """Gives each column a name that no other has. Gephi and SQL ignore case, so that makes no difference."""
    taken = {*_BUILT_IN, *profile_fields}
    if "name" in taken or "name" in columns:
        taken.add("display_name")  # what GraphML calls it

    names = {}
    for column in columns:
        name = column
        while name.casefold() in taken:
            name += _SUFFIX
        names[column] = name
        taken.add(name.casefold())
    return names
