"""A graph file served as if it were a network."""

from adapters.dataset.adapter import DatasetAdapter
from adapters.dataset.network import Network

__all__ = ["DatasetAdapter", "Network"]
