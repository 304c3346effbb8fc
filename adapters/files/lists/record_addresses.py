"""Spots the address of a post, a follow or another record, which has its owner's name inside it.

A source takes such an address for its owner. In saved records the owner is only who wrote them down.
"""

import re

from adapters.files.lists.found_seeds import Recognise

# The address of a list or a starter pack is not among these, since it is a seed in its own right.
_RECORD_ADDRESS = re.compile(
    r"""
      (at://[^/]++) / (?! app\.bsky\.graph\.(?:list|starterpack)/ ) [^/]
    | (https?://[^/]++/profile/[^/]++) /post/
    | (https?://[^/]++ (?:/web|/deck)? /@[^/]++) / (?: \d | statuses/ | posts/ )
    | (https?://[^/]++ (?:/ap)? /users/[^/#]++) [/#] .
    """,
    re.VERBOSE,
)
_PROFILE_FEED = re.compile(r"(https?://[^/]++/(?:@|users/)[^/]+)\.(?:rss|atom)")

TO_TAKE_OWNERS = "addresses of posts or other records. To take their owners, give --seed-column"


def is_record_address(text: str, recognise: Recognise) -> bool:
    """Tells whether a text is the address of something that belongs to an account of this source."""
    address = _RECORD_ADDRESS.match(text)
    if address is None:
        return False

    owner = next(filter(None, address.groups()))
    return bool(recognise(owner))  # in a dataset, the records may be the nodes


def is_record_uri(text: str, recognise: Recognise) -> bool:
    """Tells whether a text is a record's address in the form that only programs write, and nobody pastes."""
    return text.startswith("at://") and is_record_address(text, recognise)


def without_feed_suffix(text: str) -> str:
    """Returns the link to a profile for the link to its feed, and any other text as it is."""
    feed = _PROFILE_FEED.fullmatch(text)
    return feed[1] if feed else text
