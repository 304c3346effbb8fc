"""What a file may ask of the machine. docs/reference/files.md lists these limits."""

MIB = 1 << 20

LINE_BYTES = MIB
"""One line, or one quoted cell that spans lines."""

HEAD_LINES = 10_000
HEAD_BYTES = 2 * MIB
"""How far down a file is read to find its format and columns."""

XML_TAG_BYTES = 4 * MIB
"""One XML tag, with its attributes."""

NESTING = 100
"""Levels of XML elements, or of the lists in GML, JSON or YAML."""

DOCUMENT_BYTES = 256 * MIB
"""A document of records, a web page or a list of seeds, which is held in memory whole."""

ALIAS_RATIO = 10
ALIAS_FREE_SIZE = MIB
"""YAML's aliases may stand for the first number times the file's characters, or else for the second."""

SHEET_CELLS = 20_000_000
"""A workbook's rows times its columns, over all sheets. Empty cells between full ones take memory too."""

SPARSE_CELLS = 5_000_000
CELLS_PER_FULL_CELL = 100
"""Past the first number of cells, a workbook may have the second number for each cell that is full."""

ARCHIVE_MEMBERS = 10_000
"""Files and folders in one zip or tar archive."""

UNPACKED_BYTES = 4096 * MIB
"""All that one packed file unpacks to."""

UNPACKED_RATIO = 200
"""Unpacked bytes for each packed one."""

UNPACKED_FREE_BYTES = 16 * MIB
"""A file may unpack to this size whatever its ratio."""

DECLARED_NODES = 100_000_000
"""Nodes that a header may declare."""

UNNAMED_NODES = 1_000_000
"""Nodes that a header may declare beyond those that the file's records could name."""
