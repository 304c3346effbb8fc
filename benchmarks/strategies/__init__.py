"""Compares the strategies on known graphs. docs/methods/protocols.md describes the protocols."""
