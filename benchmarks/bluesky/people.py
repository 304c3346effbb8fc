"""The DID, handle and profile of each account, made from its number."""

import random
import re

import numpy as np

TERM = "scientist"
"""About one bio in twenty has this word."""

_BASE32 = "abcdefghijklmnopqrstuvwxyz234567"
_LETTERS = np.frombuffer(_BASE32.encode(), np.uint8)
_HALF_DID = 12
_SHIFTS = np.arange(_HALF_DID, dtype=np.uint64) * np.uint64(5)
_MULTIPLIERS = (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9)
_HALF_DIDS = 32**_HALF_DID

_NAMES = ("ann", "bilal", "chen", "dolores", "emeka", "freya", "gus", "hiroshi", "ines", "jo", "katarzyna")
_DOMAINS = ("example.org", *["bsky.social"] * 18)
_WORDS = (
    "writer reader coffee runs cats music she/her he/him teacher art games views my own café 🌱 dad of two"
)
_ONE_OPTS_OUT_IN = 37
_OPT_OUT = [{"val": "!no-unauthenticated"}]


def _bios():
    rng = random.Random(0)
    bios = [" ".join(rng.choices(_WORDS.split(), k=rng.randrange(30))) for _ in range(1009)]
    bios[::20] = [f"{bio} {TERM}" for bio in bios[::20]]
    return bios


_BIOS = _bios()


def dids(accounts):
    """Each half of a DID is the account's number times an odd one, in base 32."""
    halves = np.outer(np.array(accounts, np.uint64) + np.uint64(1), np.array(_MULTIPLIERS, np.uint64))
    text = _LETTERS[halves[:, :, None] >> _SHIFTS & np.uint64(31)].tobytes().decode()
    width = 2 * _HALF_DID
    return [f"did:plc:{text[start : start + width]}" for start in range(0, len(text), width)]


def handle(account):
    return f"{_NAMES[account % len(_NAMES)]}{account}.{_DOMAINS[account % len(_DOMAINS)]}"


def named(actor):
    """The account that has this DID or handle."""
    if not actor.startswith("did:plc:"):
        return int(re.search(r"\d+", actor)[0])
    letters = actor.removeprefix("did:plc:")[:_HALF_DID]
    half = sum(_BASE32.index(letter) << 5 * place for place, letter in enumerate(letters))
    return half * pow(_MULTIPLIERS[0], -1, _HALF_DIDS) % _HALF_DIDS - 1


def opts_out(account):
    return account % _ONE_OPTS_OUT_IN == _ONE_OPTS_OUT_IN - 1


def profiles(accounts):
    """As a list shows them, without counts."""
    return [
        {
            "did": did,
            "handle": handle(account),
            "displayName": _NAMES[account % len(_NAMES)],
            "avatar": f"https://cdn.example.org/img/avatar/plain/{did}/bafkreib2vxq4yjzkq5nqgk7w3xw6m@jpeg",
            "description": _BIOS[account % len(_BIOS)],
            "labels": _OPT_OUT if opts_out(account) else [],
            "createdAt": "2024-11-14T09:30:00.000Z",
            "indexedAt": "2025-01-20T17:05:00.000Z",
        }
        for account, did in zip(accounts, dids(accounts), strict=True)
    ]
