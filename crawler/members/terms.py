"""The terms of `--match` and `--exclude`, and which of them a text holds."""

import re
import shlex
import unicodedata
from collections.abc import Iterable

from adapters.errors import BadInput
from adapters.text import printable
from crawler.members.folding import HALF_SPACE, fold, other_readings, split_at_half_spaces

# Thai, Lao, Tibetan, Burmese, Khmer, Chinese and Japanese put no spaces between words. Korean joins
# its particles to them.
_UNSPACED = re.compile(
    "[\u0e00-\u109f\u1100-\u11ff\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]"
)
_QUOTED = re.compile(r'\s*["\u201c\u201e]([^"\u201c\u201d]*)["\u201c\u201d]\s*')
# What people put between the terms of a search, or a second hashtag.
_BETWEEN = re.compile(r"(?<!\d),|,(?!\d)|[;|\u3001\uff0c]|\s(?:OR|or|AND)\s|(?<=\w\*)\s|(?<=\S)\s(?=#)")
_AND = re.compile(r"\sAND\s")
_NEGATION = re.compile(r"(?:^|\s)(?:(?:AND\s+)?NOT\s+|[-\u2010-\u2014\u2212](?=[^\W\d]|[*#\"]))(.+)")
_HYPHENS = "\\-\u2010-\u2013"
_INNER_HYPHENS = re.compile(f"(?<=[^\\s*#{_HYPHENS}])[{_HYPHENS}]+(?=[^\\s*{_HYPHENS}])")
_WORD_CATEGORIES = "LNM"  # Unicode's letters, numbers and marks


def unquoted(term: str) -> str:
    """The term without any double quotes around it."""
    quoted = _QUOTED.fullmatch(term)
    return quoted[1] if quoted else term


def check_term(term: str, flag: str = "--match") -> None:
    """Refuses a term with no word, and a search engine's syntax, which as a phrase would match nobody."""
    normal_term(term, flag)
    if _QUOTED.fullmatch(term):
        return
    advice = _advice_on_negation(term) or _advice_on_joining(term, flag)
    if advice is None:
        return

    phrase = shlex.quote('"' + term.replace('"', "") + '"')
    raise BadInput(
        f"{flag} {printable(shlex.quote(term), 100)} would be one phrase. {advice}"
        f" If you do mean that phrase, put it in double quotes: {flag} {printable(phrase, 250)}."
    )


def _advice_on_negation(term: str) -> str | None:
    negation = _NEGATION.search(term)
    if negation is None:
        return None
    unwanted = shlex.quote(unquoted(negation[1]).strip())
    return f"To leave out the accounts with a term, write --exclude {printable(unwanted, 100)}."


def _advice_on_joining(term: str, flag: str) -> str | None:
    if not _BETWEEN.search(term.strip()):
        return None
    if _AND.search(term):
        return "Terms cannot be joined by AND."

    parts = [unquoted(part).strip() for part in _BETWEEN.split(term) if part.strip()]
    if not parts:
        return None
    apart = " ".join(f"{flag} {shlex.quote(part)}" for part in parts)
    return f"For accounts with any of the terms, write {printable(apart, 300)}."


def normal_term(term: str, flag: str = "--match") -> str:
    """Gives one spelling to terms that find the same."""
    folded = HALF_SPACE.join(map(fold, split_at_half_spaces(unquoted(term))))
    spaced = _INNER_HYPHENS.sub(" ", folded)
    words = [word.lstrip("#").strip(HALF_SPACE) for word in spaced.split()]
    normal = " ".join(word for word in words if word)
    if not normal.strip("* "):
        raise BadInput(f"{flag} '{printable(term, 40)}' holds no word. Write it like {flag} physics.")
    return normal


class Terms:
    """The user's words and phrases, any one of which makes a text match."""

    def __init__(self, terms: Iterable[str] = ()) -> None:
        self._terms = {normal: _Term(normal) for normal in map(normal_term, terms)}
        self.normal = frozenset(self._terms)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __or__(self, other: "Terms") -> "Terms":
        both = Terms()
        both._terms = self._terms | other._terms
        both.normal = self.normal | other.normal
        return both

    def are_in(self, texts: Iterable[str | None]) -> bool:
        """Whether any of the texts holds any term."""
        return bool(self.found_in(texts))

    def found_in(self, texts: Iterable[str | None]) -> frozenset[str]:
        """The terms that the texts hold, in their normal spelling. No phrase runs from one into the next."""
        text = "\0".join(filter(None, texts))
        folded = fold("\0".join([text, *other_readings(text)]))
        return frozenset([normal for normal, term in self._terms.items() if term.is_in(folded)])


class _Term:
    """One word or phrase. It matches whole words, but a `*` at either end stands for the rest of one."""

    def __init__(self, normal: str) -> None:
        words = normal.removeprefix("*").removesuffix("*").split()
        self._first_word = words[0].partition(HALF_SPACE)[0]
        self._must_start_a_word = _is_word_character(words[0][0]) and not normal.startswith("*")
        self._must_end_a_word = _is_word_character(words[-1][-1]) and not normal.endswith("*")

        # A phrase may be written with hyphens, as several hashtags, or run together as one.
        escaped = [re.escape(word).replace(HALF_SPACE, " ?") for word in words]
        apart = rf"[\s#{_HYPHENS}]+".join(escaped)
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
