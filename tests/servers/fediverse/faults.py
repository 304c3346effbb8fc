"""The ways in which a host spoils its lists; `profiles.FAULTS` describes each."""

import gzip
from functools import cache
from itertools import chain, repeat

from tests.servers.wire import Reply, html_reply, redirect

FIRST_PAGE_ONLY = ("repeated_cursor", "endless_empty_pages", "next_elsewhere")
JUNK = (None, 7, [], {"id": None, "acct": 3, "uri": ["?"]}, "not an address")
_MEBIBYTE = b" " * 2**20


@cache
def _bomb(body):
    return gzip.compress(_MEBIBYTE * 64 + body, compresslevel=6)


def spoil(fault, request, reply):
    """The reply that is sent in place of a sound page."""
    match fault:
        case "html":
            return html_reply()
        case "redirect_loop":
            return redirect(f"{request.path}?hop={1 - request.number('hop', 0)}&page=1")
        case "oversized":
            reply.body = chain(repeat(_MEBIBYTE, 64), [reply.body])
        case "compressed":
            body = _bomb(b"[]" if reply.body.startswith(b"[") else b"{}")
            return Reply(200, body, reply.content_type, {"Content-Encoding": "gzip"})
        case "nested":
            reply.body = b"[" * 100_000 + b"]" * 100_000
        case "dripping":
            reply.body = chain(repeat(b" ", 100_000), [reply.body])
            reply.pause = 2
    return reply


def false_next(site, request, parameter):
    """The `next` of a host whose fault is one of `FIRST_PAGE_ONLY`."""
    fault = site.profile.fault
    origin = f"http://{site.network.elsewhere}" if fault == "next_elsewhere" else site.origin
    cursor = request.number(parameter, 1) + 1 if fault == "endless_empty_pages" else 2
    return f"{origin}{request.path}?{parameter}={cursor}"
