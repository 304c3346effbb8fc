"""What each of the scheduler's rules gains: an uneven fediverse with that one rule switched off.

The comments in `RULES` tell what happens without each. The first figure is from two trials on brightkite,
enron and github, where 1% is noise. The second is from the crawl in test_scheduling_rules.py that needs it.
"""

import math
from unittest.mock import patch

import numpy as np
from scipy.stats import gmean

from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, World, load

_OVERLAP = "crawler.orchestrator.scheduling.overlap"
_SCHEDULER = f"{_OVERLAP}.OverlappingScheduler"
_THROUGHPUT = "crawler.orchestrator.scheduling.throughput"
_SURVEY = "crawler.orchestrator.scheduling.survey"

RULES = {
    # See docs/methods/scheduling.md. Its test makes 10% fewer requests a second.
    "a second is worth something": (f"{_OVERLAP}._WORTH_OF_A_SECOND", 0.0),
    # 9% slower, for 1% more accounts. Its test has a third of the speed.
    "faster than one host": (f"{_THROUGHPUT}._LEAST_HOSTS", 0.0),
    # See docs/methods/scheduling.md. Its test finds 9% fewer accounts.
    "run-up": (f"{_THROUGHPUT}._SPEED_AT_FIRST", 1.0),
    # 15% faster, for 1% fewer accounts. Its test finds 22% fewer accounts.
    "catching up": (f"{_THROUGHPUT}.Throughput._shortfall", lambda *_: 0.0),
    # No change. Its test makes 11% fewer requests a second.
    "early round when the queue is low": (
        f"{_SCHEDULER}._hurry_when_queue_is_low",
        lambda self: setattr(self, "_hurry_after", math.inf),
    ),
    # No change. Its test makes 61% fewer requests a second.
    "another round for idle hosts": (f"{_SCHEDULER}._has_idle_hosts", lambda *_: False),
    # 9% faster. Its test finds 59% fewer accounts.
    "unfinished lists wait": (f"{_SCHEDULER}._hold_back_unfinished_lists", lambda *_: None),
    # 2% slower. Its test makes 51% fewer requests a second.
    "full hosts are left out": (f"{_SCHEDULER}._leave_out_full_hosts", lambda *_: None),
    # 5% slower. Its test makes 76% fewer requests a second.
    "a pause takes room": (f"{_SURVEY}._after_pause", lambda load, pause: load.seconds),
}
"""Each rule, with the patch that switches it off."""

_PACES = {"`--budget` alone": None, "0.3 s a request": 0.3, "0.06 s a request": 0.06}


def without(rule):
    return patch(*RULES[rule])


def _measure(bench, pace):
    """New nodes and seconds, for each graph and trial."""
    outcomes = []
    for graph in bench.graphs:
        budget = bench.budget_on(graph)
        timed = {"time": f"{pace * budget:.2f}s"} if pace else {}
        for trial in range(bench.trials):
            world = World(load(bench.folder, graph), MIXES["usual"], trial)
            outcome = crawl(world, budget=budget, **timed)
            outcomes.append((outcome.new_nodes, outcome.seconds))
    return np.array(outcomes)


def ablations(bench):
    usual = {pace: _measure(bench, pace) for pace in _PACES.values()}
    print("\nAn uneven fediverse without one rule: change in new nodes (and in time), in percent\n")
    print(f"| Rule | {' | '.join(_PACES)} |\n|---|{'---:|' * len(_PACES)}")
    for rule in RULES:
        with without(rule):
            changes = [100 * (gmean(_measure(bench, pace) / usual[pace]) - 1) for pace in usual]
        cells = [f"{nodes:+.1f} ({seconds:+.1f})" for nodes, seconds in changes]
        print(f"| {rule} | {' | '.join(cells)} |", flush=True)
