"""Finds the tables in Markdown, and those that database shells print."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from adapters.files.tables import values
from adapters.files.tables.table import Table, table_of
from adapters.files.text.lines import BLANKS

LINK = re.compile(r"\[([^][]*+)\]\(\s*+<?+([^\s()<>]*+)[^()]*+\)")
"""A link, `[text](address)`. Its groups are the text and the address."""

_FORMAT = "Markdown table"

_RULE = re.compile(r"(?=.*[|+])(?=\|.*-|.*--)[-|+:\s]+")  # the line below a header: |---|---| or ---+---
_BAR = re.compile(r"(?<!\\)\|")
_STYLED = re.compile(r"(`|\*\*)(?P<emphasised>.+)\1|<(?P<address>\S[^\s:@]*+[:@]\S+)>")
_ESCAPED = re.compile(r"\\([^\w\s]|_)")


class _TableText(NamedTuple):
    """The lines of one table, which begin with its header and the rule below that."""

    header_line: int
    lines: list[str]


def has_table(lines: Sequence[str]) -> bool:
    return any(_begins_table(header, rule) for header, rule in pairwise(lines))


def split_tables(lines: Iterable[str], *, links: bool) -> tuple[list[Table], list[str]]:
    """The tables, and the lines outside them. Without `links`, a link stands for its text."""
    texts: list[_TableText] = []
    prose = [""]
    in_table = False

    # A table shows only at its rule, so its header is taken back from where it was put.
    for number, line in enumerate(lines, 1):
        if in_table and _continues_table(line):
            rows = texts[-1].lines
            if _begins_table(rows[-1], line) and not rows[-2].strip():  # a second table, after a blank line
                texts.append(_TableText(number - 1, [rows.pop()]))
            texts[-1].lines.append(line)
        elif not in_table and _begins_table(prose[-1], line):
            texts.append(_TableText(number - 1, [prose[-1], line]))
            prose[-1] = ""
            in_table = True
        else:
            prose.append(line)
            in_table = False

    return [_table(text, links=links) for text in texts], prose


def unescaped(text: str) -> str:
    """The text without the backslashes that Markdown puts before punctuation."""
    return _ESCAPED.sub(r"\1", text)


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line.strip(BLANKS)))


def _begins_table(header: str, rule: str) -> bool:
    if "|" not in header or header.startswith(("#", "%")):
        return False
    return _is_rule(rule)


def _continues_table(line: str) -> bool:
    if not line.strip():
        return True
    return "|" in line or _is_rule(line)


def _table(text: _TableText, *, links: bool) -> Table:
    header, _rule, *body = text.lines
    names = _cells(header, links=False)

    if _are_names(names):
        table = table_of(_FORMAT, names, (_row(line, links=links) for line in body))
        table.lines.number = text.header_line + 1
    else:
        table = table_of(_FORMAT, None, (_row(line, links=links) for line in text.lines))

    table.title = f"table on line {text.header_line}"
    return table


def _are_names(cells: list[str]) -> bool:
    """Whether a header is a real one. Markdown demands one, so people leave it empty or put a row there."""
    has_address = "address" in map(values.kind, cells)
    return any(cells) and not has_address


def _row(line: str, *, links: bool) -> list[str]:
    if _is_rule(line):
        return []
    return _cells(line, links=links)


def _cells(line: str, *, links: bool) -> list[str]:
    cells = _BAR.split(line.strip(BLANKS).removeprefix("|"))
    if not cells[-1]:
        cells.pop()  # the line ends with a bar
    return [_without_markup(cell.strip(BLANKS), links=links) for cell in cells]


def _without_markup(cell: str, *, links: bool) -> str:
    link = LINK.fullmatch(cell)
    if link and not links:
        cell = link[1]

    styled = _STYLED.fullmatch(cell)
    if styled:
        cell = styled["emphasised"] or styled["address"]
    return unescaped(cell)
