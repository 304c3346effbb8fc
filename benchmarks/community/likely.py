"""Crawls groups of which only a third says so, and checks the likely members against the rest."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from adapters.files import write_edge_list
from crawler import crawl
from crawler.presentation.summary.accounts import FollowerCounts, largest
from crawler.store import open_readonly
from crawler.store.findings import read_findings

_SAYING_SO = 1 / 3
_TOP = 100
_MEMBERS_A_REQUEST = (2, 20)
"""The budgets: enough to read most of those who say so, and a tenth of that."""


def crawl_group(group, budget, trial, folder):
    """Crawls from five seeds, with a label on a random third of the group. Returns the database."""
    says_so = group.member & (np.random.default_rng(trial).random(len(group.member)) < _SAYING_SO)
    keys = np.array(group.graph.labels)
    labels = folder / f"labels-{trial}.txt"
    labels.write_text("".join(f"{key} member\n" for key in keys[says_so]))

    return crawl(
        folder / f"{budget}-{trial}.db",
        source=folder / "graph.txt",
        labels=labels,
        match=["member"],
        seeds=keys[group._replace(member=says_so).seeds(trial)].tolist(),
        budget=budget,
        page_size=80,
        counts=True,
        random_seed=trial,
    ).database


def precisions(group, database):
    """The share of true members in the top 100: by the count of member followers, and by their share."""
    truth = set(np.array(group.graph.labels)[group.member].tolist())
    with open_readonly(database) as db:
        findings = read_findings(db)
        counts = FollowerCounts(findings)
        by_count = largest(np.where(findings.member, 0, counts.by_members), _TOP)
        by_share = counts.likely_members(_TOP)
        return [sum(findings.name(each)[0] in truth for each in top) / _TOP for top in (by_count, by_share)]


def table(groups, trials):
    """`groups` gives each `Labelled` by name."""
    print("| Group (members) | Requests | By count | By share | Ratio |\n|---|---:|---:|---:|---:|")
    for name, group in groups:
        members = int(group.member.sum())
        with TemporaryDirectory() as folder:
            write_edge_list(group.graph, Path(folder, "graph.txt"))
            for budget in [members // each for each in _MEMBERS_A_REQUEST]:
                crawls = [crawl_group(group, budget, trial, Path(folder)) for trial in range(trials)]
                by_count, by_share = np.mean([precisions(group, each) for each in crawls], axis=0)
                figures = f"{by_count:.0%} | {by_share:.0%} | {by_share / by_count:.1f}"
                print(f"| {name} ({members:,}) | {budget:,} | {figures} |", flush=True)
