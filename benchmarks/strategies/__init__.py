"""Compares the strategies on known graphs. docs/methods/protocols.md describes the protocols.

These figures stand behind the means in docs/methods/strategies.md. A star marks a crawl with counts.

Growing from seeds, in new nodes a request, on real graphs, synthetic ones, and directed ones:

               bfs  walk  degree  maxout  adaptive  top-count*  adaptive*  spoiled*  greedy
    enron     21.0  24.3    22.5    19.1      33.9        40.1       45.2      37.0    49.2
    condmat   10.6  11.3    12.6     9.8      19.1        25.2       33.2      26.2    36.7
    github    42.7  42.9    47.3    45.5      47.2        47.9       49.9      48.3    50.5
    slashdot  21.9  24.1    19.7    19.8      27.1        25.4       29.0      29.5    38.2

                      bfs  walk  degree  maxout  adaptive  top-count*  adaptive*  spoiled*  greedy
    social.200       22.4  22.1    36.5    36.4      37.6        37.3       40.2      38.8    40.7
    teams.200        11.5  14.2     6.5     7.2      15.3        37.2       42.9      31.0    44.5
    audiences.200    16.0  29.0    39.3    40.7      40.3        57.2       58.2      50.8    58.4
    spatial.200      30.4  31.4    38.6    36.8      39.3        39.8       40.2      39.2    42.1
    catalogue.200     3.2   5.6     2.1     2.5       7.1        18.9       18.9      11.4    26.2
    growth.200       20.4  22.1    37.3    22.5      39.4        39.9       44.7      42.3    45.5

                               bfs  degree  adaptive  top-count*  adaptive*  greedy
    higgs-mention, both       19.6    27.9      28.6        40.9       43.6    45.5
    higgs-mention, followers   5.4     7.0       7.8        34.6       35.7    36.2
    higgs-mention, following   1.4     1.5       1.5         2.3        2.3     2.7
    anybeat, both             29.9    38.5      48.4        41.3       54.1    58.8
    anybeat, followers        39.6    43.1      43.9        45.3       47.0    49.6
    anybeat, following        40.6    46.6      48.8        52.3       54.4    57.6
    slashdot, both            16.4    12.8      26.5        19.0       30.8    38.3
    slashdot, followers       21.6    19.9      25.8        25.3       28.3    36.1
    slashdot, following       22.4    19.9      26.5        26.7       32.2    37.6

The same, by when counts are fetched at a request for 25:

                       never  always  default
    enron               38.7    20.1     44.1
    condmat             19.1    17.1     25.7
    github              51.3    20.0     51.4
    brightkite          27.1    17.5     29.6
    retweet-nemtsov     35.7    19.3     39.6
    slashdot            30.2    17.6     30.5

Extending a sample, as a ratio to one batch of high-degree:

                       adaptive  adaptive*  greedy
    enron                 1.060      1.133   1.217
    condmat               1.243      1.618   1.923
    github                1.020      1.041   1.122
    brightkite            1.089      1.232   1.386
    retweet-nemtsov       1.075      1.203   1.230
    slashdot              1.021      1.063   1.155
"""
