"""Reads and writes plain lists of accounts or nodes, such as --explored files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from adapters.files.lists.key_headers import MASTODON_COLUMN, KeyHeader, find_header
from adapters.files.lists.reading import cell_at, open_list
from adapters.files.tables.cells import quote_cell, read_quoted, split_cells
from adapters.files.tables.delimiters import EXCEL_HINT
from adapters.files.tables.preamble import is_content, is_quoted_comment
from adapters.files.tables.words import plain
from adapters.files.text import escapes
from adapters.files.text.decoding import utf8_chunks
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines
from adapters.files.text.output import atomic_output, open_text
from adapters.files.text.source import split_suffixes

_HEADER_ROWS = 10
_SPREADSHEET_SUFFIXES = (".csv", ".tsv")
_EMPTY_CELLS = ",;" + BLANKS
_OPENING_BRACKETS = ("[", "{", "(", "<")
_RULE_MARKS = "-+: "

_COMMENT = re.compile(r"#|%(?:\s|%|$)|//\s|```")
_KEY_THEN_MORE = re.compile(
    r"""
      (?P<account> @?[^\s,;@:.]*+ [@:.] [^\s,;]++ | \d++ )
      (?: (?: \s*+[,;] | [^\S\t]*+\t ) \s*+
          (?i:true|false)\b                 # the other cells of Mastodon's export, without its header
        | \s+\#                             # any comment
      ) .*
    | (?P<text> .*?\S ) \s++ \#(?:\s.*)?    # here only `# ...` is a comment, since `Flat #5` is a key
    """,
    re.VERBOSE,
)
_QUOTED_KEY = re.compile(
    r"""
    " (?:[^"]|"")*+
    (?: " [,;\s]* (?: \#.* | (?i:true|false)\b.* )? )?      # the quote may also close on a later line
    """,
    re.DOTALL | re.VERBOSE,
)


def read_keys(path: Path | str, *, encoding: str | None = None) -> list[str]:
    """Returns the distinct keys in a file of one key a line, or in a table such as Mastodon's export."""
    with open_list(path) as source:
        return keys_in(Lines(utf8_chunks(source, encoding)), source.suffix)


def keys_in(lines: Lines, suffix: str) -> list[str]:
    """Returns the distinct keys in the lines of a file that has this suffix."""
    header = find_header(lines.head(_HEADER_ROWS, is_content))
    if header:
        lines.skip_to(header.line + 1)

    if header and header.width > 1:
        found = _keys_in_column(lines, header)
    else:
        found = _keys_in_lines(lines, has_header=header is not None)

    keys = list(dict.fromkeys(found))
    if suffix in _SPREADSHEET_SUFFIXES:
        return escapes.SPREADSHEET.restore_all(keys)
    return keys


def write_keys(path: Path | str, keys: Iterable[str]) -> None:
    """Writes one key a line, in quotes where a reader would otherwise change it."""
    name = Path(path).name
    suffix, _ = split_suffixes(name)
    if suffix in _SPREADSHEET_SUFFIXES:
        keys = map(escapes.spreadsheet_safe, keys)
    lines = [_line_for(key) for key in keys]

    # A key that looks like a header, or like a spreadsheet's own line, needs a real header above it.
    needs_header = find_header(lines[:_HEADER_ROWS]) or any(map(_is_spreadsheet_line, lines))
    with atomic_output(path) as temporary, open_text(temporary, name) as out:
        if needs_header:
            out.write("key\n")
        out.writelines(lines)


def _line_for(key: str) -> str:
    needs_quotes = "#" in key or not key.isprintable() or _may_pass_for_markup(key)
    return quote_cell(key, always=needs_quotes) + "\n"


def _may_pass_for_markup(key: str) -> bool:
    """Tells whether a bare key could open JSON or a web page, or be the rule below a table's header."""
    return key.startswith(_OPENING_BRACKETS) or not key.strip(_RULE_MARKS)


def _is_spreadsheet_line(line: str) -> bool:
    """Tells whether a line is Excel's `sep=;`, or a comment that a spreadsheet has put in quotes."""
    return is_quoted_comment(line.strip(BLANKS)) or bool(EXCEL_HINT.fullmatch(line))


def _keys_in_column(lines: Lines, header: KeyHeader) -> Iterator[str]:
    for line in filter(is_content, lines):
        cells = split_cells(line, header.delimiter, lines)
        if not any(cells):
            continue

        key = cell_at(cells, header.column)
        if not key:
            message = f"column {header.column + 1} of {quoted(line)} is empty. Fill it or remove the line."
            raise Malformed(message, lines.number)

        is_repeated_header = plain(key) == MASTODON_COLUMN  # as where two exports were joined
        if not is_repeated_header:
            yield key


def _keys_in_lines(lines: Lines, *, has_header: bool) -> Iterator[str]:
    for line in lines:
        text = line.strip(BLANKS)
        if not text.strip(_EMPTY_CELLS) or _COMMENT.match(text):
            continue
        if not has_header and _is_spreadsheet_line(line):
            continue

        if _QUOTED_KEY.fullmatch(text):
            key, _, _ = read_quoted(line, line.index('"') + 1, lines)
        else:
            key = _bare_key(text)
        if key:
            yield key


def _bare_key(text: str) -> str:
    """Returns a line's key without the comment or the further cells that may follow it."""
    match = _KEY_THEN_MORE.fullmatch(text)
    if match:
        text = match["account"] or match["text"]
    return text.rstrip(_EMPTY_CELLS)
