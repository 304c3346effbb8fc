"""The sentences on what a crawl found, and on what it left out."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.presentation.summary.methods.servers import which_servers_were_ruled_out
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed, percent
from crawler.store.seeds import Unused

_LISTS = {
    "complete": "read to the end",
    "open": "read in part",
    "unread": "not read",
    "hidden": "hidden by the owner",
    "gone": "lost with a deleted, suspended or deactivated account",
    "opted_out": "withheld from crawlers",
    "robots": "barred by robots.txt",
    "login_required": "shown only after a login",
    "failed": "lost to server errors",
}
_LISTS_OF_A_CENSUS = {"open": "needed only in part", "unread": "not needed"}
_UNUSED = {
    Unused.NOT_FOUND: "named an account that was not found",
    Unused.DEACTIVATED: "named a deactivated account",
    Unused.SUSPENDED: "named a suspended account",
    Unused.DELETED: "named a deleted account",
    Unused.OPTED_OUT: "had not consented to crawling",
    Unused.EXCLUDED: "lived on a server that we excluded",
    Unused.ROBOTS: "lived on a server whose robots.txt barred us",
    Unused.LOGIN: "needed a login",
    Unused.UNANSWERED: "got no answer from the server",
    Unused.UNTRIED: "had not been tried when the crawl ended",
    Unused.NO_ACCOUNT: "had a blank or unusable entry in our table",
    Unused.NO_NODE: "named no node of the graph",
    Unused.OTHER: "could not be looked up",
}


def what_was_found(study: Study, summary: Facts) -> Iterator[str]:
    yield _size(summary)
    yield from _how_complete(summary, tested_pairs=len(study.findings.tested) // 2)
    yield from _what_changed(summary)


def _how_complete(summary: Facts, *, tested_pairs: int) -> Iterator[str]:
    """Leads with the pairs that are known, since a census needs only half of the lists."""
    has_members = summary["members"] is not None
    group = summary["coverage"]["members" if has_members else "all"]
    whom = "members" if has_members else "these accounts"
    known = group["pairs_known"]
    is_census = known == 1

    if known is not None:
        yield f"For {percent(known)} of the pairs of {whom} we know whether a link exists."
        if tested_pairs:
            tested = counted(tested_pairs, "pair")
            yield f"We asked the source directly about {tested}, in both directions."
        has_unread_lists = group["lists"]["unread"] or group["lists"]["open"]
        if has_unread_lists and group["lists"]["complete"]:
            yield "One whole list of either account is enough to know of a link."

    endings = _endings(group["lists"], is_census=is_census)
    if endings:
        yield f"Of the lists of {whom}, {listed(endings)}."
    if group["follows_read"] is not None and not is_census:
        share = percent(group["follows_read"])
        yield f"We hold {share} of the follows that their counts report, with any account of the network."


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
        why = "were not known to have opted in to discovery" if is_strict else "had opted out of crawling"
        if Unused.OPTED_OUT in origins.unused_seeds:  # or a reader would count those seeds twice
            why += ", seeds included"
        yield f"We left out {accounts} that {why}, and their follows."
    if origins.has_forgotten:
        yield "Some accounts or servers were erased from the data."
    yield from which_servers_were_ruled_out(study)

    unused = origins.unused_seeds
    if unused:
        reasons = [f"{unused[cause]:,} {words}" for cause, words in _UNUSED.items() if cause in unused]
        yield f"We could not use {counted(unused.total(), 'further seed')}: {listed(reasons)}."


def _size(summary: Facts) -> str:
    edge = "follow" if summary["directed"] else "undirected tie"
    size = f"The graph has {counted(summary['nodes'], 'account')} and {counted(summary['edges'], edge)}"
    if summary["members"] is None:
        return f"{size}."
    if summary["members"] == summary["nodes"]:
        return f"{size}, and all its accounts are members."
    members = counted(summary["members"], "member")
    return f"{size}, including {members} with {counted(summary['member_edges'], edge)} among them."


def _endings(lists_by_state: dict[str, int], *, is_census: bool) -> list[str]:
    """A clause for each state that some list is in, such as "3 were hidden by the owner"."""
    endings = _LISTS | _LISTS_OF_A_CENSUS if is_census else _LISTS
    clauses = []
    for state, words in endings.items():
        count = lists_by_state[state]
        if count:
            verb = "was" if count == 1 else "were"
            clauses.append(f"{count:,} {verb} {words}")
    return clauses
