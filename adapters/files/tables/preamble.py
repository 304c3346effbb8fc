"""Tells comments from content, and reads what the comments above an edge list declare."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from adapters.files.text.lines import BLANKS

COMMENT_MARKS = ("#", "%", "//", "```")

LONE_NODE = "# Node: "
"""In our own edge lists, this begins the comment that carries a node without edges."""

_EMPTY_CELLS = BLANKS + ",;"

# A spreadsheet quotes a comment that holds a comma. A hashtag in quotes is still an id.
_QUOTED_COMMENT = re.compile(
    r'"(?:[#%]++|//)'  # a quote and a comment's mark,
    r'(?>\s|[^"]*?[,;] )'  # a space after the mark or after a comma, which an id would not have,
    r'(?:[^"]|"")*+"[,;\s]*'  # the rest of the cell, and only empty cells after it
)
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_SNAP = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:", re.IGNORECASE)
_UNDIRECTED = re.compile(
    r"\b(?:un|non[- ]?|not )directed\b(?!\W+(?:false|no)\b)"  # "undirected", but not "undirected: no"
    r"|\bdirected\W+(?:false|no|0)\b"
)
_DIRECTED = re.compile(r"\bdirected\b(?! by\b)")


@dataclass(frozen=True)
class Preamble:
    """What the comments at the top of a file say of its graph."""

    publisher: str | None = None
    """SNAP or KONECT, if the comments are in the manner of either."""
    directed: bool | None = None
    bipartite: bool = False
    own: bool = False
    """We wrote the file, so nothing about it needs guessing."""


def own_first_line(directed: bool) -> str:
    """The comment that heads the edge lists that we write."""
    direction = "Directed" if directed else "Undirected"
    return f"# {direction} graph from outprobe: source target"


def is_content(line: str) -> bool:
    """Whether the line holds data, and is neither a comment nor a row of empty cells."""
    text = line.strip(_EMPTY_CELLS)
    if not text or text.startswith(COMMENT_MARKS):
        return False
    return not is_quoted_comment(text)


def is_quoted_comment(text: str) -> bool:
    return text.startswith('"') and bool(_QUOTED_COMMENT.fullmatch(text))


def read_preamble(head: Sequence[str]) -> Preamble:
    """Reads the comments that stand above the first row of `head`."""
    above = takewhile(lambda line: not is_content(line), head)
    trimmed = [line.strip(BLANKS) for line in above]
    comments = [text.removeprefix('"') for text in trimmed if text]

    for directed in (True, False):
        if own_first_line(directed) in comments:
            return Preamble(directed=directed, own=True)

    for comment in comments:
        konect = _KONECT.match(comment)
        if konect:
            kind = konect[1].lower()
            return Preamble("KONECT", directed=kind == "asym", bipartite=kind == "bip")

    publisher = "SNAP" if any(map(_SNAP.match, comments)) else None
    return Preamble(publisher, directed=_says_directed(comments))


def _says_directed(comments: list[str]) -> bool | None:
    text = "\n".join(comments).lower()
    # SNAP heads some undirected graphs "Directed" and corrects that further down, so "undirected" wins.
    if _UNDIRECTED.search(text):
        return False
    if _DIRECTED.search(text):
        return True
    return None
