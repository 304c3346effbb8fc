"""Compares the strategies on known graphs. docs/methods/strategies.md gives the protocols and the results."""
