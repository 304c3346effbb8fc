"""Finds the handles and profile links in running text, and leaves e-mail addresses and home pages."""

import re
from collections.abc import Iterable

from adapters.files.containers import markdown
from adapters.files.lists.found_seeds import FoundSeeds, Recognise
from adapters.files.tables import values
from adapters.files.text.faults import listed
from adapters.types import SeedKind

_BULLET = re.compile(r"\s*(?:[-*+\u2022]|\d+[.)])\s+")
# A word ends at white space, brackets, quotes, dashes and the like, but not at a dot or a colon.
_WORD = re.compile(r"""[^\s,;|<>()[\]{}"`*\u201c\u201d\u2018\u2019\u2013\u2014\u3001\u3002\uff0c]+""")
# As in `Mastodon:@ann@a.example`.
_LEADING_CAPTION = re.compile(r"^(?!(?:https?|did|acct|at|mailto):)[^\W\d]+:", re.IGNORECASE)
_BARE_ADDRESS = re.compile(r"[^@:/]+@[^@/]+")
# A hashtag, or a file such as logo@2x.png.
_NOT_A_PROFILE = re.compile(r"/tags/|(?:^|(?<=@))(?>[^@]*?//[^/@]++/)[^@]++(?<!/)@")
_PROFILE_LINK = re.compile(
    r"""
      (?:https?://)? (?P<host>[^/]+) /(?:@|users/) (?P<user>[^/@]+) /?      # the fediverse
    | .* /profile/ (?P<handle>[^/]+) /?                                     # Bluesky
    """,
    re.VERBOSE,
)

_ENDS_ABOUT_MAIL = re.compile(
    r"\b(?:e-?mail|mail|contact|write|send|reach|questions?)\b[^@]{0,60}$", re.IGNORECASE
)
_CONTEXT_CHARACTERS = 80
_SENTENCE_WORDS = 8
"""A line with fewer words than this is taken for an entry in a list."""


def seeds_in_prose(lines: Iterable[str], recognise: Recognise) -> FoundSeeds:
    """Returns the accounts that a text mentions, with a warning about what was left out in doubt."""
    finder = AccountFinder(recognise)
    accounts = _one_spelling_each(account for line in lines for account in finder.accounts(line))
    found = FoundSeeds(list(accounts.values()), "from the handles and profile links in the text")

    left_out = [text for text in dict.fromkeys(finder.passed_over) if identity(text) not in accounts]
    if left_out:
        found.warnings.append(f"left out {listed(left_out)}, which may be e-mail addresses or other pages")
    return found


class AccountFinder:
    """Picks one source's accounts out of lines of plain text or Markdown."""

    def __init__(self, recognise: Recognise) -> None:
        self._recognise = recognise
        self.passed_over: list[str] = []
        """What was not taken, but could have been an account."""

    def accounts(self, line: str) -> list[str]:
        """Returns the accounts in a line, in order, and each in the first of its spellings."""
        text = markdown.unescaped(line)
        item = _list_item(text)
        if item and self._is_account_by_itself(item):
            return [item]

        text = markdown.LINK.sub(self._replace_link, text)
        accounts = list(_one_spelling_each(self._account_words(text)).values())

        is_entry = item or "|" in line or _is_short(text)
        marked = [account for account in accounts if is_marked(account)]
        if not is_entry or len(marked) != 1:
            return accounts

        # An entry about one person that gives `@ann@a.example` means any other address as e-mail.
        self.passed_over += filter(is_bare_address, accounts)
        return [account for account in accounts if not is_bare_address(account)]

    def _is_account_by_itself(self, item: str) -> bool:
        """Accepts as a list's item what nothing would mark in a sentence: a dataset's id, or a domain."""
        kind = self._recognise(item)
        if kind is SeedKind.DOUBTFUL:
            return values.form(item) == "domain"
        return kind is SeedKind.KEY

    def _replace_link(self, link: re.Match[str]) -> str:
        """Turns a Markdown link into plain words, so that its text and its address name one account."""
        text = _without_punctuation(link[1].strip())
        address = link[2]
        if is_mail_link(address):
            return " "

        address_kind = self._recognise(address)
        if address_kind < SeedKind.HANDLE:
            return f" {text} {address} "
        if text.startswith("@") and self._recognise(text) >= address_kind:
            return f" {text} "
        return f" {address} "

    def _account_words(self, text: str) -> list[str]:
        accounts = []
        for match in _WORD.finditer(text):
            word = _without_punctuation(match[0])
            if not _may_be_account(word):
                continue

            kind = self._recognise(word)
            context = text[max(0, match.start() - _CONTEXT_CHARACTERS) : match.start()]
            if kind >= SeedKind.HANDLE and not _is_something_else(word, context):
                accounts.append(word)
            elif kind is SeedKind.DOUBTFUL or "@" in word[1:]:
                self.passed_over.append(word)
        return accounts


def is_marked(text: str) -> bool:
    """Tells whether a text is written as a handle or a link, in a way that no e-mail address is."""
    return not is_bare_address(text) and any(mark in text for mark in "@:/")


def is_bare_address(text: str) -> bool:
    """Tells whether a text is like `ann@a.example`, which may be an account or an e-mail address."""
    return bool(_BARE_ADDRESS.fullmatch(text))


def is_mail_link(text: str) -> bool:
    return text.lower().startswith("mailto:")


def identity(text: str) -> str:
    """Returns one spelling for both a handle and the link to its profile."""
    link = _PROFILE_LINK.fullmatch(text)
    if not link:
        return text.removeprefix("@").lower()
    if link["handle"]:
        return link["handle"].lower()
    return f"{link['user']}@{link['host']}".lower()


def _one_spelling_each(accounts: Iterable[str]) -> dict[str, str]:
    """Returns the first spelling of each account, by its identity."""
    spellings: dict[str, str] = {}
    for account in accounts:
        spellings.setdefault(identity(account), account)
    return spellings


def _list_item(text: str) -> str:
    """Returns what follows a line's bullet or number, or nothing if it has none."""
    bullet = _BULLET.match(text)
    if not bullet:
        return ""
    return text[bullet.end() :].strip()


def _is_short(text: str) -> bool:
    return len(text.split()) < _SENTENCE_WORDS and " and " not in text


def _may_be_account(word: str) -> bool:
    if not any(mark in word for mark in "@:."):
        return False
    return not is_mail_link(word) and values.form(word) != "number"


def _is_something_else(word: str, text_before: str) -> bool:
    """Tells whether a word that the source would accept is an e-mail address or a link to another page."""
    if _NOT_A_PROFILE.search(word):
        return True
    return is_bare_address(word) and bool(_ENDS_ABOUT_MAIL.search(text_before))


def _without_punctuation(word: str) -> str:
    word = _LEADING_CAPTION.sub("", word)
    word = word.removesuffix("'s").strip("'").rstrip(".:!?\u2026")

    is_italic = word.startswith("_") and word.endswith("_")
    return word[1:-1] if is_italic else word
