import json
import secrets
import sqlite3
from contextlib import closing
from importlib.resources import files

from crawler.store.file import APPLICATION_ID, FORMAT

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
