"""The terms under which a file of format 2 judged its accounts. Its settings name them."""

import json

from crawler.members.terms import normal_term


def terms_of(settings: str, purpose: str | None) -> str:
    """The terms as a JSON list. Those that an account `lacked` leave out any that format 2 misread."""
    terms = sorted({normal_term(term) for term in json.loads(settings).get("match") or ()})
    if purpose == "lacked":
        terms = [term for term in terms if not term.startswith("*")]
    return json.dumps(terms)
