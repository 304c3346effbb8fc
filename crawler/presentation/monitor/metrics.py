"""A status in Prometheus's text format. Every label value is a word of outprobe's own."""

from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, Metric, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from adapters.types import EndReason
from crawler.store.status import LIST_STATES, Status

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_HOST_STATES = ("ready", "cooling", "failing", EndReason.ROBOTS, EndReason.LOGIN_REQUIRED, EndReason.FAILED)


def _gauge(name: str, meaning: str, value: float | None) -> Metric:
    """A gauge. An unknown value gives it no sample, since a zero would set off alerts."""
    return GaugeMetricFamily(f"outprobe_{name}", meaning, value)


def _labelled(name: str, meaning: str, label: str, values: Mapping[str, float | None]) -> Metric:
    """A gauge with a sample for each known value, which `label` tells apart."""
    family = GaugeMetricFamily(f"outprobe_{name}", meaning, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([str(key)], value)
    return family


def _progress(status: Status) -> Iterator[Metric]:
    yield _gauge("nodes", "Nodes in the graph.", status.nodes)
    yield _gauge("edges", "Edges in the graph.", status.edges)
    yield _gauge("opted_out_nodes", "Nodes that asked not to be crawled.", status.opted_out)
    yield _gauge("members", "Accounts that the study is about.", status.members)
    yield _gauge("undecided_nodes", "Nodes that --match has still to judge.", status.undecided)
    yield _gauge("unreadable_member_lists", "Members' lists that are closed.", status.unreadable_member_lists)
    # Not counters: a request that never left is refunded, and Prometheus would take the dip for a restart.
    yield _gauge("requests", "Requests made for this database.", status.requests)
    yield _gauge("probes", "Probes made for this database.", status.probes)
    yield CounterMetricFamily("outprobe_rounds", "Rounds begun.", status.rounds)
    yields = {"found": status.recent_yield, "predicted": status.predicted_yield}
    yield _labelled("recent_yield", "What the goal counts, found for each recent request.", "kind", yields)
    yield _gauge("last_commit_timestamp_seconds", "When the crawl last saved.", status.updated_at)


def _budget(status: Status) -> Iterator[Metric]:
    for name, meaning, value in (
        ("budget_limit", "The total budget.", status.budget),
        ("budget_spent", "What is spent of the budget.", status.spent),
        ("budget_written_off", "Spending that crashes wasted.", status.written_off),
        ("allowance_left", "What the renewing budget permits now.", status.allowance_left),
    ):
        yield _labelled(name, meaning, "unit", {status.unit: value})
    yield _gauge("time_left_seconds", "Until the budget is spent, at the recent pace.", status.seconds_left)
    yield _gauge("requests_needed", "What the goal still needs, by estimate.", status.requests_needed)
    yield _gauge("time_needed_seconds", "How long those requests should take.", status.seconds_needed)


def _states(status: Status) -> Iterator[Metric]:
    activity = status.activity or "stopped"
    lists = {state: status.lists[state] for state in LIST_STATES}
    seeds = {"pending": status.pending_seeds, "refused": status.refused_seeds}
    yield _labelled("activity", "What the daemon is doing.", "activity", {activity: 1})
    yield _gauge("at_memory_limit", "1 while paused for lack of memory.", int(status.is_at_memory_limit))
    yield _labelled("lists", "Lists by state.", "state", lists)
    yield _labelled("hosts", "Hosts by state.", "state", _hosts_by_state(status))
    yield _labelled("seeds", "Seeds not in use.", "state", seeds)
    yield _gauge("refusals", "Refusals from all hosts.", sum(host.refusals for host in status.hosts))


def _hosts_by_state(status: Status) -> dict[str, int]:
    counts = dict.fromkeys((*_HOST_STATES, "other"), 0)
    for host in status.hosts:
        state = host.state if host.state in _HOST_STATES else "other"
        counts[state] += 1
    return counts


class _StatusCollector(Collector):
    """Hands the metrics of one status to prometheus_client."""

    def __init__(self, status: Status) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        yield from _progress(self._status)
        yield from _budget(self._status)
        yield from _states(self._status)


def exposition(status: Status) -> bytes:
    """The body of `/metrics`: the crawl's metrics, and those of this process."""
    registry = CollectorRegistry()
    registry.register(_StatusCollector(status))
    ProcessCollector(registry=registry)
    return generate_latest(registry)
