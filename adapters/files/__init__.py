"""Graph files and lists of accounts, in and out. docs/reference/files.md describes the formats."""

from adapters.files.graph import GraphFile
from adapters.files.lists.hosts import read_hosts
from adapters.files.lists.keys import read_keys, write_keys
from adapters.files.lists.labels import read_labels
from adapters.files.lists.seeds import read_seeds
from adapters.files.readers.detection import read_graph
from adapters.files.readers.objects import from_networkx, from_object
from adapters.files.tables.layout import FORMATS
from adapters.files.text.escapes import from_spreadsheet_safe, spreadsheet_safe
from adapters.files.text.output import atomic_output
from adapters.files.writers.formats import write_edge_list

__all__ = [
    "FORMATS",
    "GraphFile",
    "atomic_output",
    "from_networkx",
    "from_object",
    "from_spreadsheet_safe",
    "read_graph",
    "read_hosts",
    "read_keys",
    "read_labels",
    "read_seeds",
    "spreadsheet_safe",
    "write_edge_list",
    "write_keys",
]
