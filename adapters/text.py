"""Makes text from files and servers safe to show."""


def printable(text: object, limit: int = 500) -> str:
    """One line of at most `limit` characters that cannot steer a terminal or forge a log line."""
    line = str(text)
    if len(line) > limit:
        line = line[: limit - 1] + "…"
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in line)
