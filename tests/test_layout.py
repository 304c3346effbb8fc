"""What the import linter cannot see."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCE = [path for package in ("adapters", "crawler") for path in (ROOT / package).rglob("*.py")]
SQL = re.compile(
    r"\b(SELECT|INSERT|UPDATE|DELETE FROM|PRAGMA) |\.execute|import (sqlite3|aiosqlite)|from sqlite3"
)


def folders_with(pattern):
    return {
        path.parent.relative_to(ROOT).as_posix() for path in SOURCE if re.search(pattern, path.read_text())
    }


@pytest.mark.parametrize("pattern", [SQL, r"\bTABLES\b"])
def test_only_the_store_knows_tables_and_columns(pattern):
    assert folders_with(pattern) - {"crawler/store/migration"} == {"crawler/store"}


def test_all_source_is_formatted():
    assert folders_with("fmt: (skip|off)") == set()


def test_no_two_classes_share_a_name():
    names = Counter(name for path in SOURCE for name in re.findall(r"^class (\w+)", path.read_text(), re.M))
    assert [name for name, count in names.items() if count > 1] == []
