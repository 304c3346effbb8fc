"""Keeping a graph current: how well `--goal changes` keeps up with a graph that changes.

docs/methods/keeping-current.md has the results, and the four rules that gain most. Without each of the
smaller rules, the wrong edges on the same samples, over 30 or 60 days, changed as follows. Up to about 5% is
chance. Each rule has a test in tests/crawler/changes that finds less without it.

    Do not count a list that will be read anyway               -4% to +19%
    Do not read a list while its count is on its way           -5% to +13%
    Go on past the top while the count is not accounted for    up to +7%
    Take follows beyond an old count for newer ones            +8%, on one sample
    Expect changes that cancel out in a list long unread       -10% to +3%; +0.4% to +3% on a tight budget
    Expect a long list to change more often                    -2% to +13%; +54% with no counts
    Learn each list's own rate                                 -5% to +12%; +12% with no counts
    Learn the network's usual rate                             the same; +20% from a guess ten times too high

Two rules act where this benchmark does not look. Short lists have their first reading before long ones, so
half the cost of a full reading completes 664 of a sample's 1,047 lists instead of 526. A long pass is weighed
again after every 25 pages, so that a hub does not hold up the rest for days; only its test shows that.
"""
