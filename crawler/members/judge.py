"""Searches profiles for the rule's terms, and keeps each node's evidence."""

from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adapters.types import Profile
from crawler.graph.links import Ids
from crawler.members.evidence import TermEvidence
from crawler.members.profiles import LONGEST_TEXT
from crawler.members.rule import Rule
from crawler.members.standing import PASSED, Verdict

NO_EVIDENCE = 0
_MOST_IN_TWO_BYTES = 0xFFFF

_Search = tuple[int, frozenset[str], bool, bool]
"""The number of the evidence so far, the terms now found, and `hearsay` and `is_plain`."""


class Judge:
    """Keeps what each node's profile has shown. Few kinds of evidence occur, so a node has only a number."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self.numbers = array("H")
        """By node, a place in `kinds`."""
        self.kinds: list[TermEvidence] = []
        self._number_of: dict[TermEvidence, int] = {}
        self._saved = 1
        self._verdicts: tuple[list[Verdict], list[Verdict]] = ([], [])
        """By kind: for an account off the rule's hosts, and for one on them."""
        self._after: dict[_Search, int] = {}
        """The kind that each search has led to."""
        self._is_final: list[bool] = []
        """By kind: whether the account has passed, so that searching its profile again would add nothing."""
        self._add(TermEvidence())

    def load(self, kinds: Mapping[int, TermEvidence]) -> None:
        """Takes in the saved kinds of evidence, by their numbers."""
        for number in range(1, max(kinds, default=0) + 1):
            self._add(kinds.get(number, TermEvidence()))
        self._saved = len(self.kinds)

    def take_new_kinds(self) -> dict[int, TermEvidence]:
        """The kinds of evidence that are not saved yet, by their numbers."""
        new = dict(enumerate(self.kinds[self._saved :], self._saved))
        self._saved = len(self.kinds)
        return new

    def grow(self, added: int) -> None:
        self.numbers.frombytes(bytes(added * self.numbers.itemsize))

    def view(self) -> NDArray[Any]:
        """`numbers` as a NumPy array. It cannot grow while that is alive."""
        return np.frombuffer(self.numbers, self.numbers.typecode)

    def marks(self, test: Callable[[TermEvidence], bool]) -> NDArray[np.bool_]:
        """Marks the nodes whose evidence passes the test."""
        return np.asarray(np.array([test(kind) for kind in self.kinds], bool)[self.view()])

    def verdict(self, node: int, *, on_host: bool) -> Verdict:
        return self._verdicts[on_host][self.numbers[node]]

    def verdicts(self, numbers: Ids) -> NDArray[np.uint8]:
        """The verdict that each of these kinds of evidence gives, off the rule's hosts."""
        return np.array(self._verdicts[False], np.uint8)[numbers]

    def search(self, node: int, profile: Profile, *, hearsay: bool) -> bool:
        """Looks for the terms in a profile that a source gave. Returns whether the evidence has changed."""
        number = self.numbers[node]
        if self._is_final[number] and (hearsay or not self.kinds[number].hearsay):
            return False

        found = self._rule.all_terms.found_in((profile.name, profile.bio, *profile.fields))
        is_plain = not profile.fields and len(profile.bio or "") <= LONGEST_TEXT
        search = (number, found, hearsay, is_plain)
        after = self._after.get(search)
        if after is None:
            lacked = self._rule.all_terms.normal - found
            newer = TermEvidence(held=found, lacked=lacked, hearsay=hearsay, is_plain=is_plain)
            after = self._number(self._weighed(number, newer)._replace(is_gone=False))
            self._after[search] = after
        self.numbers[node] = after
        return after != number

    def search_stored(self, node: int, texts: Iterable[str | None], *, has_name_and_bio: bool) -> None:
        """Looks for new terms in a stored name and bio. Only a profile with no other text can lack one."""
        known = self.kinds[self.numbers[node]]
        new_terms = self._rule.all_terms.normal - known.held - known.lacked
        found = self._rule.all_terms.found_in(texts) & new_terms
        is_whole = has_name_and_bio and known.is_plain
        lacked = new_terms - found if is_whole else frozenset()
        number = self._number(known.updated(known._replace(held=found, lacked=lacked)))
        self.numbers[node] = number

    def is_gone(self, node: int) -> bool:
        return node < len(self.numbers) and self.kinds[self.numbers[node]].is_gone

    def gone(self) -> NDArray[np.bool_]:
        """Marks the nodes that a look-up has found missing."""
        return self.marks(lambda evidence: evidence.is_gone)

    def set_gone(self, node: int, *, is_gone: bool) -> None:
        evidence = self.kinds[self.numbers[node]]._replace(is_gone=is_gone)
        self.numbers[node] = self._number(evidence)

    def merge(self, node: int, into: int) -> None:
        """Gives `into` the evidence of both. Where they differ, the one with the higher verdict stands."""
        numbers = (self.numbers[node], self.numbers[into])
        weaker, stronger = sorted(numbers, key=lambda number: (self._verdicts[False][number], number))
        number = self._number(self.kinds[weaker].updated(self.kinds[stronger]))
        self.numbers[into] = number

    def _weighed(self, number: int, newer: TermEvidence) -> TermEvidence:
        """The home server's word outweighs hearsay, and a member stays one when its bio changes."""
        known = self.kinds[number]
        verdict = self._verdicts[False][number]
        is_first_hand_at_last = known.hearsay and not newer.hearsay
        if verdict is Verdict.UNDECIDED or is_first_hand_at_last:
            return known.updated(newer)
        if verdict in PASSED:
            return newer.updated(known)._replace(is_plain=newer.is_plain)

        is_mere_hearsay = newer.hearsay and not known.hearsay
        if is_mere_hearsay and (known.held or known.lacked):
            return newer.updated(known)
        return known.updated(newer)

    def _number(self, kind: TermEvidence) -> int:
        if kind not in self._number_of:
            self._add(kind)
        return self._number_of[kind]

    def _add(self, kind: TermEvidence) -> None:
        if len(self.kinds) == _MOST_IN_TWO_BYTES + 1:
            self.numbers = array("I", self.numbers)
        self._number_of.setdefault(kind, len(self.kinds))
        self.kinds.append(kind)

        for on_host in (False, True):
            self._verdicts[on_host].append(kind.verdict(self._rule, on_host=on_host))
        has_passed = self._verdicts[False][-1] in PASSED
        self._is_final.append(has_passed and kind.covers(self._rule) and not kind.is_gone)
