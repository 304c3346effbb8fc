"""`--dates`: reads when each follow was made, beside whatever the goal reads.

A date never makes an edge. It is kept only for a follow that the goal has found, so whatever the source
hides from its lists stays hidden.

    goal      wraps the run's goal, and hands on the dates that come with its pages
    in_lists  where pages carry dates: reads again the lists that were read without them
    apart     where dates are read apart: chooses whose come next, and shares the budget with the goal
    reading   the errand that reads the dates of one list
    accounts  checks that accounts still exist and have not opted out, and knows how old they are
    record    judges each date, and knows which follows have been asked about
"""

from crawler.goals.dates.goal import DatingGoal, check_source

__all__ = ["DatingGoal", "check_source"]
