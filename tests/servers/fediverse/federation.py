"""ActivityPub actors and their collections."""

from tests.servers.fediverse import faults
from tests.servers.fediverse.entities import shows_opt_out
from tests.servers.fediverse.people import DIRECTIONS
from tests.servers.wire import html_reply, json_reply, text_reply

ACTIVITY_JSON = "application/activity+json"


def serve(site, request):
    base, _, direction = request.path.rstrip("/").rpartition("/")
    if direction not in DIRECTIONS:
        base = request.path.rstrip("/")
        direction = None
    person = site.by_path.get(base.lower())
    if person is None:
        return html_reply(404)
    accept = request.headers.get("accept", "")
    if "activity+json" not in accept and "ld+json" not in accept:
        return html_reply()
    if site.profile.authorized_fetch or site.software.signed_only:
        return json_reply({"error": "Request not signed"}, 401)
    if person.state.deleted:
        return json_reply({"error": "Gone"}, 410)
    if direction is None:
        return _document(_actor(site, person))
    if site.software.family == "takahe":
        return html_reply()
    return _collection(site, request, person, direction)


def _document(fields):
    return json_reply({"@context": "https://www.w3.org/ns/activitystreams", **fields}, 200, ACTIVITY_JSON)


def _collection_url(person, direction):
    return f"{person.uri.rstrip('/')}/{direction}"


def _actor(site, person):
    state = person.state
    actor = {
        "id": person.uri,
        "type": "Service" if state.bot else "Person",
        "name": state.name or person.name.title(),
        "attachment": [
            {"type": "PropertyValue", "name": name, "value": value} for name, value in state.shown_fields
        ],
        "published": "2025-11-23T00:00:00Z",
        "manuallyApprovesFollowers": state.locked,
        "preferredUsername": person.name,
        "url": person.profile_url,
        "summary": state.note,
        "discoverable": bool(state.discoverable) and not state.suspended,
        "inbox": _collection_url(person, "inbox"),
        **{direction: _collection_url(person, direction) for direction in DIRECTIONS},
    }
    if site.software.family == "mastodon":
        actor |= {"indexable": False, "webfinger": f"{person.name}@{site.domain}"}
    if site.software.family == "takahe":
        actor["toot:discoverable"] = actor.pop("discoverable")
    if site.software.family == "misskey":
        actor["_misskey_requireSigninToViewContents"] = state.opt_out == "signin"
    if site.software.family == "bookwyrm":
        actor["hideFollows"] = bool(state.hidden)
    if shows_opt_out(site, person, "actor"):
        site.network.shown_opt_outs.add(person.uri)
    if state.suspended:
        actor["suspended"] = True
    if state.moved_to is not None:
        actor["movedTo"] = site.network.people[state.moved_to].uri
    return actor


def _collection(site, request, person, direction):
    family = site.software.family
    hidden = person.state.hides(direction) and family != "bookwyrm"  # which leaves that to its readers
    is_page = "page" in request.query
    refuses_if_hidden = is_page or family == "misskey"
    if person.state.suspended or (hidden and refuses_if_hidden):
        return text_reply("", 403)
    url = _collection_url(person, direction)
    root = {"id": url, "type": "OrderedCollection"}
    count = person.count(direction)
    if count >= 0:
        root["totalItems"] = 0 if family == "snac" else count
    if family == "snac":
        return _document(root | {"orderedItems": []})
    if family == "pixelfed" or (hidden and family != "pleroma"):
        return _document(root)

    entries = site.known_list(person, direction)
    if is_page:
        document = root | _page(site, request, url, entries)
    elif hidden:
        return _document(root | {"first": f"{url}?page=1"})
    elif site.profile.collection_shape == "inline":
        document = root | _items(site, entries[::-1])
    elif family == "wordpress":
        document = _page(site, request, url, entries) | root | {"first": f"{url}?page=1"}
    elif family == "pleroma":
        document = root | {"first": _page(site, request, url, entries)}
    else:
        return _document(root | {"first": f"{url}?page={'true' if family == 'misskey' else 1}"})
    return faults.spoil(site.profile.fault, request, _document(document))


def _page(site, request, url, entries):
    size = site.software.collection_page
    fault = site.profile.fault
    number = request.number("page", 1)
    if site.software.family == "misskey":
        cursor = site.parse_id(request.param("cursor"))
        rest = [entry for entry in reversed(entries) if cursor is None or entry[0] < cursor]
        following = len(rest) > size and f"{url}?page=true&cursor={site.format_id(rest[size - 1][0])}"
    else:
        rest = entries[::-1][(number - 1) * size :]
        # Pleroma only stops offering a next page once it has served an empty one.
        more = bool(rest) if site.profile.software == "pleroma" else len(rest) > size
        following = more and f"{url}?page={number + 1}"
    if fault in faults.FIRST_PAGE_ONLY:
        rest = [] if fault == "endless_empty_pages" and number > 1 else entries[::-1]
        following = faults.false_next(site, request, "page")
    page = {"id": f"{url}?page={number}", "type": "OrderedCollectionPage", "partOf": url}
    return page | _items(site, rest[:size]) | ({"next": following} if following else {})


def _items(site, entries):
    shape = site.profile.collection_shape
    items = [{"id": other.uri, "type": "Person"} if shape == "objects" else other.uri for _, other in entries]
    if site.profile.fault == "malformed_entry":
        items = [*faults.JUNK, *items]
    return {"items" if shape == "items" else "orderedItems": items}
