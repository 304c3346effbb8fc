"""Mastodon's client API, and the other servers' versions of it."""

from bisect import bisect_left
from operator import itemgetter
from urllib.parse import quote

import orjson

from tests.servers.fediverse import faults
from tests.servers.fediverse.entities import account
from tests.servers.wire import Reply, html_reply, json_reply, text_reply


def serve(site, request):
    if site.software.api is None:
        return json_reply(
            {"error": {"code": "UNKNOWN_API_ENDPOINT", "message": "Unknown API endpoint."}}, 404
        )
    refusal = _refusal(site, request)
    if refusal:
        return refusal
    match request.path.split("/")[2:]:
        case ["v1", "accounts", "lookup"] if site.profile.lookup:
            return _one(site, _look_up(site, request.param("acct")))
        case ["v1", "accounts", account_id, "followers" | "following" as direction]:
            person = site.by_id(account_id)
            return _list(site, request, person, direction) if person else _not_found(site)
        case ["v1", "accounts", account_id]:
            if site.software.family == "takahe" and "authorization" not in request.headers:
                return json_reply({"error": "identity_token_required"}, 401)
            return _one(site, _unless_deleting(site, site.by_id(account_id)))
        case ["v1", "accounts"] if site.software.family == "mastodon" and not site.profile.omits_uri:
            ids = request.query.get("id[]", [])
            if len(ids) > 40:
                return json_reply({"error": "Validation failed"}, 422)
            return _many(site, filter(None, (_unless_deleting(site, site.by_id(each)) for each in ids)))
        case ["v1", "directory"] if site.profile.directory:
            return _directory(site, request)
        case ["v1", "collections", number] if number in site.collections:
            people = (site.network.people[node] for node in site.collections[number])
            accounts = b",".join(account(site, person) for person in people)
            return Reply(200, b'{"collection":{"id":"%b"},"accounts":[%b]}' % (number.encode(), accounts))
        case ["v1", "timelines", "tag", tag]:
            return _tagged(site, request, tag.lower())
    return _not_found(site)


def _refusal(site, request):
    family = site.software.family
    authorization = request.headers.get("authorization")
    if authorization:
        if site.profile.token and authorization == f"Bearer {site.profile.token}":
            return None
        if family == "takahe":
            return text_reply("Invalid Bearer token", 400)
        return json_reply({"error": "The access token is invalid"}, 401)
    if site.profile.closed_api or site.software.api == "token":
        if family == "pixelfed":
            return json_reply({"error": "Unauthenticated."}, 500)
        status = 403 if family in ("pleroma", "friendica") else 401
        return json_reply({"error": "This method requires an authenticated user"}, status)
    return None


def _not_found(site):
    if site.software.family == "takahe":
        return html_reply(404)
    return json_reply({"error": "Record not found"}, 404)


def _unless_deleting(site, person):
    is_hidden = person and person.state.deleting and site.software.family == "mastodon"
    return None if is_hidden else person


def _one(site, person):
    return Reply(200, account(site, person)) if person else _not_found(site)


def _many(site, people, extra=()):
    return Reply(200, b"[%b]" % b",".join([*extra, *(account(site, person) for person in people)]))


def _look_up(site, acct):
    name, _, domain = acct.removeprefix("@").lower().partition("@")
    if site.software.family == "pixelfed":
        return None
    if site.profile.software == "sharkey":  # the first hit of a search, which may be someone else
        hits = (person for key, person in reversed(site.residents.items()) if key.startswith(name))
        return next(hits, None)
    if domain in ("", site.domain, site.unicode_domain):
        person = site.residents.get(name)
    else:
        home = site.network.site_of_domain(domain)
        person = home and home.residents.get(name)
    return person if person and site.knows(person) else None


def _directory(site, request):
    people = site.residents.values()
    if request.param("local") not in ("true", "1"):
        people = filter(site.knows, site.network.by_index)
    listed = [person for person in people if _is_in_directory(person.state)]
    offset = request.number("offset", 0)
    return _many(site, listed[offset : offset + min(request.number("limit", 40), 80)])


def _is_in_directory(state):
    if state.suspended or state.deleted:
        return False
    return state.discoverable and state.moved_to is None


def _timeline_refusal(site, request):
    is_takahe = site.software.family == "takahe"
    if "authorization" in request.headers:
        if is_takahe or "read:statuses" in site.profile.token_scopes:
            return None
        return json_reply({"error": "This action is outside the authorized scopes"}, 403)
    if is_takahe:
        return json_reply({"error": "identity_token_required"}, 401)
    if site.profile.timelines is True or (site.profile.timelines == "local" and request.param("local")):
        return None
    return json_reply({"error": "This method requires an authenticated user"}, 422)


def _tagged(site, request, tag):
    refusal = _timeline_refusal(site, request)
    if refusal:
        return refusal
    authors = [person for person in site.network.by_index if tag in person.state.tags and site.knows(person)]
    if request.param("local"):
        authors = [person for person in authors if person.home is site]
    limit = min(request.number("limit", 20), 40)
    page = _page(site, list(enumerate(authors, 1)), request, limit)
    posts = [b'{"content":"<p>A post.</p>","account":%b}' % account(site, author) for _, author in page]
    return Reply(
        200, b"[%b]" % b",".join(posts), headers={"Link": _links(site, request, page, limit)} if page else {}
    )


def _list(site, request, person, direction):
    software = site.software
    fault = site.profile.fault
    withheld = person.state.hides(direction) or person.state.looks_suspended or software.family == "snac"
    if withheld:
        return _many(site, [])
    limit = min(request.number("limit", 0) or software.default_page, software.max_page)
    ignores_cursor = fault in faults.FIRST_PAGE_ONLY or site.profile.software == "sharkey"
    entries = site.api_list(person, direction)
    if "authorization" in request.headers:
        entries = [entry for entry in entries if not entry[1].state.muted]
    page = _page(site, entries, None if ignores_cursor else request, limit)
    if fault == "endless_empty_pages" and "max_id" in request.query:
        page = []
    junk = map(orjson.dumps, faults.JUNK) if fault == "malformed_entry" else ()
    reply = _many(site, map(itemgetter(1), page), junk)
    if fault in faults.FIRST_PAGE_ONLY:
        reply.headers["Link"] = f'<{faults.false_next(site, request, "max_id")}>; rel="next"'
    elif page:
        reply.headers["link" if software.family == "takahe" else "Link"] = _links(site, request, page, limit)
    return faults.spoil(fault, request, reply)


def _page(site, entries, request, limit):
    """The newest `limit` entries between the request's bounds, both exclusive."""
    start = 0
    stop = len(entries)
    if request:
        max_id = site.parse_id(request.param("max_id"))
        since_id = site.parse_id(request.param("since_id"))
        if max_id is not None:
            stop = bisect_left(entries, max_id, key=itemgetter(0))
        if since_id is not None:
            start = bisect_left(entries, since_id + 1, key=itemgetter(0))
    return entries[max(start, stop - limit) : stop][::-1]


def _links(site, request, page, limit):
    base = f"{site.origin}{quote(request.path)}?limit={limit}"
    older = f"<{base}&max_id={site.format_id(page[-1][0])}>"
    newer = f"<{base}&since_id={site.format_id(page[0][0])}>"
    if site.software.family == "pixelfed":  # its labels are the wrong way round
        return f'{newer}; rel="next", {older}; rel="prev"'
    if len(page) == limit or site.software.account_cursors:
        return f'{older}; rel="next", {newer}; rel="prev"'
    return f'{newer}; rel="prev"'
