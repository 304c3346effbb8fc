"""A paragraph for a paper's methods section, made from what the database recorded."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

from adapters.text import counted
from crawler.presentation.summary.members import who_is_a_member
from crawler.presentation.summary.wording import listed, percent
from crawler.store.runs import Origins
from crawler.store.seeds import Unused

BIBTEX = """@misc{soundarajan2015maxoutprobe,
  author        = {Soundarajan, Sucheta and Eliassi-Rad, Tina and
                   Gallagher, Brian and Pinar, Ali},
  title         = {{MaxOutProbe}: An Algorithm for Increasing the Size of
                   Partially Observed Networks},
  year          = {2015},
  eprint        = {1511.06463},
  archivePrefix = {arXiv}
}"""

_SOURCES = {
    "mastodon": "the fediverse (by Mastodon's API and ActivityPub)",
    "activitypub": "the fediverse (by ActivityPub)",
    "bluesky": "Bluesky",
}
_AIMS = {"ties": "to read the follows among members", "changes": "to watch the members' lists"}
_CITATIONS = {
    "maxout": "The strategy maxout is MaxOutProbe (Soundarajan et al., 2015).",
    "maxout-adaptive": "The strategy maxout-adaptive builds on MaxOutProbe (Soundarajan et al., 2015): it"
    " estimates what each read would add, and takes the best.",
}
_STOPS = {
    "budget_spent": "its budget was spent",
    "time_spent": "its time was over",
    "frontier_empty": "no list within its scope was left to read",
    "low_yield": "requests found too little",
    "unreachable": "the remaining servers did not answer",
    "postponed": "the remaining servers asked for a long pause",
}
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

Facts = Mapping[str, Any]


def methods(summary: Facts, settings: Facts, origins: Origins, *, anonymous: bool) -> str:
    """Under `anonymous` it names no file, term or host."""
    if not summary["runs"]:
        return f"No crawl has run on this database. {' '.join(_result(summary))}"
    parts = (
        _start(summary, origins, anonymous),
        _members(summary, settings, origins, anonymous),
        _work(summary["runs"]),
        _result(summary),
        _changes(summary),
        _left_out(summary, settings, origins),
    )
    return " ".join(sentence for part in parts for sentence in part)


def _source_name(source: str, *, anonymous: bool) -> str:
    name, _, argument = source.partition(":")
    if name == "dataset":
        return f"the dataset {PurePath(argument).name}" if argument and not anonymous else "a dataset"
    return _SOURCES.get(name, name)


def _start(summary: Facts, origins: Origins, anonymous: bool) -> Iterator[str]:
    runs = summary["runs"]
    versions = dict.fromkeys(run["version"] or "(a version that was not recorded)" for run in runs)
    days = sorted({run[end][:10] for run in runs for end in ("started_at", "ended_at") if run[end]})
    when = f" on {days[0]}" if len(days) == 1 else f" between {days[0]} and {days[-1]}" if days else ""
    given = {"seed": origins.seeds, "imported sample": origins.samples}
    starts = [counted(number, noun) for noun, number in given.items() if number]
    if origins.seeds and origins.seed_accounts not in (0, origins.seeds):
        starts[0] += f" (which named {counted(origins.seed_accounts, 'account')})"
    source = _source_name(summary["source"] or "", anonymous=anonymous)
    yield (
        f"We crawled {source} with outprobe {listed(versions)}{when}{when and ' (UTC)'}"
        f"{f', starting from {listed(starts)}' if starts else ''}."
    )


def _members(summary: Facts, settings: Facts, origins: Origins, anonymous: bool) -> Iterator[str]:
    """The rule may change from run to run, and the last one stands."""
    who = partial(who_is_a_member, origins=origins, directed=summary["directed"], anonymous=anonymous)
    if last := who(settings):
        yield f"The members of the study were {last}."
    for earlier in dict.fromkeys(who(run["settings"]) for run in summary["runs"] if run["rounds"]):
        if earlier and earlier != last:
            yield f"In an earlier stage the members were {earlier}."


def _work(runs: Sequence[Facts]) -> Iterator[str]:
    stages: Counter[str] = Counter()
    for run in runs:
        for strategy, rounds in run["strategies"].items():
            stages[_stage(run, strategy)] += rounds
    made = f"The crawl made {counted(sum(run['requests'] for run in runs), 'request')}"
    done = [f"{counted(rounds, 'round')} {stage}" for stage, rounds in stages.items()]
    yield f"{made}, in {'; and '.join(done)}." if done else f"{made}."
    yield from (text for name, text in _CITATIONS.items() if any(name in run["strategies"] for run in runs))
    if reason := _STOPS.get(runs[-1]["stop_reason"]):
        yield f"It stopped when {reason}."
    if unknown := runs[0]["unknown"]:
        yield f"For its earliest runs the database does not record {listed(unknown, 'or')}."


def _stage(run: Facts, strategy: str) -> str:
    settings = run["settings"]
    sought = "members" if settings.get("match") or settings.get("match_hosts") else "accounts"
    words = [_AIMS.get(run["goal"], f"of the strategy {strategy} to find {sought}")]
    if settings.get("direction", "both") != "both":
        words.append(f"reading {settings['direction']} lists only")
    if settings.get("max_pages"):
        words.append(f"with at most {counted(settings['max_pages'], 'page')} of a list")
    return ", ".join(words)


def _result(summary: Facts) -> Iterator[str]:
    kind = "follow" if summary["directed"] else "undirected tie"
    size = f"The graph has {counted(summary['nodes'], 'account')} and {counted(summary['edges'], kind)}"
    if summary["members"] is None:
        yield f"{size}."
    else:
        among = counted(summary["member_edges"], kind)
        yield f"{size}, including {counted(summary['members'], 'member')} with {among} among them."
    group = summary["coverage"]["members"] or summary["coverage"]["all"]
    whose = "the members'" if summary["coverage"]["members"] else "these accounts'"
    if lists := [(group["lists"][state], words) for state, words in _LISTS.items() if group["lists"][state]]:
        ends = listed(f"{count:,} {'was' if count == 1 else 'were'} {words}" for count, words in lists)
        yield f"Of {whose} lists, {ends}."
    if group["follows_read"] is not None:
        yield f"We read {percent(group['follows_read'])} of the follows that their counts report."
    if summary["members"] and group["pairs_known"] is not None:
        yield f"For {percent(group['pairs_known'])} of the pairs of members we know whether a link exists."


def _changes(summary: Facts) -> Iterator[str]:
    if (days := summary["changes"]) is None:
        return
    follows, unfollows = (sum(day[kind] for day in days) for kind in ("follows", "unfollows"))
    found = f"{counted(follows, 'new follow')} and {counted(unfollows, 'unfollow')}"
    if again := summary["lists_read_again"]:
        yield f"We read {counted(again, 'list')} more than once, and recorded {found}."
    elif follows or unfollows:
        yield f"No list was read twice, but lists that were read at different times showed {found}."
    else:
        yield "No list was read twice, so follows and unfollows could not be observed."


def _left_out(summary: Facts, settings: Facts, origins: Origins) -> Iterator[str]:
    if summary["left_out"]:
        why = (
            "had not opted in to discovery"
            if settings.get("consent") == "strict"
            else "had opted out of crawling"
        )
        accounts = counted(summary["left_out"], "further account")
        yield f"We left out {accounts} that {why}, and their follows."
    if origins.has_forgotten:
        yield "Some accounts or servers were erased from the data."
    if hosts := settings.get("only_hosts"):
        yield f"Requests were confined to {counted(len(hosts), 'chosen server')}."
    if hosts := settings.get("skip_hosts"):
        yield f"We excluded {counted(len(hosts), 'server')} from all requests."
    if unused := origins.unused_seeds:
        reasons = listed(f"{unused[why]:,} {words}" for why, words in _UNUSED.items() if why in unused)
        yield f"We could not use {counted(unused.total(), 'further seed')}: {reasons}."
    yield "The accounts are not a random sample of the network."
