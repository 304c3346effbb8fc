"""Remembers each host's robots.txt, cut down to the rules that concern this crawler."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from protego import Protego

from adapters.context import Context
from adapters.http.quota import MAX_PAUSE
from adapters.http.replies import Reply
from adapters.notes import SharedNotes, TypedNotes, is_recent
from adapters.rate import DAY, MINUTE

AGENT = "outprobe"
BAR_ALL = "User-agent: *\nDisallow: /"
MAX_FILE_BYTES = 512_000
MAX_RULES_LENGTH = 32_000

_LEAST_DELAYS_PER_READING = 4
"""Under a `Crawl-delay` of many hours, a daily reading of robots.txt would be the only request ever made."""
_LONGEST_PERIOD = 10**9  # a far larger integer would not divide as a float

_DOUBTED_LIFETIME = MINUTE
_TURNED_AWAY = (400, 401, 403)

_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_AGENT_LINE = re.compile(r"user[- ]?agent(?:\s*:|\s)\s*(.*)", re.IGNORECASE)
_SITE_WIDE_LINE = re.compile(r"(?:site-?maps?|host)\b", re.IGNORECASE)
_DIRECTIVE = re.compile(r"\S+\s|.*:")
_ALLOWS_ALL = re.compile(r"allow\s*[:\s]\s*(?:/\**|\*+)", re.IGNORECASE)
_DISALLOWS_ALL = re.compile(r"disallow\s*[:\s]\s*(?:/\**|\*+)", re.IGNORECASE)
_EMPTY_RULE = "Disallow:"


class RobotsNotes(SharedNotes, total=False):
    """What is noted of a host's robots.txt."""

    robots: str
    """The rules that concern this crawler. Empty if there are none."""
    robots_at: float
    """When the file was read."""
    crawl_delay: float
    """The seconds that it asks for between two requests."""
    robots_missing: bool
    """No file came, and the host has sent no data since."""
    robots_doubted: bool
    """Other requests fared no better, so the file may have been missing only because the server was."""


class Robots:
    """Says what each host's robots.txt allows, and when it is due to be read. Own hosts are exempt."""

    def __init__(self, context: Context) -> None:
        self._notes = TypedNotes[RobotsNotes](context.notes)
        self._clock = context.clock
        self._own_hosts = context.options.own_hosts

    def is_due(self, host: str) -> bool:
        """Whether the file must be read before the next request to `host`."""
        if host in self._own_hosts:
            return False
        notes = self._notes.recall(host)
        if "robots" not in notes:
            return True

        lifetime = max(DAY, _LEAST_DELAYS_PER_READING * notes.get("crawl_delay", 0.0))
        if notes.get("robots_doubted") and notes.get("served"):
            lifetime = _DOUBTED_LIFETIME
        return not is_recent(notes["robots_at"], self._clock.now(), lifetime)

    def learn(self, host: str, reply: Reply | None) -> None:
        """Takes in the reply to a request for the file, or None if that broke a limit."""
        rules = self._rules_in(host, reply)
        is_file = reply is not None and reply.status < 300 and not reply.is_markup
        notes: RobotsNotes = {
            "robots": rules,
            "robots_at": self._clock.now(),
            "crawl_delay": min(_asked_delay(_parsed(rules)), MAX_PAUSE),
            "robots_missing": not (rules or is_file),
            "robots_doubted": False,
        }
        self._notes.note(host, notes)

    def observe(self, reply: Reply) -> None:
        """Takes in any other reply. A missing file stands for a day only if its host then proves to be up."""
        host = reply.url.host
        notes = self._notes.recall(host)
        if not notes.get("robots_missing") or reply.is_redirect:
            return
        if not reply.has_data:
            self._notes.note(host, {"robots_doubted": True})
        elif not self.is_due(host):
            self._notes.note(host, {"robots_missing": False, "robots_doubted": False})

    def is_doubted(self, host: str) -> bool:
        """Whether the host's file was missing at a time when all else was too."""
        return self._notes.recall(host).get("robots_doubted", False)

    def forget_absence(self, host: str) -> None:
        """Lets the file fall due if it gave no rules. Rules that we have are safer kept through an outage."""
        if self._notes.recall(host).get("robots") == "":
            self._notes.note(host, {"robots_at": 0.0})

    def allows(self, host: str, target: str) -> bool:
        """Whether the noted rules let us fetch that path and query."""
        rules = self._notes.recall(host).get("robots")
        if not rules or host in self._own_hosts:
            return True
        return _parsed(rules).can_fetch(f"//{host}{target}", AGENT)

    def _rules_in(self, host: str, reply: Reply | None) -> str:
        if reply is None:
            return BAR_ALL  # there may be rules, and we cannot read them
        if reply.status in _TURNED_AWAY:
            return self._notes.recall(host).get("robots", "")
        if reply.status < 300:
            return our_rules(reply.body)
        return ""


