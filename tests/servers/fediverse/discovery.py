"""robots.txt, WebFinger, host-meta and NodeInfo."""

from tests.servers.fediverse.federation import ACTIVITY_JSON
from tests.servers.wire import Reply, html_reply, json_reply, redirect, text_reply

_WEBFINGER = "/.well-known/webfinger"
_UNUSUAL_WEBFINGER = "/.well-known/finger"
_CLOUDFLARE_BLOCK = """# BEGIN Cloudflare Managed content

User-Agent: *
Content-signal: search=yes,ai-train=no
Allow: /

User-agent: GPTBot
Disallow: /

# END Cloudflare Managed Content

"""


def serve(site, request):
    """The reply, or None if the path is not one of these."""
    webfinger_path = _UNUSUAL_WEBFINGER if site.profile.host_meta_only else _WEBFINGER
    if request.path == webfinger_path:
        return _webfinger(site, request.param("resource")) if site.profile.webfinger else json_reply({})
    match request.path:
        case "/robots.txt":
            robots = site.software.robots if site.profile.robots is None else site.profile.robots
            if isinstance(robots, int):
                return html_reply(robots)
            return text_reply(_CLOUDFLARE_BLOCK + robots if site.profile.cloudflare else robots)
        case "/.well-known/host-meta":
            return _host_meta(f"{site.origin}{webfinger_path}?resource={{uri}}")
        case "/.well-known/nodeinfo" if site.profile.nodeinfo:
            schema = "http://nodeinfo.diaspora.software/ns/schema/2.0"
            return json_reply({"links": [{"rel": schema, "href": f"{site.origin}/nodeinfo/2.0"}]})
        case "/nodeinfo/2.0" if site.profile.nodeinfo:
            return _nodeinfo(site)
    return None


def serve_handle_domain(site, request):
    """The other half of a split domain."""
    if request.path in (_WEBFINGER, "/.well-known/host-meta"):
        return redirect(site.origin + request.target, 301)
    return html_reply(404)


def _host_meta(template):
    xml = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0">\n'
        f'  <Link rel="lrdd" template="{template}"/>\n</XRD>\n'
    )
    return Reply(200, xml.encode(), "application/xrd+xml; charset=utf-8")


def _nodeinfo(site):
    return json_reply(
        {
            "version": "2.0",
            "software": {"name": site.profile.software, "version": site.software.version},
            "protocols": ["activitypub"],
            "usage": {"users": {"total": len(site.residents)}},
        }
    )


def _webfinger(site, resource):
    resource = resource.lower()
    if resource.startswith(("http://", "https://")):
        if site.software.family == "takahe":
            return Reply(400, b"Not an account resource", "text/html; charset=utf-8")
        host, _, path = resource.partition("://")[2].partition("/")
        person = site.by_path.get(f"/{path}".rstrip("/")) if host == site.host else None
    elif "@" in resource:
        name, _, domain = resource.removeprefix("acct:").rpartition("@")
        person = site.residents.get(name) if domain in (site.domain, site.host) else None
    else:
        return Reply(400)
    if person and site.has_blocked(person):
        return Reply(404)
    if person is None or person.state.deleted:
        return Reply(410 if person else 404)
    links = [
        {"rel": "http://webfinger.net/rel/profile-page", "type": "text/html", "href": person.profile_url},
        {"rel": "self", "type": ACTIVITY_JSON, "href": person.uri},
        {"rel": "http://ostatus.org/schema/1.0/subscribe", "template": f"{site.origin}/follow?uri={{uri}}"},
    ]
    subject = f"acct:{person.name}@{site.domain}"
    document = {"subject": subject, "aliases": [person.profile_url, person.uri], "links": links}
    return json_reply(document, 200, "application/jrd+json; charset=utf-8")
