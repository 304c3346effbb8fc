"""Merges and `forget` reach every table that holds a node's id."""

import pytest

from crawler.store.file import create, transaction
from crawler.store.forget import forget
from crawler.store.layout import current_layout
from crawler.store.transaction import Transaction
from crawler.store.writer import open_writer
from tests.crawler.crawling import query

OLD, SURVIVOR, OTHER = 701, 702, 703


def columns_with(database, node):
    """Searches every column, whatever its name."""
    return {
        f"{table}.{column}"
        for table, columns in current_layout().columns.items()
        for column in columns
        if query(database, f"SELECT 1 FROM {table} WHERE {column} = ?", node)
    }


def insert_row(db, table, **values):
    columns = current_layout().columns[table].values()
    row = {column.name: 1 for column in columns if column.required or column.type == "TEXT"} | values
    db.execute(
        f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()]
    )


@pytest.fixture
def database(tmp_path, edit_schema):
    """Every table names the node OLD in each column that can, and so does one that the code never met."""
    edit_schema("CREATE TABLE samples", "CREATE TABLE notes (node INTEGER, note TEXT);\nCREATE TABLE samples")
    create(path := tmp_path / "a.db")
    with transaction(path) as db:
        db.execute("UPDATE crawl SET directed = 1, nodes = 3, edges = 2")
        db.executemany(
            "INSERT INTO nodes (id, key) VALUES (?, ?)", [(n, f"n{n}") for n in (OLD, SURVIVOR, OTHER)]
        )
        for table, columns in current_layout().columns.items():
            ends = [name for name in ("node", "entry", "source", "target") if name in columns]
            for end in ends if table != "crawl" else ():
                insert_row(db, table, **dict.fromkeys(ends, OTHER) | {end: OLD})
    assert {"notes.node", "doubts.entry", "follow_dates.target"} <= columns_with(path, OLD)
    return path


async def merge(database, node, into):
    async with open_writer(database) as writer:
        await writer.commit(Transaction(stale_nodes=[node], merges=[(node, into)]))


def test_forget_leaves_the_number_only_in_the_page_log(database):
    assert forget(database, [f"n{OLD}"], None, []).edges == 2
    assert columns_with(database, OLD) == {"pages.node"}


async def test_so_does_erasing_a_node_during_a_crawl(database):
    await merge(database, OLD, -1)
    assert columns_with(database, OLD) == {"pages.node"}
    assert columns_with(database, -1) == set()


async def test_a_merge_hands_over_all_but_the_state_of_reading(database):
    before = columns_with(database, OLD)
    await merge(database, OLD, SURVIVOR)
    assert columns_with(database, OLD) == {"pages.node"}
    left_behind = {name.partition(".")[0] for name in before - columns_with(database, SURVIVOR)}
    of_watching = {"watched", "count_log", "passes", "seen", "doubts", "leavers"}
    of_reading = {"pages", "lists", "rereads", "date_readings", "strikes", "picks"}
    assert left_behind == {"members", "held_opt_outs"} | of_reading | of_watching


async def test_a_row_about_both_nodes_of_a_merge_goes(database):
    await merge(database, OLD, OTHER)
    assert query(database, "SELECT * FROM follow_dates") == query(database, "SELECT * FROM edges") == []


def test_forgetting_a_host_erases_its_name_from_other_accounts_rows(database):
    query(database, "UPDATE lists SET refused_by = 'gone.example'")
    query(database, "UPDATE seed_accounts SET seed = 'https://gone.example/tags/maps'")
    query(database, "UPDATE follow_dates SET via = 'at://did:web:gone.example/pack/1'")
    forget(database, ["gone.example"], "gone.example", [])
    assert b"gone.example" not in database.read_bytes()
