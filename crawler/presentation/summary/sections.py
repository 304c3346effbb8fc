"""A summary laid out for people. The terminal and the map's page show the same sections."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from adapters.text import counted
from crawler.presentation.summary.layout import Cells, Percentage, Section, name_of
from crawler.presentation.summary.parts import parts
from crawler.presentation.summary.wording import Facts, listed, percent

_ROWS = 10
_RUNS = 20
_MOST_PERIODS = 14
# How much of an ISO time names its year, month, day or minute.
_YEAR = len("2027")
_MONTH = len("2027-03")
_DAY = len("2027-03-31")
_MINUTE = len("2027-03-31T12:00")

_RANKINGS = (
    ("most_followed_by_members", "Members that members follow most", "By their followers among members."),
    ("likely_members", "Likely members", "Others, by the share of their followers who are members."),
    ("most_followed", "Most followed in the graph", "This favours those whose followers were read."),
    ("most_followed_reported", "Most followed by report", "The source's counts include those not seen."),
)
_CHANGES = {
    "follows": "follows",
    "unfollows": "unfollows",
    "other_edges": "other edges",
    "accounts_left": "accounts left",
    "accounts_returned": "returned",
}


_MEASURES = (
    ("accounts", "accounts", int),
    ("explored", "accounts read in full", int),
    ("follows_read", "reported follows that were read", Percentage),
    ("pairs_known", "pairs known to be linked or not", Percentage),
    ("seen_once", "accounts seen only once", Percentage),
)


def sections(summary: Facts) -> list[Section]:
    """Everything in a summary but its methods."""
    every = [
        *(section for part in parts() for section in part.sections(summary)),
        *_rankings(summary),
        _communities(summary),
        _hosts(summary),
        _host_follows(summary),
        _coverage(summary["coverage"]),
        _lists(summary["coverage"]),
        Section("can", "What this crawl can bear", points=summary["coverage"]["can"]),
        Section("cannot", "What it cannot", points=summary["coverage"]["cannot"]),
        _changes(summary["changes"] or []),
        _list_ages(summary["list_ages"]),
        _runs(summary["runs"]),
    ]
    return tidied(every)


def tidied(every: Iterable[Section]) -> list[Section]:
    """Leaves out the sections and the columns that are empty."""
    return [_without_empty_columns(section) for section in every if section.rows or section.points]


def _without_empty_columns(section: Section) -> Section:
    columns = range(len(section.headings))
    filled = [column for column in columns if any(row[column] is not None for row in section.rows)]
    headings = [section.headings[column] for column in filled]
    rows = [[row[column] for column in filled] for row in section.rows]
    return section._replace(headings=headings, rows=rows)


def _rankings(summary: Facts) -> Iterator[Section]:
    for key, title, note in _RANKINGS:
        rows = [
            (name_of(leader), leader.get("member_followers"), leader["followers_seen"], leader["followers"])
            for leader in summary[key]
        ]
        yield Section(key, title, note, ("account", "members", "seen", "reported"), rows)


def _communities(summary: Facts) -> Section:
    shown = summary["communities"][:_ROWS]
    count = summary["community_count"]
    whom = "all accounts" if summary["members"] is None else "the members"
    modularity = summary["modularity"] or 0
    note = f"The Louvain method finds {count:,} among {whom}, with modularity {modularity:.2f}."
    if count > len(shown):
        note += f" These are the {len(shown)} largest."

    rows = []
    for community in shown:
        leaders = ", ".join(map(name_of, community["leaders"]))
        servers = _main_servers(community) if len(summary["hosts"]) > 1 else None
        rows.append((community["number"], community["size"], leaders, servers))
    headings = ("community", "accounts", "leading accounts", "main servers")
    return Section("communities", "Communities", note, headings, rows)


def _main_servers(community: Facts) -> str:
    size = community["size"]
    return ", ".join(f"{host['host']} ({percent(host['accounts'] / size)})" for host in community["hosts"])


def _hosts(summary: Facts) -> Section:
    hosts = summary["hosts"]
    note = f"The largest of {counted(len(hosts), 'server')}." if len(hosts) > _ROWS else ""
    rows = []
    for host in hosts[:_ROWS]:
        share = Percentage(host["accounts"] / summary["nodes"])
        rows.append((host["host"], host["accounts"], share, host["members"], host["follows_within"]))
    headings = ("server", "accounts", "share", "members", "follows within")
    return Section("hosts", "Accounts by server", note, headings, rows)


def _host_follows(summary: Facts) -> Section:
    rows = [(pair["source"], pair["target"], pair["follows"]) for pair in summary["host_follows"][:_ROWS]]
    headings = ("from", "to", "follows")
    return Section("host_follows", "Follows between servers", "The busiest pairs.", headings, rows)


def _coverage(coverage: Facts) -> Section:
    members = coverage["members"] or {}
    rows = []
    for key, words, kind in _MEASURES:
        if coverage["all"][key] is not None:
            of_members = None if members.get(key) is None else kind(members[key])
            rows.append((words, of_members, kind(coverage["all"][key])))
    return Section("coverage", "Coverage", "", ("measure", "members", "all"), rows)


def _lists(coverage: Facts) -> Section:
    of_members = coverage["members"]["lists"] if coverage["members"] else {}
    rows = [
        (state.replace("_", " "), of_members.get(state), count)
        for state, count in coverage["all"]["lists"].items()
        if count
    ]
    return Section("lists", "Lists, by how their reading ended", "", ("state", "members", "all"), rows)


def _changes(days: Sequence[Facts]) -> Section:
    length = _period_length(days)
    periods: dict[str, Counter[str]] = {}
    for day in days:
        counts = periods.setdefault(day["date"][:length], Counter())
        counts.update({kind: day[kind] for kind in _CHANGES})

    rows: list[Cells] = [[period, *(each[kind] for kind in _CHANGES)] for period, each in periods.items()]
    note = "By when they became known. Other edges left or returned with their accounts."
    return Section("changes", "Changes", note, ("when (UTC)", *_CHANGES.values()), rows)


def _period_length(days: Sequence[Facts]) -> int:
    """Chooses days, months or years: the shortest period that makes few enough rows."""
    for length in (_DAY, _MONTH):
        periods = {day["date"][:length] for day in days}
        if len(periods) <= _MOST_PERIODS:
            return length
    return _YEAR


def _list_ages(ages: Sequence[Facts]) -> Section:
    rows = [(age["age"], age["newest"], age["whole"]) for age in ages if age["newest"] or age["whole"]]
    note = "How long ago lists were last read: at least their newest entries, or whole."
    return Section("list_ages", "Age of the lists", note, ("age", "newest", "whole"), rows)


def _runs(runs: Sequence[Facts]) -> Section:
    rows = [_run(run, is_latest=run is runs[-1]) for run in runs[-_RUNS:]]
    notes = []
    if len(runs) > len(rows):
        notes.append(f"The latest {len(rows)} of {len(runs):,}.")
    if runs and runs[0]["unknown"]:
        unknown = listed(runs[0]["unknown"], "or")
        notes.append(f"Run 1 stands for all under database format 1, which did not record {unknown}.")
    headings = ("run", "started (UTC)", "version", "goal", "rounds", "requests", "new accounts", "end")
    return Section("runs", "Runs", " ".join(notes), headings, rows)


def _run(run: Facts, *, is_latest: bool) -> Cells:
    started = None
    if run["started_at"]:
        started = run["started_at"][:_MINUTE].replace("T", " ")
    version = run["version"] or "unknown"
    rounds = ", ".join(f"{count:,} {strategy}" for strategy, count in run["strategies"].items()) or "0"
    end = _end_of(run, is_latest=is_latest)
    return (run["number"], started, version, run["goal"], rounds, run["requests"], run["new_nodes"], end)


def _end_of(run: Facts, *, is_latest: bool) -> str:
    if run["stop_reason"]:
        return str(run["stop_reason"]).replace("_", " ")
    return "running, or killed" if is_latest else "killed"
