"""The tag in a sheet's column `check`, which ties a row to its database and its account.

A spreadsheet turns an id such as 007 into a number, and a code page garbles one with accents. A tag is
made of plain letters and digits, and comes back as it was.
"""

from crawler.store.consent import keyed_hash

_DATABASE_BYTES = 3
_ACCOUNT_BYTES = 6


class RowTags:
    """Makes and checks the tags of one database."""

    def __init__(self, secret: bytes) -> None:
        self._secret = secret
        self._prefix = "c" + keyed_hash(secret, "review sheet", "")[:_DATABASE_BYTES].hex()

    def of(self, key: str) -> str:
        return self._prefix + keyed_hash(self._secret, "review row", key)[:_ACCOUNT_BYTES].hex()

    def is_ours(self, tag: str) -> bool:
        return tag.startswith(self._prefix) and len(tag) == len(self._prefix) + 2 * _ACCOUNT_BYTES
