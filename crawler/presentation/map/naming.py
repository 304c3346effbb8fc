"""Names each community by what sets it apart: a column's values, its bios' words, or its server."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from crawler.attributes import Origin
from crawler.presentation.map.columns import DrawnColumn
from crawler.presentation.pages.filters import in_a_line
from crawler.presentation.summary.wording import percent
from crawler.presentation.summary.words import common_words, contrast, words_of
from crawler.store.findings import Numbers

_MOST_NAMED = 60
_MOST_TRAITS = 3
_FEWEST_HOLDERS = 3
_CLEAR_DIFFERENCE = 3.0
"""In standard errors. Many traits are tried, so the usual two would let chance name a community."""
_LEAST_LEAD = 0.12
"""By how much a trait's share of the community must pass its share of the others."""
_LEAST_TOTAL_LEAD = 0.3


class CommunityName(NamedTuple):
    """A few words for a community, and the figures that they rest on."""

    words: str
    evidence: str


class _Trait(NamedTuple):
    """A value or a word that is commoner in a community than outside it."""

    text: str
    share: float
    lead: float


class _TraitSource:
    """One kind of trait, such as a column's values, with those that each drawn account has."""

    def __init__(self, name: str, traits: Sequence[Collection[str]]) -> None:
        self.name = name
        self._traits = traits
        self._holders = Counter(trait for each in traits for trait in each)

    def setting_apart(self, inside: Sequence[int]) -> list[_Trait]:
        """The traits that most set these accounts apart from the others. None do, if they say little."""
        outside = len(self._traits) - len(inside)
        if not outside:
            return []

        found = []
        for text, holders in Counter(trait for at in inside for trait in self._traits[at]).items():
            others = self._holders[text] - holders
            share = holders / len(inside)
            lead = share - others / outside
            is_marked = holders >= _FEWEST_HOLDERS and lead >= _LEAST_LEAD
            if is_marked and contrast(holders, len(inside), others, outside) >= _CLEAR_DIFFERENCE:
                found.append(_Trait(text, share, lead))

        best = sorted(found, key=lambda trait: (-trait.lead, trait.text))[:_MOST_TRAITS]
        return best if _total_lead(best) >= _LEAST_TOTAL_LEAD else []


def community_names(
    community: Numbers, columns: Mapping[str, DrawnColumn], names: Sequence[str], followers: Numbers
) -> dict[int, CommunityName]:
    """By number, a name for each of the largest communities. The arguments are of the drawn accounts."""
    own, fallbacks = _sources(columns)
    named = {}
    for number in np.unique(community[community > 0])[:_MOST_NAMED].tolist():
        inside = np.flatnonzero(community == number).tolist()
        leader = names[max(inside, key=followers.item)]
        by_leader = CommunityName(f"around {in_a_line(leader)}", "")
        named[number] = _by_traits(inside, own, fallbacks) or by_leader
    return named


def _sources(columns: Mapping[str, DrawnColumn]) -> tuple[list[_TraitSource], list[_TraitSource]]:
    """The user's columns of text, and what stands in where they say nothing."""
    own = [
        _values_of(column)
        for column in columns.values()
        if column.attribute.origin is Origin.TABLE and column.attribute.kind is str
    ]

    fallbacks = []
    if "bio" in columns:
        common = common_words()
        bios = (str(bio or "") for bio in columns["bio"].values)
        fallbacks.append(_TraitSource("bios", [set(words_of(bio)) - common for bio in bios]))
    if "host" in columns:
        fallbacks.append(_values_of(columns["host"]))
    return own, fallbacks


def _values_of(column: DrawnColumn) -> _TraitSource:
    traits = [[] if value is None else [str(value)] for value in column.values]
    return _TraitSource(column.attribute.name, traits)


def _by_traits(
    inside: Sequence[int], own: Sequence[_TraitSource], fallbacks: Sequence[_TraitSource]
) -> CommunityName | None:
    best_first = sorted(own, key=lambda source: -_total_lead(source.setting_apart(inside)))
    for source in (*best_first, *fallbacks):
        traits = source.setting_apart(inside)
        if traits:
            words = ", ".join(in_a_line(trait.text) for trait in traits)
            shares = ", ".join(f"{percent(trait.share)} {in_a_line(trait.text)}" for trait in traits)
            return CommunityName(words, f"{in_a_line(source.name)}: {shares}")
    return None


def _total_lead(traits: Sequence[_Trait]) -> float:
    return sum(trait.lead for trait in traits)
