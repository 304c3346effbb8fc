"""Turns a handle into an actor URI, and back."""

import html
import re
from typing import NamedTuple, TypedDict
from urllib.parse import quote

from adapters.context import Context
from adapters.errors import AdapterError, HostClosed, HostDown, ListClosed
from adapters.fediverse.documents import json_object, optional_reply
from adapters.fediverse.domains import Domains
from adapters.fediverse.names import Handle, parse_handle
from adapters.fediverse.refusals import MISSING, Refusals
from adapters.http import Client, Reply, ServerError, host_of
from adapters.http.replies import Interrupted
from adapters.notes import TypedNotes, is_recent
from adapters.rate import DAY
from adapters.types import EndReason
from adapters.values import JsonObject, as_objects, as_text

_ACCEPT = "application/jrd+json, application/json"
_USUAL_PATH = "/.well-known/webfinger?resource={uri}"
_TEMPLATE = re.compile(r"""template"?\s*[=:]\s*["'](https?:[^"'<>]{1,500})["']""")
_HOST_META_BYTES = 10_000


class WebFingerNotes(TypedDict, total=False):
    """What is noted of a host's WebFinger."""

    webfinger: str
    """Its address by host-meta, with `{uri}` for the account. Empty if it is known to be the usual one."""
    domain_asked_at: float
    """When it was last asked for the domain in the host's handles."""


class ActorLink(NamedTuple):
    """Where WebFinger says that an account is, and the handle that it gives for it."""

    uri: str
    host: str
    handle: Handle | None


class WebFingerAnswer(NamedTuple):
    """What came of asking one host about one account."""

    asked: str
    """The host."""
    resource: str
    """The `acct:` or actor URI."""
    reply: Reply | None
    """None if robots.txt barred the request, or the reply broke a limit."""
    actor: ActorLink | None

    @property
    def rejects_uri(self) -> bool:
        """Whether the server takes no actor URI, as Takahē says with a 400 that looks like a CDN's."""
        is_bad_request = self.reply is not None and self.reply.status == 400
        return is_bad_request and not self.resource.startswith("acct:")


class WebFinger:
    """Asks servers where their accounts are, and learns from that which domain their handles use."""

    def __init__(self, client: Client, context: Context, domains: Domains, refusals: Refusals) -> None:
        self._client = client
        self._notes = TypedNotes[WebFingerNotes](context.notes)
        self._clock = context.clock
        self._domains = domains
        self._refusals = refusals

    async def find(self, host: str, resource: str) -> WebFingerAnswer:
        """What `host` says of an `acct:` or actor URI."""
        reply = await self._locate_and_ask(host, resource)
        if reply is None:
            return WebFingerAnswer(host, resource, None, None)

        actor = _actor_link(json_object(reply))
        if actor and "webfinger" not in self._notes.recall(host):
            self._notes.note(host, {"webfinger": ""})
        if actor and actor.handle:
            is_from_home_server = reply.url.host == actor.host
            if is_from_home_server:
                self._domains.learn(actor.host, actor.handle.domain, asked=host)
        return WebFingerAnswer(host, resource, reply, actor)

    async def explain(self, answer: WebFingerAnswer) -> AdapterError:
        """The error that says why `answer` leads to no actor that can be used."""
        host, resource, reply, _ = answer
        if reply is None and not await self._client.allows(f"//{host}{_USUAL_PATH.format(uri=resource)}"):
            return ListClosed(EndReason.ROBOTS, f"robots.txt on {host} bars looking up accounts.", host=host)

        name = resource.removeprefix("acct:")
        if reply is None or reply.status == 200 or answer.rejects_uri:
            message = f"WebFinger on {host} does not say where {name} is."
            return ListClosed(EndReason.FAILED, message, host=host)

        gone = f"{host} has no account {name}. Check the spelling."
        if reply.status == 410:
            gone = f"{name} was deleted."
        return self._refusals.explain(reply, host, gone=gone)

    async def check_life(self, answer: WebFingerAnswer) -> None:
        """Lets a new host that knows no such account show that it is no parked domain."""
        if answer.reply and answer.reply.status in MISSING:
            await self._refusals.check_life(answer.reply.url.host)

    async def learn_domain(self, host: str, name: str) -> None:
        """Asks which domain the host's handles use, daily until it says. `name` is an account there."""
        asked_at = self._notes.recall(host).get("domain_asked_at")
        if not self._domains.is_due(host) or is_recent(asked_at, self._clock.now(), DAY):
            return

        try:
            await self.find(host, Handle(name, host).key)
        except HostDown:
            raise
        except Interrupted:
            pass  # a host whose WebFinger alone is broken must still be read
        self._notes.note(host, {"domain_asked_at": self._clock.now()})

    async def _locate_and_ask(self, host: str, resource: str) -> Reply | None:
        """Asks at the usual address. Until that has worked, a 404 sends us to host-meta for another."""
        noted = self._notes.recall(host).get("webfinger")
        reply = await self._ask(host, noted or f"//{host}{_USUAL_PATH}", resource)
        is_missing = reply is not None and reply.status == 404
        if noted is not None or not is_missing:
            return reply

        template = await self._template_in_host_meta(host)
        if template is not None:
            self._notes.note(host, {"webfinger": template})
        if template:
            return await self._ask(host, template, resource)
        return reply

    async def _ask(self, host: str, template: str, resource: str) -> Reply | None:
        url = template.replace("{uri}", quote(resource, safe=":@/"))
        try:
            return await optional_reply(self._client, url, _ACCEPT)
        except HostClosed:
            is_elsewhere = host_of(url) not in (None, host)
            if is_elsewhere:  # another host's refusal must not close this one
                return None
            raise
        except HostDown:
            raise
        except ServerError:
            await self._refusals.check_life(host)
            raise

    async def _template_in_host_meta(self, host: str) -> str | None:
        """WebFinger's address by host-meta: empty if it is the usual one, and None if none is given."""
        reply = await optional_reply(self._client, f"//{host}/.well-known/host-meta", "application/xrd+xml")
        if reply is None or reply.status != 200:
            return None

        # One attribute is all that is needed, so a stranger's XML is never parsed.
        text = reply.body[:_HOST_META_BYTES].decode(errors="replace")
        templates = map(html.unescape, _TEMPLATE.findall(text))
        template = next((each for each in templates if "{uri}" in each), None)
        if template and host_of(template) == host and template.endswith(_USUAL_PATH):
            return ""
        return template


def _actor_link(document: JsonObject) -> ActorLink | None:
    for link in as_objects(document.get("links")):
        host = host_of(link.get("href"))
        if host and _is_actor_link(link):
            return ActorLink(link["href"], host, parse_handle(document.get("subject")))
    return None


def _is_actor_link(link: JsonObject) -> bool:
    if link.get("rel") != "self":
        return False
    media_type = as_text(link.get("type"))
    return "activity+json" in media_type or "ld+json" in media_type
