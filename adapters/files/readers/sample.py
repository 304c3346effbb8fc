"""The first lines of a table, from which its layout is told."""

from adapters.files.tables.preamble import is_content
from adapters.files.text.lines import Lines

_SAMPLE_ROWS = 100


def sample_lines(lines: Lines) -> list[str]:
    """Returns the coming lines without consuming them."""
    return lines.head(_SAMPLE_ROWS, is_content)
