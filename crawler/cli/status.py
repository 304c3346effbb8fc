"""`outprobe status`, and the summary that ends other commands."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.output import print_json, print_table

if TYPE_CHECKING:
    from crawler.store.host_status import HostStatus
    from crawler.store.status import Status

_LONGEST_SECONDS = 10**12
"""A `timedelta` holds little more than this."""
_COST_OF_AN_ESTIMATE = 500
_STOPPED_SHORT = ("budget_spent", "time_spent", "low_yield")

_ADVICE = {
    "budget_spent": "the budget is spent. A larger --budget extends the crawl.",
    "allowance_spent": "--budget-per is used up for now. Run it again later, or use the daemon.",
    "time_spent": "its --time is over. Run it again to go on.",
    "frontier_empty": "no list is left to read.",
    "low_yield": "recent requests found less than --min-yield.",
    "memory_limit": "going on could pass --max-memory, or the memory that is free. All is saved. To go on,"
    " run it again with a larger --max-memory, or on a machine with more.",
    "unreachable": "the remaining hosts do not answer. Check the network, then run it again.",
    "postponed": "the remaining hosts asked for a long pause. Run it again later, or use the daemon.",
    "interrupted": "run the same command to resume.",
    "failed": "an error ended the last run. Run the same command to resume.",
    "crashed": "the last run was killed or lost its disk. Run the same command to resume.",
}
"""What to say of each stop reason."""

_GOAL_REACHED = {
    "ties": "every follow among the members that a readable list shows is in.",
    "changes": "nothing is worth a request for now. Run it again later, or use the daemon.",
    "estimate": "more draws would add little. To crawl on, run it with --goal nodes.",
}
"""What an empty frontier means, for the goals that do not try to read every list."""


def status(
    database: options.Database,
    hosts: Annotated[int, options.option(metavar="N", help="Show the N busiest hosts. Default: 20.")] = 20,
    as_json: options.Json = False,
) -> None:
    """Show where a crawl stands, running or not."""
    from crawler.store import open_readonly
    from crawler.store.runs import rounds_by_strategy
    from crawler.store.status import read_status

    found = read_status(database, time.time())
    if as_json:
        print_json(asdict(found))
        return

    with open_readonly(database) as connection:
        rounds = rounds_by_strategy(connection)
    print(*_headline(found), "", sep="\n")
    for label, text in _details(found, rounds):
        if text:
            print(f"{label:<10} {printable(text)}")
    _print_hosts(found.hosts, hosts)


def print_summary(database: Path, *, as_json: bool) -> None:
    """Prints the first lines of `status`, or all of it as JSON."""
    from crawler.store.status import read_status

    found = read_status(database, time.time())
    if as_json:
        print_json(asdict(found))
    else:
        print(*_headline(found), *_offer_of_an_estimate(database, found), sep="\n")


def _offer_of_an_estimate(database: Path, found: "Status") -> Iterator[str]:
    """After a search that stopped short of its end, says how to learn what is left."""
    from crawler.store.header import header_of

    settings = header_of(database).remembered
    has_estimate = found.estimate and not found.estimate.outdated
    can_estimate = settings.goal == "nodes" and not settings.min_member_followers and settings.depth != 0
    if has_estimate or not can_estimate or found.stop_reason not in _STOPPED_SHORT:
        return

    flags = f"--goal estimate --budget {found.spent + _COST_OF_AN_ESTIMATE}"
    if found.directed and settings.direction != "both":
        flags += " --direction both"
    yield f"To estimate how much is left, run it again with {flags}."


def _headline(found: "Status") -> Iterator[str]:
    cost = f"{counted(found.probes, 'probe')} and {counted(found.requests, 'request')}"
    yield f"{counted(found.nodes, 'node')} and {counted(found.edges, 'edge')}, from {cost}."

    if found.members is not None:
        yield " ".join(_about_members(found, found.members))

    if found.estimate:
        from crawler.presentation.estimate import sentences

        yield " ".join(sentences(found.estimate))

    if found.pid:
        yield f"Running as process {found.pid} ({found.activity})."
        if found.is_at_memory_limit:
            yield "It reads nothing more. Restart it with a larger --max-memory, or on a machine with more."
    elif found.stop_reason:
        yield f"Stopped ({found.stop_reason}): {_advice(found, found.stop_reason)}"


def _about_members(found: "Status", members: int) -> Iterator[str]:
    ties = "" if found.ties is None else f", with {counted(found.ties, 'tie')} among them"
    yield f"{counted(members, 'member')}{ties}."

    if found.undecided:
        yield f"Undecided until looked up: {found.undecided:,}."

    if found.requests_needed:
        duration = "" if found.seconds_needed is None else f" and {_duration(found.seconds_needed)}"
        yield f"Their ties need about {counted(found.requests_needed, 'more request')}{duration}."
    elif found.unreadable_member_lists:
        yield f"{found.unreadable_member_lists:,} of their lists could not be read."
    elif found.goal == "ties":
        yield "None of their lists proved unreadable."


def _advice(found: "Status", stop_reason: str) -> str:
    if stop_reason != "frontier_empty":
        return _ADVICE[stop_reason]
    if found.goal in _GOAL_REACHED:
        return _GOAL_REACHED[found.goal]
    if found.lists["unread"] or found.lists["open"]:
        limits = "--direction, --depth, --min-member-followers, --max-pages, --only-host or --skip-host"
        return f"the lists that remain are ruled out by {limits}."
    return _ADVICE[stop_reason]


def _details(found: "Status", rounds: Mapping[str, int]) -> Iterator[tuple[str, str | None]]:
    """The lines under the headline, each as a label and a text."""
    if found.source:
        direction = "directed" if found.directed else "undirected"
        yield "Source", f"{found.source} ({direction})"
        yield "Goal", found.goal

    strategies = [f"{name}, {counted(count, 'round')}" for name, count in rounds.items()]
    yield "Strategy", "; ".join(strategies) or found.strategy

    if found.source:
        yield "Budget", _about_budget(found)
    if found.budget_per:
        yield "Allowance", f"{found.allowance_left:,} left of {found.budget_per}"

    lists = [f"{count:,} {state.replace('_', ' ')}" for state, count in found.lists.items() if count]
    yield "Lists", ", ".join(lists)

    if found.recent_yield is not None:
        predicted = "" if found.predicted_yield is None else f" ({found.predicted_yield:.1f} predicted)"
        yield "Yield", f"{_figure(found.recent_yield)} new {found.yield_of}s a request lately{predicted}"
    if found.opted_out:
        yield "Opted out", f"{found.opted_out:,} of the nodes; never probed or exported"
    if found.pending_seeds or found.refused_seeds:
        yield "Seeds", f"{found.pending_seeds:,} pending, {found.refused_seeds:,} refused"


def _figure(per_request: float) -> str:
    """A yield with enough digits to set a --min-yield by."""
    return f"{per_request:.2f}" if abs(per_request) < 1 else f"{per_request:.1f}"


def _about_budget(found: "Status") -> str:
    text = f"{found.spent:,}"
    if found.budget is not None:
        text += f" of {found.budget:,}"
    text += f" {found.unit} spent"
    if found.written_off:
        text += f", {found.written_off:,} of them written off in crashes"
    if found.seconds_left is not None:
        text += f"; about {_duration(found.seconds_left)} to go"
    return text


def _print_hosts(hosts: Sequence["HostStatus"], most: int) -> None:
    shown = hosts[: max(0, most)]
    if not shown:
        return

    print()
    headings = ["host", "software", "requests", "refusals", "state", "wait", "last message"]
    print_table(headings, map(_host_row, shown))
    if len(hosts) > len(shown):
        print(f"... and {len(hosts) - len(shown):,} more; --hosts N shows them.")


def _host_row(host: "HostStatus") -> tuple[object, ...]:
    wait = _duration(host.wait_seconds)
    return host.host, host.software, host.requests, host.refusals, host.state, wait, host.message


def _duration(seconds: float) -> str:
    return str(timedelta(seconds=min(round(seconds), _LONGEST_SECONDS)))
