"""Works out from a page of the client API where its list goes on, or why it ends."""

from adapters.fediverse.paging import leads_back, parameters
from adapters.fediverse.software import Software
from adapters.http import Reply
from adapters.mastodon.accounts import same_server
from adapters.types import Account, EndReason, Page


def page_of(
    reply: Reply,
    host: str,
    neighbours: list[Account],
    software: Software,
    *,
    is_first: bool,
    count: int | None,
) -> Page:
    """The page in a reply. `count` is the list's length, or None where the server withholds it."""
    entries_left = count if is_first else None
    if reply.link("next") and not _is_last_despite_link(reply, software, entries_left):
        target = next_target(reply, host)
        if target is None:
            return Page(neighbours, end=EndReason.FAILED)
        return Page(neighbours, target)

    if neighbours or not is_first:
        return Page(neighbours)
    if reply.json():  # it has entries, and not one could be read
        return Page((), end=EndReason.FAILED)
    # Much software hides a list by sending an empty one, so only a count of 0 bears that out.
    if count != 0 or software.withholds:
        return Page((), end=EndReason.HIDDEN)
    return Page(neighbours)


def next_target(reply: Reply, host: str) -> str | None:
    """The path and query of the next page, if it is on `host` and holds older entries."""
    target = _linked(reply, host, "next")
    if target and _asks_for_newer(target):  # Pixelfed has the two labels the wrong way round
        target = _linked(reply, host, "prev")
        if target and "max_id" not in parameters(target):
            return None

    if target is None or leads_back(reply.url.target, target):
        return None
    return target


def _is_last_despite_link(reply: Reply, software: Software, entries_left: int | None) -> bool:
    """Whether the page is plainly the last, on software that links onward from every page with entries."""
    if not software.always_links or software.api is None:
        return False
    entries = len(reply.json())
    page_size = software.api.page_size
    if page_size is None or entries >= page_size:
        return False
    return software.fills_pages or entries == entries_left


def _linked(reply: Reply, host: str, relation: str) -> str | None:
    """The path and query of the `Link` header's link of that relation, if it stays on `host`."""
    link = reply.link(relation)
    if not link:
        return None
    url = reply.url.join(link)
    if url is None or not same_server(url.host, host):
        return None
    return url.target


def _asks_for_newer(target: str) -> bool:
    bounds = parameters(target)
    if "max_id" in bounds:
        return False
    return "since_id" in bounds or "min_id" in bounds
