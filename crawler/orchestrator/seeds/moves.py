"""Follows a seed whose account has moved, from one account to the next."""

from adapters.contract import Adapter
from adapters.errors import UnknownAccount
from adapters.text import printable
from adapters.types import Account

_MOST_MOVES = 5


class DeadEnd(Exception):
    """A move cannot be followed. The message ends the sentence "It has moved, but ..."."""


class Move:
    """The way from the account that a seed names to the one that is to be resolved next."""

    def __init__(self, origin: Account) -> None:
        self.origin = origin
        self.name = ""
        """What the last server called the new account."""
        self._passed: set[str] = set()

    def advance(self, adapter: Adapter, account: Account) -> Account:
        """Goes on from an account that has moved, and returns what the new name tells. Raises `DeadEnd`."""
        if account.key in self._passed:
            raise DeadEnd("its moves go round in a circle")
        self._passed.add(account.key)
        if len(self._passed) > _MOST_MOVES:
            raise DeadEnd(f"more than {_MOST_MOVES} times")

        name = adapter.moved_to(account)
        if name is None:
            raise DeadEnd("its server does not say where")
        try:
            target = adapter.identify(name)  # or one account could bring in a whole server's
        except UnknownAccount:
            raise DeadEnd(f"{printable(name, 100)} names no account") from None
        self.name = name
        return target
