"""The host notes that the built-in adapters keep."""

import ast
from pathlib import Path

import adapters
from adapters.context import MemoryNotes
from adapters.http.robots import RobotsNotes
from adapters.notes import SharedNotes, TypedNotes, shared_notes

STORED_KEYS = """api api_missed batches crawl_delay domain domain_asked_at domain_plain expect_tls
    finds_names general needs_token_at no_api_at no_batch_at nodeinfo_failed nodeinfo_missing_at
    nodeinfo_path paging
    paused_until robots robots_at robots_doubted robots_missing scheme served shown_domain software
    webfinger"""


def declared_keys():
    for path in Path(adapters.__file__).parent.rglob("*.py"):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.ClassDef) and node.name.endswith("Notes") and node.keywords:
                yield from (field.target.id for field in node.body if isinstance(field, ast.AnnAssign))


def test_each_key_that_databases_hold_is_declared_exactly_once():
    assert sorted(declared_keys()) == STORED_KEYS.split()


def test_records_share_one_flat_object_for_each_host():
    notes = MemoryNotes()
    TypedNotes[SharedNotes](notes).note("a.example", {"software": "snac"})
    TypedNotes[RobotsNotes](notes).note("a.example", {"crawl_delay": 2.0})
    assert notes.recall("a.example") == {"software": "snac", "crawl_delay": 2.0}
    assert shared_notes(notes.recall("a.example"))["software"] == "snac"
    assert TypedNotes[SharedNotes](notes).recall("b.example") == {}
