"""Tools for testing adapters. `AdapterContract` needs pytest, which the `testing` extra installs."""

from typing import TYPE_CHECKING

from adapters.testing.source import Graph, Served
from adapters.testing.virtual_time import VirtualClock, run_virtual

if TYPE_CHECKING:
    from adapters.testing.suite import AdapterContract

__all__ = ["AdapterContract", "Graph", "Served", "VirtualClock", "run_virtual"]


def __getattr__(name: str) -> object:
    # Imported late, so that virtual time can be used without pytest.
    if name != "AdapterContract":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import pytest

    pytest.register_assert_rewrite("adapters.testing.suite", "adapters.testing.driver")
    from adapters.testing.suite import AdapterContract

    globals()[name] = AdapterContract
    return AdapterContract
