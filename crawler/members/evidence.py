"""What a profile has shown about terms. It outlasts a rule, and says which verdicts a new one could alter."""

from typing import NamedTuple

from crawler.members.rule import Rule
from crawler.members.standing import Verdict


class TermEvidence(NamedTuple):
    """The terms that a profile held and lacked when it was searched. Of any other term nothing is known."""

    held: frozenset[str] = frozenset()
    lacked: frozenset[str] = frozenset()
    one_of: frozenset[str] = frozenset()
    """It held at least one of these. Files of format 2 do not say which."""
    hearsay: bool = False
    is_plain: bool = False
    """It had no text but its name and bio, so a stored copy of those can stand for it."""
    is_gone: bool = False
    """A look-up has since found the account missing, so another would be in vain."""

    def updated(self, newer: "TermEvidence") -> "TermEvidence":
        """The newer evidence, with what only this one knows."""
        searched = newer.held | newer.lacked
        return newer._replace(
            held=newer.held | (self.held - searched),
            lacked=newer.lacked | (self.lacked - searched),
            one_of=frozenset() if self.one_of <= searched else self.one_of,
        )

    def covers(self, rule: Rule) -> bool:
        """Whether the profile was searched for every term of the rule."""
        return rule.all_terms.normal <= self.held | self.lacked

    def matches(self, rule: Rule) -> bool:
        """Whether the profile is known to hold a term of `--match`."""
        if self.held & rule.terms.normal:
            return True
        return bool(self.one_of) and self.one_of <= rule.terms.normal

    def verdict(self, rule: Rule, *, on_host: bool) -> Verdict:
        """What follows under the rule, for an account that is on one of its hosts or is not."""
        passes = self._passes(rule, on_host=on_host)
        if passes is None or not rule.judges_profiles:
            return Verdict.UNDECIDED
        if passes:
            return Verdict.HEARD_YES if self.hearsay else Verdict.YES
        return Verdict.HEARD_NO if self.hearsay else Verdict.NO

    def _passes(self, rule: Rule, *, on_host: bool) -> bool | None:
        """None if it depends on a term that the profile was not searched for."""
        if self.held & rule.excluded.normal:
            return False

        needs_a_term = rule.matches and not on_host
        if needs_a_term and not self.matches(rule):
            return False if rule.terms.normal <= self.lacked else None
        return True if rule.excluded.normal <= self.lacked else None