@dataclass
class _Group:
    """Some `User-agent` lines and the rules below them. Of the agents, only `*` and our own are kept."""

    agents: list[str] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """The group as it is kept: a blanket `Allow` stays only beside a blanket `Disallow` of its own.

        Groups for one agent are merged, and `Allow` wins a tie. So the `Allow: /` in a block that a CDN
        adds, as Cloudflare does, would cancel the admin's `Disallow: /`. It has no other effect.
        """
        rules = self.rules
        if not any(map(_DISALLOWS_ALL.fullmatch, rules)):
            rules = [_EMPTY_RULE if _ALLOWS_ALL.fullmatch(rule) else rule for rule in rules]
        return [*(f"User-agent: {agent}" for agent in self.agents), *rules]


def our_rules(body: bytes) -> str:
    """The groups of a robots.txt that could apply to us. Many files list hundreds of other crawlers."""
    ours = [group for group in _groups(body) if group.agents]
    rules = "\n".join(line for group in ours for line in group.lines())
    if len(rules) > MAX_RULES_LENGTH:
        return BAR_ALL
    return rules


def _groups(body: bytes) -> Iterator[_Group]:
    group = _Group()
    for line in _lines(body):
        agent_line = _AGENT_LINE.fullmatch(line)
        if agent_line:
            if group.rules:  # so this line starts the next group
                yield group
                group = _Group()
            agent = _as_our_agent(agent_line[1])
            if agent:
                group.agents.append(agent)
        elif _is_rule(line):
            group.rules.append(line)
    yield group


def _lines(body: bytes) -> Iterator[str]:
    """The file's lines, without their comments."""
    encoding = "utf-16" if body.startswith(_UTF16_MARKS) else "utf-8-sig"
    for line in body[:MAX_FILE_BYTES].decode(encoding, "replace").splitlines():
        yield line.partition("#")[0].strip()


def _as_our_agent(written: str) -> str | None:
    """`*` or our own name in its plain spelling, if that is whom a `User-agent` line names."""
    if written == "*":
        return written
    product = written.lower().partition("/")[0].strip("* ")
    if product == AGENT:
        return AGENT
    return None


def _is_rule(line: str) -> bool:
    """Whether the line is a directive that belongs to its group, unlike `Sitemap`."""
    return bool(_DIRECTIVE.match(line)) and not _SITE_WIDE_LINE.match(line)


def _asked_delay(rules: Protego) -> float:
    """The seconds between requests that `Crawl-delay` or `Request-rate` asks for, whichever is longer."""
    delay = rules.crawl_delay(AGENT) or 0.0
    rate = rules.request_rate(AGENT)
    if rate is None:
        return delay
    return max(delay, min(rate.seconds, _LONGEST_PERIOD) / rate.requests)


@lru_cache(maxsize=256)
def _parsed(rules: str) -> Protego:
    """The parsed rules. Most hosts keep their software's own file, so a small cache holds them all."""
    return Protego.parse(rules)
