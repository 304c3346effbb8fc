"""The sentences on the servers that were ruled out, each for the runs in which it was."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from adapters.text import counted
from crawler.presentation.summary.methods.stages import Stage, stages
from crawler.presentation.summary.study import Study
from crawler.store.runs import requests_by_host

_MOST_SENTENCES = 3


def which_servers_were_ruled_out(study: Study) -> Iterator[str]:
    yield from _confined(study)
    yield from _excluded(study)


def _confined(study: Study) -> Iterator[str]:
    for hosts, stage in stages(study.runs, lambda run: frozenset(run.settings.only_hosts)).items():
        if not hosts:
            continue
        clause = f"requests were confined to {counted(len(hosts), 'chosen server')}"
        if stage.runs[0].unknown:
            clause += ", as far as the settings were recorded"
        yield stage.tell(clause)


def _excluded(study: Study) -> Iterator[str]:
    """Only a server that no run could ask is said to be excluded from all requests."""
    requesting = {run.row.number for run in study.runs if run.row.requests}
    always = []
    at_times: dict[frozenset[int], list[str]] = {}
    for numbers, hosts in _hosts_by_excluding_runs(study).items():
        # Format 1 recorded only its last run's settings, so the requests are counted as well.
        if numbers >= requesting and not _requests_to(study, hosts):
            always.extend(hosts)
        else:
            at_times[numbers] = hosts

    if always:
        yield f"We excluded {counted(len(always), 'server')} from all requests."
    noun = "further server" if always else "server"

    if len(at_times) > _MOST_SENTENCES:
        hosts = [host for group in at_times.values() for host in group]
        yield f"In some runs, we excluded {counted(len(hosts), noun)}{_at_other_times(study, hosts)}."
        return
    for numbers, hosts in at_times.items():
        runs = [run for run in study.runs if run.row.number in numbers]
        stage = Stage(runs, is_whole=len(runs) == len(study.runs))
        yield stage.tell(f"we excluded {counted(len(hosts), noun)}{_at_other_times(study, hosts)}")


def _hosts_by_excluding_runs(study: Study) -> dict[frozenset[int], list[str]]:
    """Every host that was ever excluded, under the numbers of the runs that excluded it."""
    hosts = dict.fromkeys(host for run in study.runs for host in sorted(run.settings.skip_hosts))
    groups: dict[frozenset[int], list[str]] = {}
    for host in hosts:
        numbers = frozenset(run.row.number for run in study.runs if run.settings.skips(host))
        groups.setdefault(numbers, []).append(host)
    return groups


def _requests_to(study: Study, hosts: Sequence[str]) -> int:
    """The requests that all runs made to these hosts, and to any under their domains."""
    only_these = replace(study.settings, skip_hosts=frozenset(hosts))
    return sum(requests for host, requests in requests_by_host(study.db) if only_these.skips(host))


def _at_other_times(study: Study, hosts: Sequence[str]) -> str:
    requests = _requests_to(study, hosts)
    if not requests:
        return ""

    amount = counted(requests, "request")
    may_be_more = study.origins.has_forgotten or any(run.is_unfinished for run in study.runs)
    if may_be_more:
        amount = f"at least {amount}"
    return f", which got {amount} at other times"
