"""`--goal changes`: reads lists again, where that corrects the most wrong edges, and records what changed.

A list is *watched* once its first reading is over, and a *pass* reads a watched list again from its top.
docs/methods/keeping-current.md describes the method. `goal` joins the three parts below.

Choosing what to ask for:

    planner      makes each round's agenda out of passes, first readings, look-ups and counts
    worth        how many wrong edges a pass or a fresh count would correct
    unread       offers first readings, and has long ones take turns with all else
    outlook      says what those will cost
    consent      whose profile is due for its weekly look
    rates        how often each list changes
    offers       picks the best requests that a budget allows
    agenda       a round's requests, and the strategy that hands them to the scheduler

Taking in the replies:

    rereading    sends each page to its pass, and decides when to stop
    passes       what a pass proves, by how it ends
    unlisted     asks whether the follows that a pass has missed still exist
    counts       turns a fresh count into suspected changes
    look_ups     finds out whether an account that left a list has left the network

Keeping the record true, in `history`, which every goal keeps up once a list is watched:

    record           which edges began or ended, and when
    watched          the watched lists and their entries
    node_set         holds a list's entries in four bytes each
    holders          finds the lists that hold an account
    count_log        saves their fresh counts
    progress         the passes under way, which outlive a run
    doubts           where a list and the graph disagree
    leavers          accounts that may have left the network
    departures       ends an account's follows with it, and looks for them when it is back
    edits            carries the changes to the graph and the database
    first_readings   starts to watch a list
    hooks            loads all this and joins it to the crawl's state
"""

from crawler.goals.changes.checks import check_settings
from crawler.goals.changes.goal import ChangesGoal
from crawler.goals.changes.history.hooks import load_history
from crawler.goals.contract import GoalType

__all__ = ["GOAL", "load_history"]

GOAL = GoalType(ChangesGoal, check_settings)
