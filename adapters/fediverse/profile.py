"""Reads the two things kept from a profile: its counts, and whether its owner wants to be left alone."""

import html
import re

_MAX_COUNT = 2**31 - 1

# A hashtag is written as <a>#<span>nobot</span></a>: inline markup joins words, and all else parts them.
_INLINE_MARKUP = re.compile(r"</?(?:span|b|i|u|em|strong|small|wbr)\b[^<>]*>", re.IGNORECASE)
_OTHER_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*>")
_OPT_OUT_TAG = re.compile(r"(?<![a-z0-9_/])[#\uff03](?:nobots?|noindex)(?!\w)", re.IGNORECASE)
_LONG_NUMBER = re.compile(r"&#\d{10,}")  # `html.unescape` raises on thousands of digits


def count(value: object) -> int | None:
    """None for a hidden count (-1), or anything else that is not one."""
    return value if type(value) is int and 0 <= value <= _MAX_COUNT else None


def has_opt_out_tag(bio: object) -> bool:
    if type(bio) is not str or not ("#" in bio or "\uff03" in bio or "&num;" in bio):
        return False
    text = _OTHER_MARKUP.sub(" ", _INLINE_MARKUP.sub("", bio))
    if "&" in text:
        text = html.unescape(_LONG_NUMBER.sub(" ", text))
    return _OPT_OUT_TAG.search(text) is not None


def opted_out(bio: object, *, noindex: object, discoverable: object, strict: bool, home: bool) -> bool | None:
    """None where only the home server could tell."""
    if noindex is True or has_opt_out_tag(bio):
        return True
    if strict:
        return discoverable is not True
    return False if home else None
