"""Reads what an account says of itself, and whether it wants to be left alone."""

import re

from adapters.fediverse.markup import plain
from adapters.types import Hint
from adapters.values import as_objects, as_prose

_MOST_FIELDS = 100
_WIDE_HASH = "\uff03"
_OPT_OUT_TAG = re.compile(r"(?<![a-z0-9_/])[#\uff03](?:nobots?|noindex)(?!\w)", re.IGNORECASE)
# Many bios have hashtags, and stripping the markup of each would be a third of the work on an entry.
_COULD_HOLD_ONE = re.compile(r"[#\uff03](?:<[^<>]*>)*[nN&]|&num;|&#(?!39;)")
_UNDISCOVERABLE = int(Hint.UNDISCOVERABLE)
_NOINDEX = int(Hint.NOINDEX)


def field_texts(fields: object) -> tuple[str, ...]:
    """The name and the value of each profile field, as plain text. Empty ones are left out."""
    if not fields:
        return ()
    texts: list[str | None] = []
    for field in as_objects(fields)[:_MOST_FIELDS]:
        texts.append(as_prose(field.get("name")))
        texts.append(as_prose(plain(field.get("value"))))
    return tuple(filter(None, texts))


def has_opt_out_tag(text: object) -> bool:
    """Whether the text, which may be HTML, holds #nobot, #nobots or #noindex."""
    if type(text) is not str:
        return False
    has_hash = "#" in text or _WIDE_HASH in text or "&num;" in text
    if not has_hash or not _COULD_HOLD_ONE.search(text):
        return False
    return _OPT_OUT_TAG.search(plain(text)) is not None


def asks_to_be_left(bio: object, fields: object) -> bool:
    """Whether the bio or any profile field holds an opt-out tag."""
    if has_opt_out_tag(bio):
        return True
    if not fields:
        return False
    for field in as_objects(fields):
        if has_opt_out_tag(field.get("value")) or has_opt_out_tag(field.get("name")):
            return True
    return False


def consent(
    *, asked: bool, noindex: bool, discoverable: object, strict: bool, home: bool
) -> tuple[bool | None, int]:
    """The value for `Account.opted_out`, and the hint that goes with it.

    `asked` says that the account itself asked to be left alone, whereas its admin may have set `noindex`.
    Only its `home` server can tell that neither holds, so elsewhere the value is None.
    """
    if asked:
        return True, 0
    if noindex:
        return True, _NOINDEX
    if strict and discoverable is not True:
        return True, _UNDISCOVERABLE
    if strict or home:
        return False, 0
    return None, 0
