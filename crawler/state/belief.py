"""Weighs what is told of an account against what is known."""

from typing import TypeVar

from adapters.types import Account, Hint

T = TypeVar("T")


def has_objected(account: Account) -> bool:
    """Whether the account has asked to be left out, which is more than not having opted in."""
    return bool(account.opted_out) and not account.hints & Hint.UNDISCOVERABLE


def shows_consent(told: Account) -> bool:
    """Whether the home server has shown the profile, and so whether or not the account has opted out."""
    return not told.hearsay and told.opted_out is not None


def confirms_opt_out(told: Account) -> bool:
    """Whether the home server shows an opt-out that the account itself chose. Its admin may set `noindex`."""
    if told.hearsay or not told.opted_out:
        return False
    return not told.hints & Hint.NOINDEX


def combined(known: Account, told: Account) -> Account:
    """What to believe now. The home server's word is final, and hearsay fills gaps.

    But an opt-out counts wherever it is seen, until the home server later shows it withdrawn.
    """
    trusted = known if told.hearsay else told
    other = told if told.hearsay else known
    named = told if known.provisional and not told.provisional else known
    only_hearsay = known.hearsay and told.hearsay

    if only_hearsay:
        # A handle's domain need not be where the account lives, so the stable key brings its host.
        host = named.host
        hints = trusted.hints or other.hints
        opts_out = told.opted_out
    else:
        host = trusted.host
        hints = trusted.hints
        opts_out = has_objected(told)

    return Account(
        key=named.key,
        handle=_either(trusted.handle, other.handle),
        host=host or other.host,
        followers=_either(trusted.followers, other.followers),
        following=_either(trusted.following, other.following),
        opted_out=True if opts_out else _either(trusted.opted_out, other.opted_out),
        ref=_either(trusted.ref, other.ref),
        hearsay=only_hearsay,
        provisional=named.provisional,
        hints=hints,
    )


def _either(preferred: T | None, other: T | None) -> T | None:
    return other if preferred is None else preferred
