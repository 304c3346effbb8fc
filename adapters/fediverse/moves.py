"""Remembers where the accounts that were last looked up have moved to."""

from adapters.types import Account

_MOST_REMEMBERED = 1_000


class RecentMoves:
    """The new names of moved accounts. Only a seed's is ever asked for, and that at once, so few are kept."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}

    def note(self, account: Account, new_name: str) -> None:
        self._names.pop(account.key, None)
        self._names[account.key] = new_name
        if len(self._names) > _MOST_REMEMBERED:
            del self._names[next(iter(self._names))]

    def new_name(self, account: Account) -> str | None:
        """An account that was provisional when its move was noted has that key as an alias by now."""
        for key in (account.key, *account.aliases):
            if key in self._names:
                return self._names[key]
        return None
