import json
import secrets
import sqlite3
from contextlib import closing
from importlib.resources import files

from crawler.store.file import APPLICATION_ID, FORMAT

DAY, MARCH = 86_400, 1_803_859_200  # 1 March 2027
SCHEMA = f"""
    PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT};
    PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL;
    {files("crawler.store").joinpath("schema.sql").read_text("utf-8")}
"""


def make_crawl(path, keys, edges, *, directed=True, settings=None, sql="", ids=None):
    """A database whose nodes are `keys`, numbered from 0 or by `ids`; `edges` are pairs of those numbers."""
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(SCHEMA)
        crawl = (directed, json.dumps(settings or {}), secrets.token_bytes(32))
        db.execute("INSERT INTO crawl (id, directed, settings, secret) VALUES (1, ?, ?, ?)", crawl)
        db.executemany(
            "INSERT INTO nodes (id, key) VALUES (?, ?)", zip(ids or range(len(keys)), keys, strict=True)
        )
        db.executemany("INSERT INTO edges VALUES (?, ?)", edges)
        db.executescript(sql)
    return path


def noon(day):
    return MARCH + (day - 0.5) * DAY


def watched_crawl(path):
    """Ann's list is read on 1, 5 and 9 March, Bob's once on the 2nd, and Dan's edge is from a sample."""
    sql = f"""
        UPDATE crawl SET source = 'mastodon', nodes = 7, updated_at = {noon(9)};
        UPDATE nodes SET found_round = 1 WHERE key NOT IN ('ann', 'dan', 'eve');
        UPDATE nodes SET opted_out = 1 WHERE key = 'shy';
        INSERT INTO pages VALUES (1, 1, 0, 'following', 2, 2), (2, 1, 1, 'following', 1, 0);
        INSERT INTO lists (node, direction, state, read_at) VALUES (0, 'following', 'complete', {noon(9)}),
            (1, 'following', 'complete', {noon(2)}), (4, 'followers', 'hidden', {noon(3)});
        INSERT INTO watched VALUES
            (0, 'following', {noon(1)}, {noon(5)}, {noon(9)}, 0, 0, 0, 0, 0, 0, 0, 0, 0);
        INSERT INTO history (source, target, after, before, change) VALUES
            (0, 2, {noon(1)}, {noon(5)}, 'unfollow'), (0, 2, {noon(5)}, {noon(9)}, 'follow'),
            (0, 5, {noon(1)}, {noon(5)}, 'follow'), (0, 5, {noon(5)}, {noon(9)}, 'deleted'),
            (5, 5, {noon(5)}, {noon(9)}, 'deleted'), (2, 1, 0, {noon(7)}, 'found'),
            (0, 6, {noon(1)}, {noon(5)}, 'follow');
    """
    keys, edges = (
        ["ann", "bob", "cyd", "dan", "eve", "fay", "shy"],
        [(0, 1), (0, 2), (1, 0), (2, 1), (3, 4), (0, 6)],
    )
    return make_crawl(path, keys, edges, sql=sql)
