"""The words that set members' bios apart, as ideas for further terms."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.resources import files

from crawler.presentation.summary.layout import Percentage, Section
from crawler.presentation.summary.parts import SummaryPart
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts
from crawler.store.profile_texts import stored_texts

_SUGGESTIONS = 15
_FEWEST_USERS = 3
_FEWEST_OTHER_BIOS = 20
_MOST_BIOS = 50_000
_SHORTEST_WORD = 4
_CLEAR_DIFFERENCE = 2.0
"""In standard errors."""

_ADDRESS = re.compile(r"@|://|\w\.\w")
# Python's \w leaves out combining marks, with which India's scripts write their vowels, and joiners.
_WORD = re.compile(r"(?:[^\W\d_]|[\u0900-\u0963\u0966-\u0dff]|(?<=\w)[\u200c\u200d](?=\w))+")


def suggested_words(study: Study) -> Facts:
    """The summary's key `member_words`. Words that the terms already find are left out."""
    members, others = _bios(study)
    of_members = _count_users(members)
    of_others = _count_users(others)

    terms = study.settings.member_rule().all_terms
    common = common_words()
    words = [word for word, users in of_members.items() if users >= _FEWEST_USERS and word not in common]
    words = [word for word in words if not terms.are_in([word])]

    can_compare = len(others) >= _FEWEST_OTHER_BIOS
    scores = {word: float(of_members[word]) for word in words}
    if can_compare:
        scores = {
            word: contrast(of_members[word], len(members), of_others[word], len(others)) for word in words
        }
        words = [word for word in words if scores[word] >= _CLEAR_DIFFERENCE]

    words.sort(key=lambda word: (-scores[word], word))
    suggestions = [
        {
            "word": word,
            "members": of_members[word],
            "share": of_members[word] / len(members),
            "share_of_others": of_others[word] / len(others) if can_compare else None,
        }
        for word in words[:_SUGGESTIONS]
    ]
    return {"member_words": suggestions}


def _bios(study: Study) -> tuple[list[str], list[str]]:
    """The stored bios of the members, and those of other accounts."""
    findings = study.findings
    if findings.member is None or study.anonymous:
        return [], []

    stored = stored_texts(study.db, "bio")
    if not stored:
        return [], []

    def bios_of(nodes: Iterable[int]) -> list[str]:
        bios = [stored[node] for node in nodes if stored.get(node)]
        stride = 1 + len(bios) // _MOST_BIOS
        return bios[::stride]

    return bios_of(findings.ids[findings.member].tolist()), bios_of(findings.ids[~findings.member].tolist())


def _count_users(bios: Iterable[str]) -> Counter[str]:
    """For each word, the number of bios that have it."""
    users: Counter[str] = Counter()
    for bio in bios:
        users.update(set(words_of(bio)))
    return users


def words_of(bio: str) -> Iterator[str]:
    """A bio's words in lower case, without addresses and the shortest."""
    for piece in unicodedata.normalize("NFKC", bio).lower().split():
        if not _ADDRESS.search(piece):
            yield from (word for word in _WORD.findall(piece) if len(word) >= _SHORTEST_WORD)


def common_words() -> set[str]:
    """Words that say nothing of a field, in the networks' main languages."""
    return set(files(__package__).joinpath("common_words.txt").read_text("utf-8").split())


def contrast(member_users: int, members: int, other_users: int, others: int) -> float:
    """By how many standard errors a word's share of members' bios passes its share of the others'."""
    pooled = (member_users + other_users) / (members + others)
    error = math.sqrt(pooled * (1 - pooled) * (1 / members + 1 / others))
    if not error:
        return 0.0
    return (member_users / members - other_users / others) / error


def _sections(summary: Facts) -> Iterator[Section]:
    rows = []
    for each in summary["member_words"]:
        others = each["share_of_others"]
        rows.append((each["word"], Percentage(each["share"]), None if others is None else Percentage(others)))

    note = (
        "The share of stored bios with each word that no term finds. One may be worth a --match or --exclude."
    )
    yield Section("member_words", "Words of members' bios", note, ("word", "members", "others"), rows)


PART = SummaryPart(facts=suggested_words, sections=_sections)
