"""An account as the client API of each software writes it."""

import orjson


def account(site, person):
    """The JSON. All but the id is the same on like hosts, so it is serialised once."""
    if person.state.opt_out and shows_opt_out(site, person, "api"):
        site.network.shown_opt_outs.add(person.uri)
    if person.state.moved_to is not None and site.software.family == "mastodon":
        target = site.network.people[person.state.moved_to]
        moved = {"id": site.account_id(target), **_fields(site, target)}
        return orjson.dumps({"id": site.account_id(person), **_fields(site, person), "moved": moved})
    cache = site.local_accounts if person.home is site else site.remote_accounts
    tail = cache.get(person)
    if tail is None:
        # The slice also drops the spare kilobytes that orjson allocates.
        tail = cache[person] = _padded(_fields(site, person), site.network.account_bytes)[1:]
    return b'{"id":"%b",%b' % (site.account_id(person).encode(), tail)


def shows_opt_out(site, person, route):
    match person.state.opt_out:
        case "noindex":
            has_flag = site.software.family == "mastodon" and site.profile.lookup
            return route == "api" and person.home is site and has_flag
        case "signin":
            return route == "actor" and site.software.family == "misskey"
    return person.state.opt_out is not None and not person.state.looks_suspended


def _padded(fields, size):
    """Grown to `size` with the kind of fields that make real accounts large."""
    if size:
        picture = f"{fields['url']}/system/accounts/avatars/110/000/000/original/5f2c9a7e41d3b806.png"
        fields |= dict.fromkeys(("avatar", "avatar_static", "header", "header_static"), picture)
        missing = max(size - len(orjson.dumps(fields)) - 33, 0)
        fields["note"] += f"<p>{('Birds, maps and bread. ' * (missing // 23 + 1))[:missing]}</p>"
    return orjson.dumps(fields)


def _fields(site, person):
    state = person.state
    local = person.home is site
    lying = site.profile.lies and not local
    name = person.name
    if lying:
        name = "impostor"
    elif state.old_name and not local:
        name = state.old_name
    handle = f"{name}@{person.home.unicode_domain}"
    count = person.count if local or not person.copied_counts else person.copied_counts.get
    fields = {
        "username": name,
        "acct": name if local else handle,
        "display_name": name.title() if state.name is None else state.name,
        "url": person.home.origin + person.home.software.profile_path.format(name=name),
        "locked": state.locked,
        "bot": state.bot,
        "note": state.note,
        "created_at": "2025-11-23T00:00:00.000Z",
        "last_status_at": state.last_post,
        "statuses_count": state.posts,
        "followers_count": 999_999 if lying else count("followers"),
        "following_count": 999_999 if lying else count("following"),
        "emojis": [],
        "fields": [
            {"name": label, "value": value, "verified_at": None} for label, value in state.shown_fields
        ],
    }
    match site.software.family:
        case "mastodon":
            fields |= _mastodon_fields(site, person, lying)
        case "pleroma":
            fields |= _pleroma_fields(person, handle)
        case "takahe":
            fields |= {"acct": handle, "discoverable": bool(state.discoverable)}
            if local:
                fields["url"] = fields["url"].replace("http:", "https:")
            if local and state.deleting:
                fields |= {"display_name": "", "discoverable": False}
        case "snac":
            fields |= {"uri": person.uri, "hide_collections": False}
        case _:
            fields["discoverable"] = bool(state.discoverable)
    return fields


def _mastodon_fields(site, person, lying):
    state = person.state
    fields = {
        "group": False,
        "discoverable": False if state.looks_suspended else state.discoverable,
        "indexable": False,
    }
    if not site.profile.omits_uri:
        fields |= {"uri": person.uri, "hide_collections": lying or state.hidden is True}
    if person.home is site:
        fields["noindex"] = state.opt_out == "noindex" and site.profile.lookup
        if state.looks_suspended:
            fields["suspended"] = True
    return fields


def _pleroma_fields(person, handle):
    state = person.state
    return {
        "fqn": handle,
        "followers_count": max(person.count("followers"), 0),
        "following_count": max(person.count("following"), 0),
        "source": {"pleroma": {"discoverable": bool(state.discoverable)}},
        "pleroma": {
            "ap_id": person.uri,
            "deactivated": state.suspended,
            "hide_followers": state.hides("followers"),
            "hide_follows": state.hides("following"),
        },
    }
