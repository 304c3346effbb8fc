"""Finding a group: five members as seeds, pages of 80 with counts and labels, a request for 20 members."""

import numpy as np
from scipy.stats import gmean

from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.replay.oracle import run_greedy
from crawler.replay.simulation import Simulation, Start, true_counts
from crawler.strategies.registry import DEFAULT, load_strategy

BASELINES = ("bfs", "snowball", "most-members")
GREEDY = "all-seeing greedy"
_MEMBERS_A_REQUEST = 20


def share_seen(group, strategy, trial):
    seeds = group.seeds(trial)
    members = int(group.member.sum())
    chosen = load_strategy(DEFAULT if strategy == GREEDY else strategy, matching=True)
    simulation = Simulation(
        group.network,
        Start(seeds),
        Chooser(strategy=chosen, random_seed=trial, page_size=80),
        Budget(members // _MEMBERS_A_REQUEST),
        counts=true_counts(group.network),
        member=group.member,
    )
    (run_greedy if strategy == GREEDY else Simulation.run)(simulation)
    return (len(seeds) + simulation.found) / members


def table(groups, trials):
    """`groups` gives each `Labelled` by name."""
    strategies = (*BASELINES, DEFAULT, GREEDY)
    rows = []
    print(f"| Group (members) | {' | '.join(strategies)} |\n|---|{'---:|' * len(strategies)}")
    for name, group in groups:
        rows.append([np.mean([share_seen(group, each, n) for n in range(trials)]) for each in strategies])
        shares = " | ".join(f"{share:.3f}" for share in rows[-1])
        print(f"| {name} ({group.member.sum():,}) | {shares} |", flush=True)
    *baselines, ours, greedy = np.array(rows).T
    snowball = baselines[BASELINES.index("snowball")]
    best = np.max(baselines, axis=0)
    print(
        f"\nGeometric means: {gmean(ours / snowball):.2f} times the snowball, {gmean(ours / greedy):.0%} of"
        f" the greedy. At worst {min(ours / best):.2f} times the best baseline.\n"
    )
