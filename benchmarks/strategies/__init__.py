"""Compares the strategies on known graphs. docs/methods/protocols.md describes the protocols.

These figures stand behind the means in docs/methods/strategies.md. A star marks a crawl with counts.

Growing from seeds, in new nodes a request, on real graphs, synthetic ones, and directed ones:

               bfs  walk  degree  maxout  adaptive  top-count*  adaptive*  spoiled*  greedy
    enron     21.0  24.3    22.5    19.1      32.6        40.1       45.5      37.9    49.2
    condmat   10.6  11.3    12.6     9.8      18.4        25.2       33.1      25.8    36.7
    github    42.7  42.9    47.3    45.5      47.4        47.9       49.9      49.3    50.5
    slashdot  21.9  24.1    19.7    19.8      27.5        25.4       28.5      29.4    38.2

                      bfs  walk  degree  maxout  adaptive  top-count*  adaptive*  spoiled*  greedy
    social.200       22.4  22.1    36.5    36.4      37.8        37.3       40.2      38.8    40.7
    teams.200        11.5  14.2     6.5     7.2      16.5        37.2       42.9      31.8    44.5
    audiences.200    16.0  29.0    39.3    40.7      43.6        57.2       58.0      51.5    58.4
    spatial.200      30.4  31.4    38.6    36.8      39.4        39.8       40.2      39.1    42.1
    catalogue.200     3.2   5.6     2.1     2.5       7.9        18.9       19.7      10.7    26.2
    growth.200       20.4  22.1    37.3    22.5      39.4        39.9       44.7      42.3    45.5

                               bfs  degree  adaptive  top-count*  adaptive*  greedy
    higgs-mention, both       19.6    27.9      28.8        40.9       43.7    45.5
    higgs-mention, followers   5.4     7.0       8.0        34.6       35.7    36.2
    higgs-mention, following   1.4     1.5       1.5         2.3        2.3     2.7
    anybeat, both             29.9    38.5      48.7        41.3       54.6    58.8
    anybeat, followers        39.6    43.1      43.3        45.3       47.1    49.6
    anybeat, following        40.6    46.6      44.3        52.3       54.3    57.6
    slashdot, both            16.4    12.8      26.1        19.0       30.4    38.3
    slashdot, followers       21.6    19.9      26.2        25.3       28.3    36.1
    slashdot, following       22.4    19.9      26.7        26.7       32.2    37.6

The same, by when counts are fetched at a request for 25:

                       never  always  default
    enron               43.0    20.1     44.4
    condmat             19.1    17.1     25.7
    github              51.4    20.0     51.8
    brightkite          27.1    17.5     29.9
    retweet-nemtsov     35.7    19.3     40.2
    slashdot            30.5    17.6     30.5

Extending a sample, as a ratio to one batch of high-degree:

                       adaptive  adaptive*  greedy
    enron                 1.057      1.132   1.217
    condmat               1.246      1.612   1.923
    github                1.019      1.041   1.122
    brightkite            1.092      1.231   1.386
    retweet-nemtsov       1.073      1.203   1.230
    slashdot              1.021      1.062   1.155
"""
