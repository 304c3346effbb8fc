"""How each format's data becomes the next one's. A step that has been released must never change."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from crawler.store.migration import old_messages


@dataclass(frozen=True, kw_only=True)
class MigrationStep:
    """What one format derives from the data of the one before. It serves a writer and a reader alike."""

    new_columns: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """For a table and its new column, an SQL expression on the old row that gives the value."""
    new_rows: tuple[str, ...] = ()
    """Statements that fill new tables. They must write to no other, since a reader runs them too."""
    replaced_tables: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For a table that is given up, the statements that copy its rows, if the file has it."""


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

_TO_FORMAT_2 = MigrationStep(new_rows=(_MARK_SEEDS, _SUM_UP_EARLIER_RUNS))

_TO_FORMAT_3 = MigrationStep(
    new_columns={
        ("lists", "cause"): "cause_of_closing(state, detail)",
        ("lists", "refused_by"): "refusing_host(state, detail)",
        ("hosts", "cause"): "cause_of_host(closed, message)",
        ("seeds", "cause"): "cause_of_seed(state, message)",
    },
)

STEPS = (_TO_FORMAT_2, _TO_FORMAT_3)
FORMAT = len(STEPS) + 1

SQL_FUNCTIONS: dict[str, Callable[[str, str | None], str | None]] = {
    "cause_of_closing": old_messages.cause_of_closing,
    "refusing_host": old_messages.refusing_host,
    "cause_of_host": old_messages.cause_of_host,
    "cause_of_seed": old_messages.cause_of_seed,
}
"""The functions that the steps call. A connection must know them before it migrates."""
