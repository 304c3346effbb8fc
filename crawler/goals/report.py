"""The log's line about a round, for goals whose rounds are told by the nodes that they find."""

from adapters.text import counted
from crawler.goals.contract import Goal, RoundReport
from crawler.state.rounds import Round


def report_new_nodes(round_: Round, goal: Goal, nodes: int) -> RoundReport:
    outcome = counted(round_.new_nodes, "new node")
    if round_.predicted is not None:
        outcome += f" ({round_.predicted:,.0f} predicted)"
    outcome += f" in {counted(round_.requests, 'request')}"

    total = counted(nodes, "node")
    if not goal.traits.counts_nodes:
        total = f"{counted(goal.found(), goal.traits.noun)}, {total}"
    return RoundReport(outcome, total)
