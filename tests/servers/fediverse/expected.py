"""What a correct crawl finds, if it obeys robots.txt and holds no token."""

from tests.servers.fediverse.entities import shows_opt_out
from tests.servers.fediverse.faults import FIRST_PAGE_ONLY

_WITHOUT_API = ("misskey", "friendica", "wordpress", "bookwyrm")


def _uses_api(site, source):
    has_api = site.software.family not in _WITHOUT_API and site.profile.lookup
    return source == "mastodon" and has_api


def opted_out(person, source):
    site = person.home
    return shows_opt_out(site, person, "api" if _uses_api(site, source) else "actor")


def _host_refusal(site, source):
    profile = site.profile
    software = site.software
    escapes_trouble = profile.trouble == "unfederated" and _uses_api(site, source)
    if profile.dead or (profile.trouble and not escapes_trouble):
        return "failed"
    if software.family == "gotosocial" and profile.robots is None:
        return "robots"
    if _uses_api(site, source):
        return "login_required" if profile.closed_api or software.api == "token" else None
    return "login_required" if profile.authorized_fetch or software.signed_only else None


def end_reason(person, direction, source, *, opt_outs=True):
    site = person.home
    state = person.state
    family = site.software.family
    uses_api = _uses_api(site, source)
    if opt_outs and opted_out(person, source):
        return "opted_out"
    refusal = _host_refusal(site, source)
    if refusal:
        return refusal
    conceals_suspension = uses_api and family == "snac"
    if state.deleted or (state.suspended and not conceals_suspension):
        return "gone"
    if family == "takahe" and not uses_api:
        return "failed"
    if family == "bookwyrm" and state.hidden:
        return "hidden"
    if state.hides(direction) or state.suspended or family in ("snac", "pixelfed"):
        # Takahē sets no flag, so only a count above zero gives the hiding away.
        return "complete" if family == "takahe" and person.count(direction) == 0 else "hidden"
    if not site.known_list(person, direction) and person.count(direction):
        return "hidden"  # nothing tells this empty list from a hidden one
    return "complete" if site.profile.fault in (None, "malformed_entry") else "failed"


def _listed(person, direction, source):
    site = person.home
    reason = end_reason(person, direction, source)
    uses_api = _uses_api(site, source)
    entries = site.api_list(person, direction) if uses_api else site.known_list(person, direction)
    if reason == "failed" and site.profile.fault in FIRST_PAGE_ONLY:
        entries = entries[-(site.software.max_page if uses_api else site.software.collection_page) :]
    elif reason != "complete":
        return []
    return [other for _, other in entries if not opted_out(other, source)]


def edges(seeds, directions, source):
    found = set()
    seen = set(seeds)
    waiting = list(seeds)
    while waiting:
        person = waiting.pop()
        for direction in directions:
            for other in _listed(person, direction, source):
                found.add((other.uri, person.uri) if direction == "followers" else (person.uri, other.uri))
                if other not in seen:
                    seen.add(other)
                    waiting.append(other)
    return found
