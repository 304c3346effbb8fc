"""Gives texts the one spelling in which terms are looked for."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

_INVISIBLE = re.compile("[\u00ad\u200c-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
# Only in Latin and Greek. Elsewhere such a mark makes another letter, as in Russian or Japanese.
_ACCENTS = re.compile("(?<=[a-z\u00e0-\u024f\u03b1-\u03c9])[\u0300-\u036f]+")
# Hebrew and Arabic are mostly written without these.
_VOWEL_POINTS = re.compile("[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u0652\u0670]")
_PLAIN_LETTERS = {
    # Unicode does not take these apart into a letter and its mark, or into two letters.
    "\u00f8": "o",
    "\u0142": "l",
    "\u0111": "d",
    "\u0131": "i",
    "\u0153": "oe",
    "\u2019": "'",
    # Persian is often typed with the Arabic forms of its yeh and kaf.
    "\u064a": "\u06cc",
    "\u0643": "\u06a9",
}
_HASHTAG = re.compile(r"[#\uff03](\w+)")

HALF_SPACE = "\u200c"
"""Persian parts a compound with it, and people also type a space there, or nothing."""
_PERSIAN_HALF_SPACE = re.compile(f"(?<=[\u0620-\u06d3]){HALF_SPACE}+(?=[\u0620-\u06d3])")


def fold(text: str) -> str:
    """Gives one spelling to texts that differ only in case, accents, Unicode form or invisible marks."""
    if text.isascii():
        return text.lower()

    visible = _INVISIBLE.sub("", text)
    lower = unicodedata.normalize("NFKC", visible).casefold()
    apart = unicodedata.normalize("NFKD", lower)
    unmarked = _VOWEL_POINTS.sub("", _ACCENTS.sub("", apart))
    bare = unicodedata.normalize("NFC", unmarked)
    for letter, plain in _PLAIN_LETTERS.items():
        bare = bare.replace(letter, plain)
    return bare


def split_at_half_spaces(text: str) -> list[str]:
    return _PERSIAN_HALF_SPACE.split(text)


def other_readings(text: str) -> Iterator[str]:
    """Further texts to search, in which the words of hashtags and of Persian compounds stand apart."""
    if HALF_SPACE in text:
        yield " ".join(split_at_half_spaces(text))
    if "#" not in text and "\uff03" not in text:
        return

    composed = unicodedata.normalize("NFC", text)
    spaced = _HASHTAG.sub(lambda hashtag: "#" + " ".join(_words_of(hashtag[1])), composed)
    if spaced == composed:
        return
    yield spaced
    for tag in _HASHTAG.findall(composed):  # a word may have a capital of its own, as in #PhDLife
        yield from map("".join, pairwise(_words_of(tag)))


def _words_of(tag: str) -> list[str]:
    is_one_word = tag.isalpha() and tag[1:].islower()
    if is_one_word:
        return [tag]

    spaced = [tag[0]]
    for place in range(1, len(tag)):
        if _starts_a_word(tag[place - 1], tag[place], tag[place + 1 : place + 2]):
            spaced.append(" ")
        spaced.append(tag[place])
    return "".join(spaced).replace("_", " ").split()


def _starts_a_word(before: str, character: str, after: str) -> bool:
    if character.isdigit() != before.isdigit():
        return True
    if not character.isupper():
        return False
    return before.islower() or after.islower()  # the second finds the end of "AI" in #AIEthics
