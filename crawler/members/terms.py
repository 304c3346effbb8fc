"""The terms of `--match`, and whether a text holds one."""

import re
import shlex
import unicodedata
from collections.abc import Iterable

from adapters.errors import BadInput
from adapters.text import printable

# Thai, Lao, Tibetan, Burmese, Khmer, Chinese and Japanese put no spaces between words. Korean joins
# its particles to them.
_UNSPACED = re.compile(
    "[\u0e00-\u109f\u1100-\u11ff\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]"
)
_INVISIBLE = re.compile("[\u00ad\u200c-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
_QUOTED = re.compile(r'\s*["\u201c\u201e]([^"\u201c\u201d]*)["\u201c\u201d]\s*')
# What people put between the terms of a search, or a second hashtag.
_BETWEEN = re.compile(r"(?<!\d),|,(?!\d)|[;|\u3001\uff0c]|\s(?:OR|or|AND|NOT)\s|(?<=\w\*)\s|(?<=\S)\s(?=#)")
_AND_OR_NOT = re.compile(r"\s(?:AND|NOT)\s")
_WORD_CATEGORIES = "LNM"  # Unicode's letters, numbers and marks


def unquoted(term: str) -> str:
    """The term without any double quotes around it."""
    quoted = _QUOTED.fullmatch(term)
    return quoted[1] if quoted else term


def check_term(term: str) -> None:
    """Refuses several terms written as one, since that would match nobody, and terms cannot change."""
    if _QUOTED.fullmatch(term) or not _BETWEEN.search(term.strip()):
        return
    parts = [unquoted(part).strip() for part in _BETWEEN.split(term) if part.strip()]
    if not parts:
        return

    if _AND_OR_NOT.search(term):
        advice = "Terms cannot be joined by AND or NOT."
    else:
        apart = " ".join(f"--match {shlex.quote(part)}" for part in parts)
        advice = f"For accounts with any of the terms, write {printable(apart, 300)}."
    phrase = shlex.quote('"' + term.replace('"', "") + '"')
    raise BadInput(
        f"--match {printable(shlex.quote(term), 100)} would be one phrase. {advice}"
        f" If you do mean that phrase, put it in double quotes: --match {printable(phrase, 250)}."
    )


def fold(text: str) -> str:
    """Gives one spelling to texts that differ only in case, Unicode form or invisible marks."""
    if text.isascii():
        return text.lower()

    visible = _INVISIBLE.sub("", text).replace("\u2019", "'")
    lower = unicodedata.normalize("NFKC", visible).casefold()
    lower = lower.replace("i\u0307", "i")  # the Turkish capital I leaves its dot behind
    return unicodedata.normalize("NFKC", lower)


def normal_term(term: str) -> str:
    """Gives one spelling to terms that find the same."""
    words = [word.lstrip("#") for word in fold(unquoted(term)).split()]
    normal = " ".join(word for word in words if word)
    if not normal.strip("* "):
        raise BadInput(f"--match '{printable(term, 40)}' holds no word. Write it like --match physics.")
    return normal


class Terms:
    """The user's words and phrases, any one of which makes a text match."""

    def __init__(self, terms: Iterable[str] = ()) -> None:
        self.normal = sorted(set(map(normal_term, terms)))
        self._terms = [_Term(normal) for normal in self.normal]

    def __bool__(self) -> bool:
        return bool(self.normal)

    def are_in(self, texts: Iterable[str | None]) -> bool:
        """Whether any of the texts holds any term. A phrase does not run from one text into the next."""
        text = fold("\0".join(filter(None, texts)))
        return any(term.is_in(text) for term in self._terms)


class _Term:
    """One word or phrase. It matches whole words, or the start of a word if it ends in `*`."""

    def __init__(self, normal: str) -> None:
        words = normal.removesuffix("*").split()
        self._first_word = words[0]
        self._must_start_a_word = _is_word_character(words[0][0])
        self._must_end_a_word = _is_word_character(words[-1][-1]) and not normal.endswith("*")

        # A phrase may be written as several hashtags, or run together as one.
        escaped = [re.escape(word) for word in words]
        apart = r"[\s#]+".join(escaped)
        as_one_hashtag = "(?<=#)" + "".join(escaped)
        self._pattern = re.compile(f"{apart}|{as_one_hashtag}")

    def is_in(self, text: str) -> bool:
        start = text.find(self._first_word)
        while start >= 0:
            if self._is_at(text, start):
                return True
            start = text.find(self._first_word, start + 1)
        return False

    def _is_at(self, text: str, start: int) -> bool:
        found = self._pattern.match(text, start)
        if not found:
            return False
        if self._must_start_a_word and _has_word_character(text, start - 1):
            return False
        return not (self._must_end_a_word and _has_word_character(text, found.end()))


def _has_word_character(text: str, position: int) -> bool:
    return 0 <= position < len(text) and _is_word_character(text[position])


def _is_word_character(character: str) -> bool:
    """Whether it belongs to a word, in a script that sets words apart."""
    if character == "_":
        return True
    if unicodedata.category(character)[0] not in _WORD_CATEGORIES:
        return False
    return not _UNSPACED.match(character)
