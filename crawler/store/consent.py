"""Whose names may leave the database, and the pseudonyms that can stand for them."""

import hmac

from crawler.store.header import Header

_PSEUDONYM_BYTES = 10
PSEUDONYM_LENGTH = len("p") + 2 * _PSEUDONYM_BYTES


def consenting(header: Header, node: str = "n") -> str:
    """An SQL condition that holds for accounts that may be shown. `node` is the alias of `nodes`."""
    if header.remembered.consent == "strict":
        return f"{node}.opted_out = 0"
    return f"{node}.opted_out IS NOT 1"


def keyed_hash(secret: bytes, purpose: str, text: str) -> bytes:
    """A hash that only the database's secret explains. Those for one purpose tell nothing of another's."""
    return hmac.digest(secret, f"{purpose}\0{text}".encode(), "sha256")


def pseudonym(secret: bytes, key: str) -> str:
    """A name for an account that stays the same within one database, and that only its secret explains."""
    digest = keyed_hash(secret, "pseudonym", key)
    return "p" + digest[:_PSEUDONYM_BYTES].hex()  # the letter keeps it from being read as a number
