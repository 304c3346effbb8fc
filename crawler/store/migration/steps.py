"""How each format's data becomes the next one's. A step that has been released must never change."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.values import LAST_PLACEHOLDER_DAY
from crawler.store.migration import old_messages, old_terms


class TableReplacement(NamedTuple):
    """An old table whose data go to a new one. `query` reads the old one, and names the new `columns`."""

    old_table: str
    new_table: str
    columns: tuple[str, ...]
    query: str


@dataclass(frozen=True, kw_only=True)
class MigrationStep:
    """What one format derives from the data of the one before. It serves a writer and a reader alike."""

    old_tables: frozenset[str] = frozenset()
    """The tables of the older format. A file that lacks one is damaged, and gets no empty one instead."""
    new_columns: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """For a table and its new column, an SQL expression on the old row that gives the value."""
    new_rows: tuple[str, ...] = ()
    """Statements that fill new tables. They must write to no other, since a reader runs them too."""
    replacements: tuple[TableReplacement, ...] = ()
    """Each applies if the file has its old table. A reader gets a view, so that nothing is copied."""
    rebuilt_tables: tuple[str, ...] = ()
    """The tables that lose a column or change their keys, so that a writer must copy them."""


_TABLES_OF_FORMAT_1 = frozenset(
    {
        "crawl",
        "nodes",
        "aliases",
        "edges",
        "lists",
        "pages",
        "probes",
        "rounds",
        "picks",
        "strategy_memory",
        "ledger",
        "hosts",
        "seeds",
        "samples",
        "forgotten",
    }
)
_TABLES_OF_FORMAT_2 = _TABLES_OF_FORMAT_1 | {
    "twins",
    "members",
    "profiles",
    "watched",
    "passes",
    "doubts",
    "history",
    "leavers",
    "runs",
    "inputs",
}

# Format 1 did not note the accounts of a seed that named a server. Without a sample, they are round 0.
_MARK_SEEDS = """
    INSERT INTO members (node, seed)
    SELECT node, 1 FROM seeds WHERE node NOT NULL
    UNION SELECT id, 1 FROM nodes WHERE NOT EXISTS (SELECT 1 FROM samples) AND found_round = 0"""
_SUM_UP_EARLIER_RUNS = """
    INSERT INTO runs
        (number, started_at, ended_at, settings, goal, rounds, requests, probes, new_nodes, stop_reason)
    SELECT 1, (SELECT started_at FROM rounds WHERE number = 1), updated_at, settings, 'nodes',
        (SELECT count(*) FROM rounds), requests, probes, nodes, stop_reason
    FROM crawl WHERE source NOT NULL"""

_TO_FORMAT_2 = MigrationStep(old_tables=_TABLES_OF_FORMAT_1, new_rows=(_MARK_SEEDS, _SUM_UP_EARLIER_RUNS))

_LINK_SEEDS = "INSERT INTO seed_accounts (node, seed) SELECT node, seed FROM seeds WHERE node NOT NULL"
# Format 2 had a column for each profile field, and a bit in `asked`. These ids are those bits.
_DECLARE_PROFILE_FIELDS = """
    INSERT INTO attributes (id, origin, name, type) VALUES
        (1, 'profile', 'name', 'text'), (2, 'profile', 'bio', 'text'), (4, 'profile', 'created', 'text'),
        (8, 'profile', 'last_post', 'text'), (16, 'profile', 'posts', 'integer'),
        (32, 'profile', 'bot', 'boolean'), (64, 'profile', 'locked', 'boolean')"""
_PROFILE_VALUES = f"""
    SELECT p.node, a.id AS attribute,
        CASE a.id WHEN 1 THEN p.name WHEN 2 THEN bio
            WHEN 4 THEN iif(created > '{LAST_PLACEHOLDER_DAY}', created, NULL) WHEN 8 THEN last_post
            WHEN 16 THEN posts WHEN 32 THEN bot WHEN 64 THEN locked END AS value
    FROM main.profiles AS p CROSS JOIN attributes AS a WHERE p.asked & a.id"""

# Format 2 noted the kinds of request that had worked on a host.
_ENDPOINTS = """(
    SELECT json_group_object(value, json_object('has_worked', 1)) FROM json_each(notes, '$.worked'))"""

# Format 2 had all that a pass had seen in the pass's own row.
_SEEN_ENTRIES = "SELECT node, direction, 0 AS part, seen AS added, x'' AS merged FROM main.passes"

# Format 2 had verdicts from 1 to 4 under terms that never changed. Each becomes the evidence of that number.
_EVIDENCE_OF_VERDICTS = """
    INSERT INTO term_evidence (number, held, lacked, one_of, hearsay, is_plain)
    SELECT value,
        iif(value IN (2, 4) AND json_array_length(terms) = 1, terms, '[]'),
        iif(value IN (1, 3), terms_of(settings, 'lacked'), '[]'),
        iif(value IN (2, 4) AND json_array_length(terms) > 1, terms, '[]'),
        value < 3, 0
    FROM (SELECT settings, terms_of(settings, NULL) AS terms FROM crawl), json_each('[1, 2, 3, 4]')
    WHERE EXISTS (SELECT 1 FROM members WHERE verdict)"""

_SETTLED_EDGES = "SELECT 0 AS level, source, target FROM main.edges"

_TO_FORMAT_3 = MigrationStep(
    old_tables=_TABLES_OF_FORMAT_2,
    new_columns={
        ("members", "evidence"): "verdict",
        ("lists", "cause"): "cause_of_closing(state, detail)",
        ("lists", "refused_by"): "refusing_host(state, detail)",
        ("hosts", "cause"): "cause_of_host(closed, message)",
        ("hosts", "cooled_at"): "json_extract(notes, '$.cooled_at')",
        ("hosts", "endpoints"): _ENDPOINTS,
        ("seeds", "cause"): "cause_of_seed(state, message)",
    },
    new_rows=(_LINK_SEEDS, _DECLARE_PROFILE_FIELDS, _EVIDENCE_OF_VERDICTS),
    replacements=(
        TableReplacement("edges", "edge_levels", ("level", "source", "target"), _SETTLED_EDGES),
        TableReplacement("profiles", "attribute_values", ("node", "attribute", "value"), _PROFILE_VALUES),
        TableReplacement("passes", "seen", ("node", "direction", "part", "added", "merged"), _SEEN_ENTRIES),
    ),
    rebuilt_tables=("nodes", "aliases", "watched", "passes"),
)

STEPS = (_TO_FORMAT_2, _TO_FORMAT_3)
FORMAT = len(STEPS) + 1

SQL_FUNCTIONS: dict[str, Callable[[str, str | None], str | None]] = {
    "cause_of_closing": old_messages.cause_of_closing,
    "refusing_host": old_messages.refusing_host,
    "cause_of_host": old_messages.cause_of_host,
    "cause_of_seed": old_messages.cause_of_seed,
    "terms_of": old_terms.terms_of,
}
"""The functions that the steps call. A connection must know them before it migrates."""
