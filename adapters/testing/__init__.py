"""Tools for testing adapters. `AdapterContract` needs pytest, which the `testing` extra installs."""

from typing import TYPE_CHECKING

from adapters.testing.source import Graph, Served

if TYPE_CHECKING:
    from adapters.testing.suite import AdapterContract

__all__ = ["AdapterContract", "Graph", "Served"]


def __getattr__(name: str) -> object:
    # Imported late, so that virtual time can be used without pytest.
    if name != "AdapterContract":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import pytest

    pytest.register_assert_rewrite("adapters.testing.suite", "adapters.testing.reader")
    from adapters.testing.suite import AdapterContract

    globals()[name] = AdapterContract
    return AdapterContract
