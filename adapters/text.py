"""Text for people to read."""


def printable(text: object, limit: int = 500) -> str:
    """One line of at most `limit` characters that cannot steer a terminal or forge a log line."""
    line = str(text)
    if len(line) > limit:
        line = line[: limit - 1] + "…"
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in line)


def counted(number: int, noun: str) -> str:
    """As in "1 node" and "1,200 nodes"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
