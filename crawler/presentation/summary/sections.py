"""A summary laid out for people. The terminal and the map's page show the same sections."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from adapters.text import counted
from crawler.presentation.summary.wording import listed, percent

Facts = Mapping[str, Any]

_ROWS = 10
_MOST_PERIODS = 14
_CHANGES = {
    "follows": "follows",
    "unfollows": "unfollows",
    "other_edges": "other edges",
    "accounts_left": "accounts left",
    "accounts_returned": "returned",
}


class Share(float):
    """A number that is written as a percentage."""

    def __format__(self, _: str) -> str:
        return percent(float(self))


class Section(NamedTuple):
    id: str
    title: str
    note: str = ""
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str | int | Share | None]] = ()
    points: Sequence[str] = ()


def name_of(account: Facts) -> str:
    return str(account["handle"] or account["key"])


def sections(summary: Facts) -> list[Section]:
    """All but the methods. What would be empty is left out."""
    topics = (_leaders, _communities, _hosts, _coverage, _time, _runs)
    return [_filled(one) for topic in topics for one in topic(summary) if one.rows or one.points]


def _filled(section: Section) -> Section:
    kept = [at for at in range(len(section.headings)) if any(row[at] is not None for row in section.rows)]
    rows = [[row[at] for at in kept] for row in section.rows]
    return section._replace(headings=[section.headings[at] for at in kept], rows=rows)


def _share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def _leaders(summary: Facts) -> Iterator[Section]:
    for key, title, note in (
        ("most_followed_by_members", "Members that members follow most", "By their followers among members."),
        (
            "likely_members",
            "Others that members follow most",
            "Some may belong to the group, but were missed.",
        ),
        ("most_followed", "Most followed in the graph", "This favours those whose followers were read."),
        ("most_followed_reported", "Most followed by report", "The source's counts include those not seen."),
    ):
        rows = [
            (name_of(one), one.get("member_followers"), one["followers_seen"], one["followers"])
            for one in summary[key]
        ]
        yield Section(key, title, note, ("account", "members", "seen", "reported"), rows)


def _communities(summary: Facts) -> Iterator[Section]:
    shown, count = summary["communities"][:_ROWS], summary["community_count"]
    whom = "all accounts" if summary["members"] is None else "the members"
    part = f" These are the {len(shown)} largest." if count > len(shown) else ""
    rows = [
        (
            one["number"],
            one["size"],
            ", ".join(map(name_of, one["leaders"])),
            ", ".join(f"{h['host']} ({percent(h['accounts'] / one['size'])})" for h in one["hosts"])
            if len(summary["hosts"]) > 1
            else None,
        )
        for one in shown
    ]
    note = (
        f"The Louvain method finds {count:,} among {whom}, with modularity {summary['modularity'] or 0:.2f}."
    )
    headings = ("community", "accounts", "leading accounts", "main servers")
    yield Section("communities", "Communities", note + part, headings, rows)


def _hosts(summary: Facts) -> Iterator[Section]:
    hosts = summary["hosts"]
    rows = [
        (h["host"], h["accounts"], Share(h["accounts"] / summary["nodes"]), h["members"], h["follows_within"])
        for h in hosts[:_ROWS]
    ]
    note = f"The largest of {counted(len(hosts), 'server')}." if len(hosts) > _ROWS else ""
    headings = ("server", "accounts", "share", "members", "follows within")
    yield Section("hosts", "Accounts by server", note, headings, rows)
    pairs = [(one["source"], one["target"], one["follows"]) for one in summary["host_follows"][:_ROWS]]
    yield Section(
        "host_follows", "Follows between servers", "The busiest pairs.", ("from", "to", "follows"), pairs
    )


def _coverage(summary: Facts) -> Iterator[Section]:
    coverage = summary["coverage"]
    groups = [coverage["members"], coverage["all"]]
    measures: list[Sequence[Any]] = [
        (words, *(None if group is None else form(group[key]) for group in groups))
        for key, words, form in (
            ("accounts", "accounts", int),
            ("explored", "accounts read in full", int),
            ("follows_read", "reported follows that were read", _share),
            ("pairs_known", "pairs known to be linked or not", _share),
            ("seen_once", "accounts seen only once", _share),
        )
        if coverage["all"][key] is not None
    ]
    yield Section("coverage", "Coverage", "", ("measure", "members", "all"), measures)
    lists = [
        (state.replace("_", " "), *(group and group["lists"][state] for group in groups))
        for state, count in coverage["all"]["lists"].items()
        if count
    ]
    yield Section("lists", "Lists, by how their reading ended", "", ("state", "members", "all"), lists)
    yield Section("can", "What this crawl can bear", points=coverage["can"])
    yield Section("cannot", "What it cannot", points=coverage["cannot"])


def _time(summary: Facts) -> Iterator[Section]:
    days = summary["changes"] or []
    width = next(
        (width for width in (10, 7) if len({day["date"][:width] for day in days}) <= _MOST_PERIODS), 4
    )
    periods: dict[str, Counter[str]] = {}
    for day in days:
        periods.setdefault(day["date"][:width], Counter()).update({kind: day[kind] for kind in _CHANGES})
    rows: list[Any] = [(period, *(counts[kind] for kind in _CHANGES)) for period, counts in periods.items()]
    note = "By when they became known. Other edges left or returned with their accounts."
    yield Section("changes", "Changes", note, ("when (UTC)", *_CHANGES.values()), rows)
    ages = [tuple(one.values()) for one in summary["list_ages"] if one["newest"] or one["whole"]]
    note = "How long ago lists were last read: at least their newest entries, or whole."
    yield Section("list_ages", "Age of the lists", note, ("age", "newest", "whole"), ages)


def _runs(summary: Facts) -> Iterator[Section]:
    runs = summary["runs"]
    rows = [
        (
            run["number"],
            run["started_at"] and run["started_at"][:16].replace("T", " "),
            run["version"] or "unknown",
            run["goal"],
            ", ".join(f"{count:,} {name}" for name, count in run["strategies"].items()) or "0",
            run["requests"],
            run["new_nodes"],
            (run["stop_reason"] or ("running, or killed" if run is runs[-1] else "killed")).replace("_", " "),
        )
        for run in runs[-2 * _ROWS :]
    ]
    notes = [f"The latest {len(rows)} of {len(runs):,}."] if len(runs) > len(rows) else []
    if runs and runs[0]["unknown"]:
        unknown = listed(runs[0]["unknown"], "or")
        notes.append(f"Run 1 stands for all under database format 1, which did not record {unknown}.")
    headings = ("run", "started (UTC)", "version", "goal", "rounds", "requests", "new accounts", "end")
    yield Section("runs", "Runs", " ".join(notes), headings, rows)
