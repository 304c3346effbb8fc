"""What a correct crawl finds, if it obeys robots.txt and holds no token."""

from tests.servers.fediverse.faults import FIRST_PAGE_ONLY


def _uses_api(site, source):
    return source == "mastodon" and site.software.family != "misskey"


def opted_out(person, source):
    if person.state.opt_out == "noindex":
        return source == "mastodon" and person.home.software.family == "mastodon"
    return person.state.opt_out is not None


def _host_refusal(site, source):
    profile, software = site.profile, site.software
    if profile.dead:
        return "failed"
    if software.family == "gotosocial" and profile.robots is None:
        return "robots"
    if _uses_api(site, source):
        return "login_required" if profile.closed_api or software.api == "token" else None
    return "login_required" if profile.authorized_fetch or software.signed_only else None


def end_reason(person, direction, source):
    site, state = person.home, person.state
    family, uses_api = site.software.family, _uses_api(site, source)
    if opted_out(person, source):
        return "opted_out"
    if refusal := _host_refusal(site, source):
        return refusal
    if state.deleted or state.suspended:
        return "gone"
    if family == "takahe" and not uses_api:
        return "failed"
    if state.hides(direction) or family in ("snac", "pixelfed"):
        # These two set no flag, so only a count above zero gives the hiding away.
        looks_empty = uses_api and family in ("snac", "takahe") and person.count(direction) <= 0
        return "complete" if looks_empty else "hidden"
    return "complete" if site.profile.fault in (None, "malformed_entry") else "failed"


def _listed(person, direction, source):
    site = person.home
    reason, uses_api = end_reason(person, direction, source), _uses_api(site, source)
    entries = site.api_list(person, direction) if uses_api else site.known_list(person, direction)
    if reason == "failed" and site.profile.fault in FIRST_PAGE_ONLY:
        entries = entries[-(site.software.max_page if uses_api else site.software.collection_page) :]
    elif reason != "complete":
        return []
    return [other for _, other in entries if not opted_out(other, source)]


def edges(seeds, directions, source):
    found, seen, waiting = set(), set(seeds), list(seeds)
    while waiting:
        person = waiting.pop()
        for direction in directions:
            for other in _listed(person, direction, source):
                found.add((other.uri, person.uri) if direction == "followers" else (person.uri, other.uri))
                if other not in seen:
                    seen.add(other)
                    waiting.append(other)
    return found
