"""A graph file served as if it were a network."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adapters.dataset.adapter import DatasetAdapter
    from adapters.dataset.network import TrueGraph

__all__ = ["DatasetAdapter", "TrueGraph"]

_MODULES = {"DatasetAdapter": "adapter", "TrueGraph": "network"}


def __getattr__(name: str) -> Any:
    """Imports a class on first use, so that the command line can read `options` without loading NumPy."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
