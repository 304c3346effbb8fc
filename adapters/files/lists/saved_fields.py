"""Spots the bios, posts and pictures in records that were saved from an API.

We store none of those unless the user names them. A table that the researcher made is theirs to keep whole.
"""

import re
from collections.abc import Iterable

from adapters.files.tables.words import words_of

DOCUMENT_FORMATS = ("JSON", "JSON Lines", "YAML", "XML")

_API_FIELD = re.compile(
    r"""
    (?: ^ | [._] )
    (?: acct | cid | avatar(?:_static)? | display_?name | preferred_?username | screen_name
      | (?:created|indexed)_?at | (?:followers|following|follows|posts|statuses)_?count )
    $""",
    re.VERBOSE | re.IGNORECASE,
)
"""Names that programs give to a column, and people do not."""

_OF_A_BIO = {"about", "bio", "biography", "description", "fields", "note", "summary"}
_OF_A_POST = {"body", "card", "content", "embed", "facets", "pinned", "poll", "text"}
_OF_A_PICTURE = {
    *("attachment", "attachments", "avatar", "banner", "emojis", "header", "icon"),
    *("image", "images", "photo", "picture", "thumb", "thumbnail"),
}
_OF_A_BLOCK = {"blocked", "blocking", "muted", "muting"}
_PERSONAL_WORDS = _OF_A_BIO | _OF_A_POST | _OF_A_PICTURE | _OF_A_BLOCK

_PICTURE_OR_MARKUP = re.compile(r"[.@](?:avif|gif|jpe?g|png|webp)\b|</p>|<br", re.IGNORECASE)
_FEWEST_WORDS_OF_PROSE = 15


def has_api_fields(names: Iterable[str]) -> bool:
    """Tells whether a table's columns are named as an API names them, such as `followersCount`."""
    return any(map(_API_FIELD.search, names))


def holds_personal_content(name: str, cells: Iterable[str]) -> bool:
    """Tells by its name, or else by its cells, whether a saved field has bios, posts, pictures or blocks."""
    if not _PERSONAL_WORDS.isdisjoint(words_of(name)):
        return True
    return any(map(_is_prose_or_picture, cells))


def _is_prose_or_picture(cell: str) -> bool:
    if len(cell.split()) >= _FEWEST_WORDS_OF_PROSE:
        return True
    return _PICTURE_OR_MARKUP.search(cell) is not None
