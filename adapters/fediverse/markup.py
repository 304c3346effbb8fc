"""Turns the HTML of a bio into plain text."""

import html
import re

from adapters.values import as_text

# A hashtag is written as <a>#<span>nobot</span></a>: inline markup joins words, and all else parts them.
_INLINE_TAG = re.compile(r"</?(?:span|b|i|u|em|strong|small|wbr)\b[^<>]*>|</a>(?=[.,;:!?)])", re.IGNORECASE)
_LINK_TAG = re.compile(r" ?</?a\b[^<>]*> ?", re.IGNORECASE)
_OTHER_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
_BREAKS = re.compile(r" ?\n[\n ]*")
_LONG_NUMBER = re.compile(r"&#\d{10,}")  # `html.unescape` raises on thousands of digits


def plain(value: object) -> str:
    """The text without its tags and entities. A paragraph or a line break becomes a new line."""
    text = as_text(value)
    if "<" in text:
        text = _INLINE_TAG.sub("", text)
        text = _LINK_TAG.sub(" ", text)
        text = _OTHER_TAG.sub("\n", text)
        text = _BREAKS.sub("\n", text)
    if "&" in text:
        text = html.unescape(_LONG_NUMBER.sub(" ", text))
    return text
