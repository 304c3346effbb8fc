"""Compares the strategies on known graphs. docs/strategies.md gives the protocols and the results."""
