"""The databases of released formats, kept as SQL, and the releases that wrote them."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

from tests.crawler.crawling import query

ROOT = Path(__file__).parents[3]
RELEASES = {1: "de91a3c", 2: "08ee405"}


def restored(folder, name):
    database = folder / f"{name}.db"
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript(Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8"))
    return database


def run_release(file_format, folder, *arguments):
    """Runs Python with these arguments on the code of the release that wrote `file_format`."""
    command = ["git", "archive", RELEASES[file_format], "adapters", "crawler", "tests"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's git history")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, check=True)


def layout(database):
    tables = query(database, "SELECT type, name FROM sqlite_master ORDER BY name")
    return {(kind, name): query(database, f"PRAGMA table_info({name})") for kind, name in tables}


def dataset():
    """The graph that the dataset dumps are crawls of. Its node 3 was forgotten."""
    graph = nx.empty_graph(40, nx.DiGraph)
    graph.add_edges_from(
        (a, b) for a in range(40) for b in range(40) if a != b and (b in (0, a + 1) or (a * b + a) % 11 == 1)
    )
    return graph
