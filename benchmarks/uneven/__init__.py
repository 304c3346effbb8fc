"""An uneven fediverse: crawls of simulated servers of many sizes and kinds, on virtual time.

These figures stand behind the means in docs/methods/scheduling.md. New accounts a request, on each graph:

    graph, requests  bfs  budget alone  0.3 s  0.06 s  ceiling
    slashdot, 822    9.1          30.1   28.0    22.3     33.4
    brightkite, 582  5.4          26.7   24.3    17.8     28.7
    enron, 367       6.0          34.5   33.8    17.1     36.6
    github, 377      9.2          41.7   37.4    23.3     44.0
    anybeat, 126     7.1          33.1   25.3     1.2     45.2

Percent of the ceiling on each mix of servers, with the seconds a request in brackets:

                                             bfs  budget alone      0.3 s  concurrency 1
    Usual                              18 (0.10)     93 (0.75)  83 (0.30)      90 (0.82)
    500 hosts of one size              25 (0.08)     98 (0.54)  91 (0.30)      96 (0.80)
    The largest host demands a login   24 (0.09)     92 (0.54)  89 (0.29)      95 (0.80)
    A third of the hosts are dead      22 (0.17)     87 (0.78)  74 (0.31)      88 (0.86)
    One host                           35 (1.24)     81 (1.06)  34 (1.01)      81 (1.06)
    Entries give no hints              17 (0.08)     90 (0.80)  76 (0.30)      86 (0.85)
"""
