"""Finds every column that holds a node's id, so that merges and `forget` miss no table.

A column does if it is an INTEGER with one of the names below. So a new table is covered as soon as it
stands in schema.sql: its rows move to the surviving node in a merge, and go when a node is erased.
"""

from collections.abc import Iterator

from crawler.store.layout import current_layout

_NODE_COLUMNS = ("node", "source", "target", "entry")

# The page log keeps the numbers of nodes that are gone, which then name nobody.
_LEFT_ALONE = {"pages"}
# The edges have to be counted as they change, so their callers handle them.
_HANDLED_APART = {"edge_levels"}
# These hold the state of one node's reading. The crawl in memory writes the survivor's own rows.
_DROPPED_IN_A_MERGE = {
    "members",
    "lists",
    "rereads",
    "strikes",
    "watched",
    "count_log",
    "passes",
    "date_readings",
    "seen",
    "doubts",
    "leavers",
    "picks",
    "held_opt_outs",
}
# An account's own events have it as source and as target, so `merge_history` moves them.
_MOVED_APART = {"history"}

_GONE = "(SELECT value FROM json_each(:gone))"


def node_columns() -> dict[str, list[str]]:
    """The columns that hold a node's id, by table."""
    found: dict[str, list[str]] = {}
    for table, columns in current_layout().columns.items():
        for column in columns.values():
            if column.name in _NODE_COLUMNS and column.type == "INTEGER":
                found.setdefault(table, []).append(column.name)
    return found


def erasing_statements() -> Iterator[str]:
    """Statements that delete every row about the nodes in the JSON list `:gone`, except for their edges."""
    for table, columns in _covered_tables().items():
        yield _deletion(table, columns)


def merging_statements() -> Iterator[str]:
    """Statements that hand rows to the nodes that others became, and delete what is left of those.

    `:moved` is a JSON object of old ids and new ones, and `:gone` lists the old ids and the erased.
    Where both nodes have a row with the same key, the survivor's stands.
    """
    for table, columns in _covered_tables().items():
        if table in _MOVED_APART:
            continue
        if table not in _DROPPED_IN_A_MERGE:
            yield from _moves(table, columns)
        yield _deletion(table, columns)


def _covered_tables() -> dict[str, list[str]]:
    exceptions = _LEFT_ALONE | _HANDLED_APART
    return {table: columns for table, columns in node_columns().items() if table not in exceptions}


def _moves(table: str, columns: list[str]) -> Iterator[str]:
    for column in columns:
        yield f"""
            UPDATE OR IGNORE {table} SET {column} = m.value
            FROM json_each(:moved) AS m WHERE {column} = m.key + 0"""
    if {"source", "target"} <= set(columns):  # a row about the two nodes has become a loop
        yield f"DELETE FROM {table} WHERE source = target AND source IN (SELECT value FROM json_each(:moved))"


def _deletion(table: str, columns: list[str]) -> str:
    conditions = [f"{column} IN {_GONE}" for column in columns]
    return f"DELETE FROM {table} WHERE {' OR '.join(conditions)}"
