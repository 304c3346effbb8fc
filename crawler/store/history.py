"""Writes what changed in the graph, and keeps the file from growing with the reads that found it."""

import aiosqlite

from crawler.store.transaction import Transaction

WATCHING = "changes"
"""The strategy of the rounds that `--goal changes` chooses."""

_ROUNDS_KEPT = 100
_EARLIER = "FROM history WHERE source = ?1 AND target = ?2"
# A change comes after the one before it, and an edge that went with its account comes back with it.
_ADD = f"""
    REPLACE INTO history SELECT ?1, ?2, ?3,
        min(?3, max(iif(is_back AND ?5 = 'found', 0, ?4), coalesce((SELECT max(after) {_EARLIER}), 0))),
        iif(is_back, 'returned', ?5)
    FROM (SELECT ?5 IN ('follow', 'found')
        AND (SELECT change {_EARLIER} ORDER BY before DESC) IN ('deleted', 'suspended') AS is_back)
    WHERE NOT EXISTS (SELECT 1 FROM nodes WHERE id IN (?1, ?2) AND opted_out)"""
_DATE = """
    UPDATE history SET after = ?4, change = ?5 WHERE source = ?1 AND target = ?2 AND before = ?3
        AND change = 'found'"""
_RELABEL = """
    UPDATE history SET change = ?3 WHERE change = 'unfollow' AND ?1 IN (source, target) AND before >= ?2"""
_OPTED_OUT = "(SELECT id FROM nodes WHERE opted_out)"
_SUM_UP = (
    """INSERT INTO ledger
        SELECT (until / 86400 + 1) * 86400, sum(requests), sum(probes) FROM ledger
        WHERE until < :time AND until % 86400 GROUP BY 1 ON CONFLICT (until)
        DO UPDATE SET requests = requests + excluded.requests, probes = probes + excluded.probes""",
    "DELETE FROM ledger WHERE until < :time AND until % 86400",
    f"""DELETE FROM rounds WHERE strategy = '{WATCHING}' AND done AND number > 1
        AND number <= (SELECT max(number) FROM rounds) - {_ROUNDS_KEPT}
        AND number NOT IN (SELECT round FROM pages)""",
)


async def write_history(db: aiosqlite.Connection, changes: Transaction) -> int:
    """Returns how many edges it removed."""
    if changes.history:
        await db.executemany(_ADD, changes.history)
    if changes.dated:
        await db.executemany(_DATE, changes.dated)
    if changes.nodes and any(changes.nodes.opted_out[: len(changes.stale_nodes)]):
        await db.execute(f"DELETE FROM history WHERE source IN {_OPTED_OUT} OR target IN {_OPTED_OUT}")
        await db.execute(f"DELETE FROM leavers WHERE node IN {_OPTED_OUT}")
    if changes.fates:
        await db.executemany(_RELABEL, changes.fates)
    if changes.sum_up_before is not None:
        for statement in _SUM_UP:
            await db.execute(statement, {"time": changes.sum_up_before})
    if not changes.removed_edges:
        return 0
    return (
        await db.executemany("DELETE FROM edges WHERE source = ? AND target = ?", changes.removed_edges)
    ).rowcount


async def merge_history(db: aiosqlite.Connection, moved: dict[int, int]) -> None:
    if not await db.execute_fetchall("SELECT 1 FROM history LIMIT 1"):
        return
    for pair in moved.items():
        await db.execute(
            "DELETE FROM history WHERE source != target AND source IN (?1, ?2) AND target IN (?1, ?2)", pair
        )
        await db.execute(
            "UPDATE OR IGNORE history SET source = iif(source = ?1, ?2, source),"
            " target = iif(target = ?1, ?2, target) WHERE ?2 >= 0 AND ?1 IN (source, target)",
            pair,
        )
        await db.execute("DELETE FROM history WHERE ? IN (source, target)", pair[:1])
