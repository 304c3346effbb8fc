"""Formats text for people to read."""

import re
import unicodedata

# Joiners, the soft hyphen, and the tags of flags. Emoji newer than Python count too.
_ORDINARY_SPELLING = re.compile("[\u00ad\u200c\u200d\U0001f000-\U0001faff\U000e0020-\U000e007f]")


def printable(text: object, limit: int = 500) -> str:
    """One line of at most `limit` characters that cannot steer a terminal or forge a log line.

    Controls and marks of direction show as escapes. Ordinary spelling stays as it is.
    """
    line = str(text)
    if len(line) > limit:
        line = line[: limit - 1] + "…"
    if line.isprintable():
        return line
    return "".join(map(_escaped, line))


def _escaped(character: str) -> str:
    is_space = unicodedata.category(character) == "Zs"
    if character.isprintable() or is_space or _ORDINARY_SPELLING.match(character):
        return character
    return repr(character)[1:-1]


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 node" and "1,200 nodes"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"
