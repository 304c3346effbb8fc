"""The `ref` of an account in the client API: its id on its home server, then flags, all parted by spaces.

For example, `109 hides-followers uncounted-followers`. Refs are stored, so the flags' spelling is fixed.
"""

import re

from adapters.types import Account, Direction, EndReason
from adapters.values import JsonObject

_ID = re.compile(r"[\w-]{1,64}", re.ASCII)


def make_ref(
    entry: JsonObject, pleroma: JsonObject, followers: int | None, following: int | None, *, suspended: bool
) -> str | None:
    """The ref for an entry that its home server sent, with those counts. None if it has no usable id."""
    account_id = entry.get("id")
    if type(account_id) not in (str, int):
        return None
    ref = str(account_id)
    if not _ID.fullmatch(ref):
        return None
    if suspended:
        return f"{ref} suspended"

    hides_both = entry.get("hide_collections") is True
    if hides_both or pleroma.get("hide_followers") is True:
        ref += " hides-followers"
    if hides_both or pleroma.get("hide_follows") is True:
        ref += " hides-following"
    if followers is None:
        ref += " uncounted-followers"
    if following is None:
        ref += " uncounted-following"
    return ref


def id_in(ref: str) -> str:
    return ref.partition(" ")[0]


def why_withheld(ref: str, direction: Direction) -> EndReason | None:
    """The reason for which the list need not be asked for, if there is one."""
    flags = _flags_in(ref)
    if "suspended" in flags:
        return EndReason.GONE
    if f"hides-{direction}" in flags:
        return EndReason.HIDDEN
    return None


def home_count(account: Account, ref: str, direction: Direction) -> int | None:
    """The list's length by its home server. None if that withholds it, whatever other servers have said."""
    if f"uncounted-{direction}" in _flags_in(ref):
        return None
    if direction is Direction.FOLLOWERS:
        return account.followers
    return account.following


def _flags_in(ref: str) -> list[str]:
    return ref.split(" ")[1:]
