import pytest

from crawler.store import file, layout


@pytest.fixture
def edit_schema(monkeypatch):
    """Replaces a piece of schema.sql, as a later change of the project would."""

    def edit(old, new):
        text = layout.schema()
        assert old in text
        for module in (layout, file):
            monkeypatch.setattr(module, "schema", lambda: text.replace(old, new, 1))
        layout.current_layout.cache_clear()

    yield edit
    layout.current_layout.cache_clear()
