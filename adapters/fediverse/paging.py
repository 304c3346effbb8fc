"""Notices a link to the next page that leads the wrong way, where a list would seem to end early."""

from urllib.parse import parse_qsl


def parameters(target: str) -> dict[str, str]:
    """The query parameters in a path with its query."""
    return dict(parse_qsl(target.partition("?")[2]))


def leads_back(current: str, onward: str) -> bool:
    """Whether the `onward` link goes to an earlier page: `page` should rise, and `max_id` should fall."""
    here = parameters(current)
    there = parameters(onward)
    page_falls = _is_below(there.get("page", ""), here.get("page", ""))
    max_id_rises = _is_below(here.get("max_id", ""), there.get("max_id", ""))
    return page_falls or max_id_rises


def _is_below(first: str, second: str) -> bool:
    """Whether both are numbers and the first is the smaller. They may be too long for `int`."""
    if not (first.isdecimal() and second.isdecimal()):
        return False
    return (len(first), first) < (len(second), second)
