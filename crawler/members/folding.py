"""Gives texts the one spelling in which terms are looked for."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200c-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
# Only in Latin and Greek. Elsewhere such a mark makes another letter, as in Russian or Japanese.
_ACCENTS = re.compile("(?<=[a-z\u00e0-\u024f\u03b1-\u03c9])[\u0300-\u036f]+")
# Hebrew and Arabic are mostly written without these.
_VOWEL_POINTS = re.compile("[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u0652\u0670]")
# Unicode does not take these apart into a letter and its mark.
_PLAIN_LETTERS = {"\u00f8": "o", "\u0142": "l", "\u0111": "d", "\u0131": "i", "\u2019": "'"}
_HASHTAG = re.compile(r"[#\uff03](\w+)")


def fold(text: str) -> str:
    """Gives one spelling to texts that differ only in case, accents, Unicode form or invisible marks."""
    if text.isascii():
        return text.lower()

    visible = _INVISIBLE.sub("", text)
    lower = unicodedata.normalize("NFKC", visible).casefold()
    apart = unicodedata.normalize("NFKD", lower)
    bare = _VOWEL_POINTS.sub("", _ACCENTS.sub("", apart))
    for letter, plain in _PLAIN_LETTERS.items():
        bare = bare.replace(letter, plain)
    return unicodedata.normalize("NFC", bare)


def with_hashtags_split(text: str) -> str:
    """The text with a space between the words of each hashtag, as in "#Theoretical Physics"."""
    if "#" not in text and "\uff03" not in text:
        return text
    return _HASHTAG.sub(_split_hashtag, unicodedata.normalize("NFC", text))


def _split_hashtag(hashtag: re.Match[str]) -> str:
    tag = hashtag[1]
    is_one_word = tag.isalpha() and tag[1:].islower()
    if is_one_word:
        return hashtag[0]

    spaced = ["#", tag[0]]
    for place in range(1, len(tag)):
        if _starts_a_word(tag[place - 1], tag[place], tag[place + 1 : place + 2]):
            spaced.append(" ")
        spaced.append(tag[place])
    return "".join(spaced).replace("_", " ")


def _starts_a_word(before: str, character: str, after: str) -> bool:
    if character.isdigit() != before.isdigit():
        return True
    if not character.isupper():
        return False
    return before.islower() or after.islower()  # the second finds the end of "AI" in #AIEthics
