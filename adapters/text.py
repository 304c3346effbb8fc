"""Formats text for people to read."""


def printable(text: object, limit: int = 500) -> str:
    """One line of at most `limit` characters that cannot steer a terminal or forge a log line."""
    line = str(text)
    if len(line) > limit:
        line = line[: limit - 1] + "…"
    if line.isprintable():
        return line
    return "".join(map(_escaped, line))


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return repr(character)[1:-1]


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 node" and "1,200 nodes"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"
