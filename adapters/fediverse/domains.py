"""Remembers the domain in each host's handles, which need not be the host's own name."""

from typing import TypedDict

from adapters.context import HostNotes
from adapters.fediverse.names import is_under
from adapters.notes import TypedNotes


class DomainNotes(TypedDict, total=False):
    """What is noted of the domain in a host's handles."""

    shown_domain: str
    """The domain that the host's own WebFinger gives."""
    domain: str
    """A domain other than the host's name that it is proven to serve."""
    domain_plain: bool
    """Whether, by another server's word, the domain is simply the host's name."""


class Domains:
    """Knows that, say, the accounts on social.example.org have handles like ann@example.org."""

    def __init__(self, notes: HostNotes) -> None:
        self._notes = TypedNotes[DomainNotes](notes)

    def shown(self, host: str) -> str:
        """The domain that `host` claims. That names its accounts, but gives it no say over the domain's."""
        return self._notes.recall(host).get("shown_domain") or self.proven(host)

    def proven(self, host: str) -> str:
        """The domain for whose accounts `host` may speak: its own name, unless another is proven."""
        return self._notes.recall(host).get("domain", host)

    def is_due(self, host: str) -> bool:
        """Whether `host` must still be asked for its domain."""
        notes = self._notes.recall(host)
        return not (notes.get("shown_domain") or notes.get("domain_plain"))

    def hear(self, host: str, domain: str) -> None:
        """Takes in another server's word, which saves asking where the domain is the host's name."""
        notes = self._notes.recall(host)
        if notes.get("shown_domain"):
            return
        is_plain = domain == host
        if notes.get("domain_plain") != is_plain:
            self._notes.note(host, {"domain_plain": is_plain})

    def learn(self, host: str, domain: str, *, asked: str) -> None:
        """Takes in the answer of `host`'s WebFinger to a question that was first put to `asked`."""
        self._notes.note(host, {"shown_domain": domain})
        if domain == host:
            return

        domain_sent_us_there = domain == asked
        if domain_sent_us_there or is_under(host, domain):
            self._notes.note(host, {"domain": domain})
