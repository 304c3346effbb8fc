"""The sentences on what a crawl found, and on what it left out."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed, percent
from crawler.store.seeds import Unused

_LISTS = {
    "complete": "read to the end",
    "open": "read in part",
    "unread": "not read",
    "hidden": "hidden by the owner",
    "gone": "lost with a deleted or suspended account",
    "opted_out": "withheld from crawlers",
    "robots": "barred by robots.txt",
    "login_required": "shown only after a login",
    "failed": "lost to server errors",
}
_UNUSED = {
    Unused.NOT_FOUND: "named no existing account",
    Unused.OPTED_OUT: "had not consented to crawling",
    Unused.EXCLUDED: "lived on a server that we excluded",
    Unused.ROBOTS: "lived on a server whose robots.txt barred us",
    Unused.LOGIN: "needed a login",
    Unused.UNANSWERED: "got no answer from the server",
    Unused.UNTRIED: "had not been tried when the crawl ended",
    Unused.OTHER: "could not be looked up",
}


def what_was_found(study: Study, summary: Facts) -> Iterator[str]:
    yield _size(summary)

    if summary["members"] is None:
        group = summary["coverage"]["all"]
        whose = "these accounts'"
    else:
        group = summary["coverage"]["members"]
        whose = "the members'"

    endings = _endings(group["lists"])
    if endings:
        yield f"Of {whose} lists, {listed(endings)}."
    if group["follows_read"] is not None:
        yield f"We read {percent(group['follows_read'])} of the follows that their counts report."
    if summary["members"] and group["pairs_known"] is not None:
        yield f"For {percent(group['pairs_known'])} of the pairs of members we know whether a link exists."
    yield from _what_changed(summary)


def _what_changed(summary: Facts) -> Iterator[str]:
    days = summary["changes"]
    if days is None:
        return

    follows = sum(day["follows"] for day in days)
    unfollows = sum(day["unfollows"] for day in days)
    found = f"{counted(follows, 'new follow')} and {counted(unfollows, 'unfollow')}"
    if summary["lists_read_again"]:
        yield f"We read {counted(summary['lists_read_again'], 'list')} more than once, and recorded {found}."
    elif follows or unfollows:
        yield f"No list was read twice, but lists that were read at different times showed {found}."
    else:
        yield "No list was read twice, so follows and unfollows could not be observed."


def what_was_left_out(study: Study, summary: Facts) -> Iterator[str]:
    settings = study.settings
    origins = study.origins
    if summary["left_out"]:
        accounts = counted(summary["left_out"], "further account")
        is_strict = settings.consent == "strict"
        why = "had not opted in to discovery" if is_strict else "had opted out of crawling"
        yield f"We left out {accounts} that {why}, and their follows."
    if origins.has_forgotten:
        yield "Some accounts or servers were erased from the data."
    if settings.only_hosts:
        yield f"Requests were confined to {counted(len(settings.only_hosts), 'chosen server')}."
    if settings.skip_hosts:
        yield f"We excluded {counted(len(settings.skip_hosts), 'server')} from all requests."

    unused = origins.unused_seeds
    if unused:
        reasons = [f"{unused[cause]:,} {words}" for cause, words in _UNUSED.items() if cause in unused]
        yield f"We could not use {counted(unused.total(), 'further seed')}: {listed(reasons)}."


def _size(summary: Facts) -> str:
    edge = "follow" if summary["directed"] else "undirected tie"
    size = f"The graph has {counted(summary['nodes'], 'account')} and {counted(summary['edges'], edge)}"
    if summary["members"] is None:
        return f"{size}."
    members = counted(summary["members"], "member")
    return f"{size}, including {members} with {counted(summary['member_edges'], edge)} among them."


def _endings(lists_by_state: dict[str, int]) -> list[str]:
    """A clause for each state that some list is in, such as "3 were hidden by the owner"."""
    clauses = []
    for state, words in _LISTS.items():
        count = lists_by_state[state]
        if count:
            verb = "was" if count == 1 else "were"
            clauses.append(f"{count:,} {verb} {words}")
    return clauses
